// Makes a part's bounding box (worker/analyze/box.h) exact. Its sides come from the mesh, which is
// exact for planes but falls short of a curved face:
//
//            _.--''--._       the surface's top
//         .o------------o.    the mesh's top, between two of its nodes
//        '                '
//
// So the few curved faces that come near a side of the box are also measured on their surfaces.
#include "worker/extract/occt/describe.hpp"
#include "worker/extract/occt/thresholds.hpp"

extern "C" {
#include "worker/analyze/box.h"
}

#include <BRepBndLib.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Poly_Triangulation.hxx>
#include <Precision.hxx>
#include <TopoDS.hxx>

#include <algorithm>

namespace
{

// The search for a surface's top. Its steps are shares of a parameter's range: the first is small
// since the search starts near the top, and the last sets its precision. The rounds bound its time.
constexpr double FIRST_STEP = 1.0 / 32;
constexpr double LAST_STEP = 1e-6;
constexpr int MAX_ROUNDS = 200;

double height_at(const BRepAdaptor_Surface &surface, const gp_XY &uv, const gp_XYZ &up)
{
    return surface.Value(uv.X(), uv.Y()).XYZ().Dot(up);
}

// Moves one of a surface's parameters by a share of its range. It stops at the ends of that range,
// unless the surface closes on itself there.
double step_parameter(double value, double share, double first, double last, bool periodic)
{
    const double moved = value + share * (last - first);
    return periodic ? moved : std::min(std::max(moved, first), last);
}

enum class Parameter { U, V };

gp_XY step_along(const BRepAdaptor_Surface &surface, gp_XY uv, Parameter parameter, double share)
{
    if (parameter == Parameter::U)
        uv.SetX(step_parameter(uv.X(), share, surface.FirstUParameter(), surface.LastUParameter(),
                               surface.IsUPeriodic()));
    else
        uv.SetY(step_parameter(uv.Y(), share, surface.FirstVParameter(), surface.LastVParameter(),
                               surface.IsVPeriodic()));
    return uv;
}

// Climbs to the nearest top of the surface in a direction, by compass search. Each round tries a
// step each way in each parameter and takes those that lead higher. One that gains nothing halves
// the step.
gp_XY climb(const BRepAdaptor_Surface &surface, gp_XY uv, const gp_XYZ &up)
{
    double height = height_at(surface, uv, up);
    double step = FIRST_STEP;
    for (int round = 0; round < MAX_ROUNDS && step > LAST_STEP; round++) {
        const double height_before = height;
        for (Parameter parameter : {Parameter::U, Parameter::V}) {
            for (double share : {-step, step}) {
                const gp_XY next = step_along(surface, uv, parameter, share);
                const double next_height = height_at(surface, next, up);
                if (next_height > height) {
                    height = next_height;
                    uv = next;
                }
            }
        }

        const bool gained = height > height_before + Precision::Confusion();
        if (!gained)
            step /= 2;
    }
    return uv;
}

// The number of the mesh's node that reaches farthest in a direction; of equal ones, the last.
int highest_node(const Poly_Triangulation &mesh, const TopLoc_Location &location, const gp_XYZ &up)
{
    int highest = 1;
    double greatest_height = -Precision::Infinite();
    for (int node = 1; node <= mesh.NbNodes(); node++) {
        const double height = mesh.Node(node).Transformed(location).XYZ().Dot(up);
        if (height >= greatest_height) {
            greatest_height = height;
            highest = node;
        }
    }
    return highest;
}

// Widens a box to hold an edge or a face, by its exact geometry and without its tolerance.
void include_exactly(const TopoDS_Shape &shape, Bnd_Box &box)
{
    const bool use_mesh = false;
    const bool add_tolerance = false;
    BRepBndLib::AddOptimal(shape, box, use_mesh, add_tolerance);
}

// Widens a box to hold a curved face. The face reaches farthest either on an edge, or at a top of
// its surface that is near its mesh's highest node. OCCT's own search for those tops takes as long
// as reading the file, so it is used only where there is no mesh to start from.
void include_face(const TopoDS_Face &face, Bnd_Box &box)
{
    for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next())
        include_exactly(edge.Current(), box);

    TopLoc_Location location;
    const Handle(Poly_Triangulation) &mesh = BRep_Tool::Triangulation(face, location);
    if (mesh.IsNull() || !mesh->HasUVNodes()) {
        include_exactly(face, box);
        return;
    }

    const BRepAdaptor_Surface surface(face);
    const gp_XYZ sides[] = {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}};
    for (const gp_XYZ &up : sides) {
        const gp_XY start = mesh->UVNode(highest_node(*mesh, location, up)).XY();
        const gp_XY uv = climb(surface, start, up);
        const gp_Pnt top = surface.Value(uv.X(), uv.Y());
        if (!box.IsOut(top))
            continue;

        // The climb does not know the face's outline, and may have left it.
        const BRepTopAdaptor_FClass2d outline(face, Precision::PConfusion());
        if (outline.Perform(uv) != TopAbs_OUT)
            box.Add(top);
    }
}

// Whether brep_span is taken as exact for this surface along a direction. It is for a plane, for a
// cylinder or a cone along its axis, and for a cylinder across it.
bool has_exact_span(const struct surface &surface, struct vec direction)
{
    switch (surface.type) {
    case FACE_PLANE:
        return true;
    case FACE_CYLINDER:
        return directions_parallel(surface.axis, direction) ||
               directions_square(surface.axis, direction);
    case FACE_CONE:
        return directions_parallel(surface.axis, direction);
    default:
        return false;
    }
}

// Whether a piece's surface may bulge past a side of the box that the mesh gives.
bool may_reach_past(const Piece &piece, const struct brep &brep, const struct box &box)
{
    uint32_t face = piece.face_index;
    struct ids alone;
    alone.items = &face;
    alone.count = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        if (has_exact_span(piece.geometry.surface, box.frame.axes[axis]))
            continue;
        const struct span own = brep_span(&brep, alone, box.frame.axes[axis]);
        const struct span whole = box.spans[axis];
        const double gap = std::min(own.low - whole.low, whole.high - own.high);
        if (gap <= NEAR_SIDE_SHARE * span_length(own))
            return true;
    }
    return false;
}

} // namespace

void measure_box(const std::vector<Piece> &pieces, struct brep &brep)
{
    struct box box = box_of_tables(&brep);

    // OCCT's boxes follow x, y and z, so the faces are turned into the frame.
    const struct vec *axes = box.frame.axes;
    gp_Trsf into_frame;
    into_frame.SetTransformation(
        gp_Ax3(gp::Origin(), gp_Dir(to_xyz(axes[2])), gp_Dir(to_xyz(axes[0]))));
    Bnd_Box exact;
    for (const Piece &piece : pieces)
        if (may_reach_past(piece, brep, box))
            include_face(TopoDS::Face(piece.geometry.face.Moved(into_frame)), exact);

    for (int axis = 0; axis < 3 && !exact.IsVoid(); axis++) {
        span_include(&box.spans[axis], exact.CornerMin().Coord(axis + 1));
        span_include(&box.spans[axis], exact.CornerMax().Coord(axis + 1));
    }
    box_store(&box, brep.part);
}
