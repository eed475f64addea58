// The shapes of a FreeCAD file's objects, and which face of one became which of the next.
#include "worker/extract/occt/geometry.hpp"

extern "C" {
#include "worker/extract/formats/freecad.h"
}

#include <BRepBndLib.hxx>
#include <BRepGProp.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <gp_Quaternion.hxx>

#include <cstring>
#include <memory>

namespace
{

// A face, with what it takes to tell whether another overlaps it.
struct Patch {
    explicit Patch(const TopoDS_Face &face) : surface(face)
    {
        BRepBndLib::Add(face, box, false);
    }

    bool covers(const gp_Pnt2d &at)
    {
        if (!outline)
            outline = std::make_unique<BRepTopAdaptor_FClass2d>(surface.face, SAME_PLACE);
        return outline->Perform(at) == TopAbs_IN;
    }

    bool covers(const gp_Pnt &point)
    {
        if (box.IsOut(point))
            return false;
        ShapeAnalysis_Surface projector(BRep_Tool::Surface(surface.face));
        gp_Pnt2d at = projector.ValueOfUV(point, SAME_PLACE);
        return projector.Gap() <= FIT_MARGIN && covers(at);
    }

    // A few points within it, on a grid that gets finer until some fall inside.
    const std::vector<gp_Pnt> &points()
    {
        for (int steps = 3; inside.empty() && steps <= 81; steps *= 3)
            for (int i = 0; i < steps * steps && inside.size() < 9; i++) {
                const int row = i / steps;
                gp_Pnt2d at = surface.between((row + 0.47) / steps, (i % steps + 0.53) / steps);
                if (covers(at))
                    inside.push_back(surface.adaptor.Value(at.X(), at.Y()));
            }
        return inside;
    }

    Surface surface;
    Bnd_Box box;
    std::unique_ptr<BRepTopAdaptor_FClass2d> outline;
    std::vector<gp_Pnt> inside;
};

// A tool's face is turned over in what it cuts, so the side does not count.
bool lie_together(struct surface a, const struct surface &b)
{
    a.convexity = b.convexity;
    a.axis = a.type == FACE_PLANE && vec_dot(a.axis, b.axis) < 0 ? vec_scale(a.axis, -1) : a.axis;
    return !face_type_is_analytic(a.type) ? !face_type_is_analytic(b.type) : surfaces_same(&a, &b);
}

bool overlap(Patch &a, Patch &b)
{
    if (a.box.IsOut(b.box) || !lie_together(a.surface.form, b.surface.form))
        return false;
    for (auto [one, other] : {std::pair(&a, &b), std::pair(&b, &a)})
        for (const gp_Pnt &point : one->points())
            if (other->covers(point))
                return true;
    return false;
}

gp_Trsf placement_of(const struct freecad_object &object)
{
    const double *p = object.placement;
    gp_Quaternion turn(p[3], p[4], p[5], p[6]);
    gp_Trsf placement;
    placement.SetTransformation(turn.Norm() > 1e-9 ? turn.Normalized() : gp_Quaternion(),
                                gp_Vec(p[0], p[1], p[2]));
    return placement;
}

// Its answers are called for from C, so a failure is kept for later and not thrown.
struct Shapes {
    struct Loaded {
        TopoDS_Shape shape;
        double volume = 0;
        TopTools_IndexedMapOfShape faces;
        std::vector<Patch> patches[2]; // as saved, and without the object's placement
    };

    Loaded &load(uint32_t index)
    {
        auto [at, fresh] = loaded.try_emplace(index);
        const struct freecad_object &object = file.objects[index];
        // Sketches and datums have no solids, and a datum's shape is endless.
        if (fresh && object.shape.size && !text_starts_with(object.type, "Sketcher::")) {
            at->second.shape = read_brep(object.shape);
            GProp_GProps properties;
            if (!at->second.shape.IsNull() &&
                TopExp_Explorer(at->second.shape, TopAbs_SOLID).More()) {
                BRepGProp::VolumeProperties(at->second.shape, properties);
                TopExp::MapShapes(at->second.shape, TopAbs_FACE, at->second.faces);
            }
            at->second.volume = std::abs(properties.Mass());
        }
        return at->second;
    }

    std::vector<Patch> &patches(uint32_t index, bool unplaced)
    {
        Loaded &object = load(index);
        TopLoc_Location back(unplaced ? placement_of(file.objects[index]).Inverted() : gp_Trsf());
        object.patches[unplaced].reserve(static_cast<size_t>(object.faces.Extent()));
        for (int i = static_cast<int>(object.patches[unplaced].size()); i < object.faces.Extent();
             i++)
            object.patches[unplaced].emplace_back(TopoDS::Face(object.faces(i + 1).Moved(back)));
        return object.patches[unplaced];
    }

