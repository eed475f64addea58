// Builds the solid of a sketch, by adding and cutting its boxes and cylinders in their order.
#include "worker/extract/occt/model.hpp"

extern "C" {
#include "worker/extract/formats/sketch.h"
}

#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>

namespace
{

TopoDS_Shape make_solid(const struct primitive &primitive)
{
    const struct vec size = primitive.size;
    if (primitive.is_cylinder) {
        const gp_Ax2 base(to_xyz(primitive.at), to_xyz(primitive.axis));
        return BRepPrimAPI_MakeCylinder(base, size.x / 2, size.z).Shape();
    }

    const gp_Pnt corner(to_xyz(vec_sub(primitive.at, vec_at(size.x / 2, size.y / 2, 0))));
    return BRepPrimAPI_MakeBox(corner, size.x, size.y, size.z).Shape();
}

} // namespace

TopoDS_Shape build_sketch(struct arena *arena, struct bytes text)
{
    struct primitive *primitives = nullptr;
    size_t count = 0;
    throw_on_error(
        [&](struct error *error) { return sketch_parse(arena, text, &primitives, &count, error); });

    TopoDS_Shape shape;
    EACH_IN (primitive, primitives, count) {
        const TopoDS_Shape solid = make_solid(*primitive);
        if (!has_faces(shape)) {
            // A cut does nothing while there is no material.
            if (!primitive->cut)
                shape = solid;
        } else if (primitive->cut) {
            shape = BRepAlgoAPI_Cut(shape, solid).Shape();
        } else {
            shape = BRepAlgoAPI_Fuse(shape, solid).Shape();
        }
    }

    if (!has_faces(shape))
        throw Refusal(STATUS_INVALID, "the sketch leaves no material");
    return shape;
}
