#include "worker/extract/occt/freecad_shapes.hpp"

#include "worker/extract/occt/solids.hpp"

#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <TopoDS.hxx>
#include <gp_Quaternion.hxx>

#include <cassert>
#include <cstdlib>
#include <cstring>

namespace
{

// An element of a shape, which FreeCAD names "Face6", "Edge3" or "Vertex1".
struct Element {
    explicit Element(const char *name)
    {
        if (text_starts_with(name, "Face"))
            kind = TopAbs_FACE;
        else if (text_starts_with(name, "Edge"))
            kind = TopAbs_EDGE;

        const char *digits = name + std::strcspn(name, "0123456789");
        number = std::strtol(digits, nullptr, 10);
    }

    TopAbs_ShapeEnum kind = TopAbs_VERTEX;
    long number; // from 1, or 0 where the name has none
};

} // namespace

TopLoc_Location location_of(const struct transform &transform)
{
    // OCCT takes the least rounding in a matrix for a scale, which a location must not have.
    const auto &[x, y, z] = transform.axes;
    const gp_Quaternion rotation(gp_Mat(to_xyz(x), to_xyz(y), to_xyz(z)));
    gp_Trsf motion;
    motion.SetTransformation(rotation.Normalized(), gp_Vec(to_xyz(transform.origin)));
    return {motion};
}

ObjectShape &ObjectShapes::load(uint32_t index)
{
    assert(index < file.object_count);
    const auto [entry, is_new] = loaded.try_emplace(index);
    ObjectShape &result = entry->second;

    // A sketch has no solid, so its shape is not even read.
    const struct freecad_object &object = file.objects[index];
    if (!is_new || !object.shape.content.size || text_starts_with(object.type, "Sketcher::"))
        return result;

    // Only solids and closed shells are measured. A datum's shape, for one, is endless.
    result.shape = with_shells_closed(read_brep(object.shape.content));
    if (has_solids(result.shape)) {
        GProp_GProps properties;
        BRepGProp::VolumeProperties(result.shape, properties);
        result.faces = sub_shapes(result.shape, TopAbs_FACE);
        result.volume = std::abs(properties.Mass());
    }
    return result;
}

// An object's faces in their order: as saved, or moved back by the object's placement.
std::vector<SampledFace> &ObjectShapes::sampled_faces(uint32_t index, bool unplaced)
{
    ObjectShape &object = load(index);
    std::vector<SampledFace> &sampled = unplaced ? object.unplaced : object.as_saved;
    TopLoc_Location move;
    if (unplaced)
        move = location_of(transform_undo(file.objects[index].placement));

    const auto count = static_cast<size_t>(object.faces.Extent());
    sampled.reserve(count);
    while (sampled.size() < count) {
        const int number = static_cast<int>(sampled.size()) + 1;
        sampled.emplace_back(TopoDS::Face(object.faces(number).Moved(move)));
    }
    return sampled;
}

// Tries the input's faces in turn, and takes the first that overlaps. Their boxes rule most out.
uint32_t ObjectShapes::input_face(uint32_t index, uint32_t face, uint32_t input, bool placed)
{
    assert(face >= 1);
    const auto [entry, is_new] = input_faces.try_emplace({index, face, input}, 0);
    uint32_t &found = entry->second;
    if (!is_new)
        return found;

    std::vector<SampledFace> &own_faces = sampled_faces(index, placed);
    std::vector<SampledFace> &candidates = sampled_faces(input, false);
    if (face > own_faces.size())
        return 0;

    for (uint32_t i = 0; i < candidates.size() && !found; i++)
        if (own_faces[face - 1].overlaps(candidates[i]))
            found = i + 1;
    return found;
}

struct ids ObjectShapes::faces_at(uint32_t index, const char *element_name)
{
    const ObjectShape &object = load(index);
    const Element element(element_name);
    const TopTools_IndexedMapOfShape elements = sub_shapes(object.shape, element.kind);
    struct ids faces = {};
    if (element.number < 1 || element.number > elements.Extent())
        return faces;

    const TopoDS_Shape &wanted = elements(static_cast<int>(element.number));
    for (int face = 1; face <= object.faces.Extent(); face++)
        for (TopExp_Explorer at(object.faces(face), element.kind); at.More(); at.Next())
            if (at.Current().IsSame(wanted))
                ids_add(arena, &faces, static_cast<uint32_t>(face));
    return faces;
}

// Answers a question about an object for a caller in C, through which no exception may pass. A
// failure is noted, and the answer is then zero or empty.
template <typename Question>
auto ObjectShapes::ask(void *context, uint32_t index, Question question)
{
    ObjectShapes &self = *static_cast<ObjectShapes *>(context);
    decltype(question(self)) answer = {};
    struct error error;
    const enum status status = catch_as_error(&error, [&] { answer = question(self); });
    if (status != STATUS_OK && self.first_failure.empty())
        self.first_failure =
            std::string("the shape of ") + self.file.objects[index].label + ": " + error.message;
    return answer;
}

struct freecad_shapes ObjectShapes::callbacks()
{
    struct freecad_shapes shapes = {};
    shapes.context = this;
    shapes.volume = [](void *context, uint32_t index) {
        return ask(context, index, [&](ObjectShapes &self) { return self.load(index).volume; });
    };
    shapes.face_count = [](void *context, uint32_t index) {
        return ask(context, index, [&](ObjectShapes &self) {
            return static_cast<uint32_t>(self.load(index).faces.Extent());
        });
    };
    shapes.input_face = [](void *context, uint32_t index, uint32_t face, uint32_t input,
                           bool placed) {
        return ask(context, index,
                   [&](ObjectShapes &self) { return self.input_face(index, face, input, placed); });
    };
    shapes.faces_at = [](void *context, uint32_t index, const char *element) {
        return ask(context, index,
                   [&](ObjectShapes &self) { return self.faces_at(index, element); });
    };
    return shapes;
}