    uint32_t origin(uint32_t object, uint32_t face, uint32_t input, bool placed)
    {
        auto [at, fresh] = origins.try_emplace({object, face, input}, 0);
        std::vector<Patch> &ours = patches(object, placed), &theirs = patches(input, false);
        for (uint32_t i = 0; fresh && !at->second && face <= ours.size() && i < theirs.size(); i++)
            at->second = overlap(ours[face - 1], theirs[i]) ? i + 1 : 0;
        return at->second;
    }

    struct ids faces_at(uint32_t index, const char *element)
    {
        Loaded &object = load(index);
        TopAbs_ShapeEnum kind = text_starts_with(element, "Face")   ? TopAbs_FACE
                                : text_starts_with(element, "Edge") ? TopAbs_EDGE
                                                                    : TopAbs_VERTEX;
        long number = std::strtol(element + std::strcspn(element, "0123456789"), nullptr, 10);
        TopTools_IndexedMapOfShape elements;
        struct ids faces = {};
        TopExp::MapShapes(object.shape, kind, elements);
        for (int i = 1; number >= 1 && number <= elements.Extent() && i <= object.faces.Extent();
             i++)
            for (TopExp_Explorer at(object.faces(i), kind); at.More(); at.Next())
                if (at.Current().IsSame(elements(static_cast<int>(number))))
                    ids_add(arena, &faces, static_cast<uint32_t>(i));
        return faces;
    }

    template <typename Question> static auto ask(void *context, uint32_t object, Question question)
    {
        Shapes &self = *static_cast<Shapes *>(context);
        decltype(question(self)) answer{};
        struct error error;
        if (guarded(&error, [&] { answer = question(self); }) && self.failure.empty())
            self.failure = std::string("the shape of ") + self.file.objects[object].label + ": " +
                           error.message;
        return answer;
    }

    struct arena *arena = nullptr;
    struct freecad_file file {
    };
    std::map<uint32_t, Loaded> loaded;
    std::map<std::array<uint32_t, 3>, uint32_t> origins;
    std::string failure;
};

// Where the containers that hold it have put it.
gp_Trsf placement_around(const struct freecad_file &file, uint32_t index, uint32_t depth)
{
    for (uint32_t outer = 0; outer < file.object_count && depth; outer++)
        EACH_IN (link, file.objects[outer].links, file.objects[outer].link_count)
            if (link->object == index && text_equal(link->property, "Group") &&
                text_equal(file.objects[outer].type, "App::Part"))
                return placement_around(file, outer, depth - 1) * placement_of(file.objects[outer]);
    return {};
}

Product product_of(Shapes &shapes, struct freecad_design *design, struct ids finals,
                   uint32_t max_nesting)
{
    Product product;
    BRep_Builder builder;
    TopoDS_Compound all;
    builder.MakeCompound(all);
    product.history = freecad_history(design, finals);
    EACH_ID (index, finals) {
        const Shapes::Loaded &object = shapes.load(index);
        TopLoc_Location place(placement_around(shapes.file, index, max_nesting));
        builder.Add(all, object.shape.Moved(place));
        for (int face = 1; face <= object.faces.Extent(); face++)
            product.makers.Bind(object.faces(face).Moved(place),
                                freecad_maker(design, index, static_cast<uint32_t>(face)));
    }
    product.name = finals.count == 1 ? shapes.file.objects[finals.items[0]].label : "";
    product.shape = all;
    return product;
}

} // namespace

Model read_freecad(struct arena *arena, struct bytes archive, const struct extract_request &request)
{
    Shapes shapes;
    shapes.arena = arena;
    const struct freecad_shapes questions = {
        &shapes,
        [](void *context, uint32_t object) {
            return Shapes::ask(context, object,
                               [&](Shapes &self) { return self.load(object).volume; });
        },
        [](void *context, uint32_t object, uint32_t face, uint32_t input, bool placed) {
            return Shapes::ask(context, object, [&](Shapes &self) {
                return self.origin(object, face, input, placed);
            });
        },
        [](void *context, uint32_t object, const char *element) {
            return Shapes::ask(context, object,
                               [&](Shapes &self) { return self.faces_at(object, element); });
        }};
    struct freecad_design *design = nullptr;
    require([&](struct error *error) {
        return freecad_read(arena, archive, &request.limits, &shapes.file, error);
    });
    require([&](struct error *error) {
        enum status status = freecad_design_new(arena, &shapes.file, &questions, &design, error);
        return shapes.failure.empty() ? status
                                      : FAIL(error, STATUS_INVALID, "%s", shapes.failure.c_str());
    });
    Model model;
    struct ids finals = freecad_finals(design);
    for (size_t i = 0; i < finals.count && !request.task.whole; i++)
        model.products.push_back(
            product_of(shapes, design, {finals.items + i, 1}, request.limits.max_nesting));
    model.whole = model.products.empty()
                      ? product_of(shapes, design, finals, request.limits.max_nesting)
                      : model.products[0];
    return model;
}
