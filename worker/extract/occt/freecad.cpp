// Reads a FreeCAD file into products with their histories.
//
// The C code in ../formats reads the file and works out its design. It asks about the geometry
// through a struct freecad_shapes, and this file answers from the shapes that FreeCAD saved.
#include "worker/extract/occt/model.hpp"
#include "worker/extract/occt/overlap.hpp"
#include "worker/extract/occt/thresholds.hpp"

extern "C" {
#include "worker/extract/formats/freecad_history.h"
}

#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <TopoDS.hxx>
#include <gp_Quaternion.hxx>

#include <cassert>
#include <cstdlib>
#include <cstring>
#include <tuple>

namespace
{

gp_Trsf placement_of(const struct freecad_object &object)
{
    const auto &saved = object.placement.rotation;
    gp_Quaternion rotation(saved.x, saved.y, saved.z, saved.w);
    if (rotation.Norm() > MIN_QUATERNION_NORM)
        rotation = rotation.Normalized();
    else
        rotation = gp_Quaternion();

    gp_Trsf placement;
    placement.SetTransformation(rotation, gp_Vec(to_xyz(object.placement.position)));
    return placement;
}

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

// The saved shape of one object. One without solids has no volume and no faces.
struct ObjectShape {
    TopoDS_Shape shape;
    double volume = 0;
    TopTools_IndexedMapOfShape faces;

    // Its faces for the test of overlap: where they are saved, and before the object's placement.
    std::vector<SampledFace> as_saved;
    std::vector<SampledFace> unplaced;
};

// The shapes of a file's objects. Each is read when it is first asked about, and answers are kept.
// struct freecad_shapes describes the questions.
class ObjectShapes
{
  public:
    ObjectShapes(struct arena *memory, const struct freecad_file &of) : arena(memory), file(of)
    {
    }

    ObjectShape &load(uint32_t index);
    uint32_t input_face(uint32_t index, uint32_t face, uint32_t input, bool placed);
    struct ids faces_at(uint32_t index, const char *element_name);

    // The functions through which C asks. They point to this object.
    struct freecad_shapes callbacks();

    // Why the first question that failed did so; or empty.
    std::string first_failure;

  private:
    std::vector<SampledFace> &sampled_faces(uint32_t index, bool unplaced);
    template <typename Question> static auto ask(void *context, uint32_t index, Question question);

    struct arena *arena;
    const struct freecad_file &file;
    std::map<uint32_t, ObjectShape> loaded;
    std::map<std::tuple<uint32_t, uint32_t, uint32_t>, uint32_t> input_faces;
};

ObjectShape &ObjectShapes::load(uint32_t index)
{
    assert(index < file.object_count);
    const auto [entry, is_new] = loaded.try_emplace(index);
    ObjectShape &result = entry->second;

    // A sketch has no solid, so its shape is not even read.
    const struct freecad_object &object = file.objects[index];
    if (!is_new || !object.shape.size || text_starts_with(object.type, "Sketcher::"))
        return result;

    // Only solids are measured. A datum's shape, for one, is endless.
    result.shape = read_brep(object.shape);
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
    const TopLoc_Location move(unplaced ? placement_of(file.objects[index]).Inverted() : gp_Trsf());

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

// The App::Part that holds an object, if any does.
std::optional<uint32_t> container_of(const struct freecad_file &file, uint32_t index)
{
    for (uint32_t other = 0; other < file.object_count; other++) {
        const struct freecad_object &container = file.objects[other];
        if (!text_equal(container.type, "App::Part"))
            continue;
        EACH_IN (link, container.links, container.link_count)
            if (link->object == index && text_equal(link->property, "Group"))
                return other;
    }
    return std::nullopt;
}

// Where the containers around an object have put it. A saved shape has only its own placement.
// Containers may hold each other in a cycle, so no more than `max_depth` are followed.
gp_Trsf container_placement(const struct freecad_file &file, uint32_t index, uint32_t max_depth)
{
    const std::optional<uint32_t> container = container_of(file, index);
    if (!container || max_depth == 0)
        return {};
    return container_placement(file, *container, max_depth - 1) *
           placement_of(file.objects[*container]);
}

// Makes one product of some final solids, each where its containers have put it.
Product make_product(struct arena *arena, ObjectShapes &shapes, const struct freecad_design &design,
                     struct ids finals, uint32_t max_nesting)
{
    const struct freecad_history history = freecad_history_build(arena, &design, finals);
    Product product;
    product.history = history.graph;
    product.shape = empty_compound();
    if (finals.count == 1)
        product.name = freecad_object_at(&design, finals.items[0])->label;

    EACH_ID (index, finals) {
        const ObjectShape &object = shapes.load(index);
        const TopLoc_Location location(container_placement(*design.file, index, max_nesting));
        TopoDS_Builder().Add(product.shape, object.shape.Moved(location));
        for (int face = 1; face <= object.faces.Extent(); face++) {
            const uint32_t maker = freecad_face_maker(&history, index, static_cast<uint32_t>(face));
            product.face_makers.Bind(object.faces(face).Moved(location), static_cast<int>(maker));
        }
    }
    return product;
}

} // namespace

Model read_freecad(struct arena *arena, struct bytes archive, const struct extract_request &request)
{
    struct freecad_file file = {};
    throw_on_error([&](struct error *error) {
        return freecad_read(arena, archive, &request.limits, &file, error);
    });

    // A shape that can't be read looks to the design like no solid, so that cause comes first.
    ObjectShapes shapes(arena, file);
    const struct freecad_shapes callbacks = shapes.callbacks();
    struct freecad_design design = {};
    struct error error;
    const enum status status = freecad_design_find(arena, &file, &callbacks, &design, &error);
    if (!shapes.first_failure.empty())
        throw Refusal(STATUS_INVALID, shapes.first_failure);
    if (status != STATUS_OK)
        throw Refusal(status, error.message);

    Model model;
    const uint32_t max_nesting = request.limits.max_nesting;
    if (request.task.whole) {
        model.whole = make_product(arena, shapes, design, design.finals, max_nesting);
        return model;
    }

    EACH_ID (index, design.finals) {
        struct ids alone = {};
        ids_add(arena, &alone, index);
        model.products.push_back(make_product(arena, shapes, design, alone, max_nesting));
    }
    // The whole is now only checked for faces, so a product can stand in for it.
    model.whole = model.products.front();
    return model;
}
