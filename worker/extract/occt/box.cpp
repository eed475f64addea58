#include "worker/extract/occt/geometry.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

namespace
{

struct Direction {
    struct vec along;
    double area;
};

// The normals of planes and the axes of round faces, most area first; then those of the whole.
std::vector<Direction> directions_of(const struct brep &brep)
{
    const size_t most = 256;
    std::vector<Direction> directions;
    std::vector<struct vec> offsets;
    struct vec middle = {0, 0, 0};
    for (size_t i = 0; i < brep.face_count; i++) {
        const struct surface &surface = brep.faces[i].surface;
        const struct face &face = brep.part->faces[i];
        middle =
            vec_step(middle, vec_from(face.centre), face.area / std::max(brep.part->area, 1e-30));
        if (surface.type == FACE_SPHERE || !face_type_is_analytic(surface.type))
            continue;
        auto same = std::find_if(directions.begin(), directions.end(), [&](const Direction &known) {
            return directions_parallel(known.along, surface.axis);
        });
        if (same != directions.end())
            same->area += face.area;
        else if (directions.size() < most)
            directions.push_back({surface.axis, face.area});
    }
    std::stable_sort(directions.begin(), directions.end(),
                     [](const Direction &a, const Direction &b) { return a.area > b.area; });
    for (size_t i = 0; i < brep.face_count; i++)
        EACH_IN (triangle, brep.faces[i].triangles, brep.faces[i].triangle_count)
            offsets.push_back(vec_scale(vec_sub(triangle_centre(triangle), middle),
                                        std::sqrt(vec_length(triangle_area(triangle)))));
    for (const struct vec &axis : frame_of_spread(offsets.data(), offsets.size()).axes)
        directions.push_back({axis, 0});
    return directions;
}

// The frame that most area follows.
struct frame frame_for(const std::vector<Direction> &directions)
{
    const size_t tried = std::min<size_t>(directions.size(), 12);
    struct frame best = frame_along(directions[0].along, directions.back().along);
    double most = directions[0].area * (1 + 1e-6);
    for (size_t i = 0; i < tried; i++)
        for (size_t j = i + 1; j < tried; j++) {
            struct frame frame = frame_along(directions[i].along, directions[j].along);
            double area = 0;
            for (const Direction &direction : directions)
                for (const struct vec &axis : frame.axes)
                    area += directions_parallel(axis, direction.along) ? direction.area : 0;
            if (directions_square(directions[i].along, directions[j].along) && area > most) {
                most = area * (1 + 1e-6);
                best = frame;
            }
        }
    return best;
}

// A compass search, to the top of the surface in that direction.
gp_XY climb(const BRepAdaptor_Surface &surface, gp_XY at, const gp_XYZ &up)
{
    const gp_XY low(surface.FirstUParameter(), surface.FirstVParameter()),
        high(surface.LastUParameter(), surface.LastVParameter());
    const bool wraps[] = {surface.IsUPeriodic(), surface.IsVPeriodic()};
    double height = surface.Value(at.X(), at.Y()).XYZ() * up, step = 1.0 / 32;
    for (int round = 0; round < 200 && step > 1e-6; round++) {
        const double before = height;
        for (int which = 1; which <= 2; which++)
            for (double sign : {-1.0, 1.0}) {
                gp_XY next = at;
                double &moved = next.ChangeCoord(which);
                moved += sign * step * (high - low).Coord(which);
                if (!wraps[which - 1])
                    moved = std::min(std::max(moved, low.Coord(which)), high.Coord(which));
                if (double reached = surface.Value(next.X(), next.Y()).XYZ() * up;
                    reached > height) {
                    height = reached;
                    at = next;
                }
            }
        step /= height > before + Precision::Confusion() ? 1 : 2;
    }
    return at;
}

// A face reaches farthest on an edge, or at a top near its mesh's. OCCT's own search for those
// tops takes as long as reading the file.
void add_face(const TopoDS_Face &face, Bnd_Box &box)
{
    for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next())
        BRepBndLib::AddOptimal(edge.Current(), box, false, false);
    TopLoc_Location place;
    const Handle(Poly_Triangulation) &mesh = BRep_Tool::Triangulation(face, place);
    if (mesh.IsNull() || !mesh->HasUVNodes()) {
        BRepBndLib::AddOptimal(face, box, false, false);
        return;
    }
    const BRepAdaptor_Surface surface(face);
    for (int side = 0; side < 6; side++) {
        gp_XYZ up;
        up.SetCoord(side / 2 + 1, side % 2 ? 1 : -1);
        std::pair highest(-Precision::Infinite(), 1);
        for (int node = 1; node <= mesh->NbNodes(); node++)
            highest = std::max(highest, {mesh->Node(node).Transformed(place).XYZ() * up, node});
        const gp_XY at = climb(surface, mesh->UVNode(highest.second).XY(), up);
        const gp_Pnt top = surface.Value(at.X(), at.Y());
        if (box.IsOut(top) &&
            BRepTopAdaptor_FClass2d(face, Precision::PConfusion()).Perform(at) != TopAbs_OUT)
            box.Add(top);
    }
}

} // namespace

void measure_box(const std::vector<Surface> &surfaces, const std::vector<size_t> &place,
                 struct brep &brep)
{
    const struct frame frame = frame_for(directions_of(brep));
    std::vector<uint32_t> all(brep.face_count);
    for (uint32_t i = 0; i < all.size(); i++)
        all[i] = i;
    struct span spans[3];
    for (size_t axis = 0; axis < 3; axis++)
        spans[axis] = brep_span(&brep, {all.data(), all.size()}, frame.axes[axis]);
    // The mesh falls short of a curved face, so those that may be the outermost are measured.
    gp_Trsf turn;
    turn.SetTransformation(
        gp_Ax3(gp::Origin(), gp_Dir(xyz_of(frame.axes[2])), gp_Dir(xyz_of(frame.axes[0]))));
    Bnd_Box box;
    for (size_t i = 0; i < surfaces.size(); i++) {
        const struct surface &form = surfaces[i].form;
        bool outermost = false;
        for (size_t axis = 0; axis < 3 && form.type != FACE_PLANE; axis++) {
            struct span own = brep_span(&brep, {&all[place[i]], 1}, frame.axes[axis]);
            bool exact =
                form.type <= FACE_CONE &&
                (directions_parallel(form.axis, frame.axes[axis]) ||
                 (form.type == FACE_CYLINDER && directions_square(form.axis, frame.axes[axis])));
            outermost |= !exact && std::min(own.low - spans[axis].low,
                                            spans[axis].high - own.high) <= 0.03 * span_length(own);
        }
        if (outermost)
            add_face(TopoDS::Face(surfaces[i].face.Moved(turn)), box);
    }
    size_t order[] = {0, 1, 2};
    for (int axis = 0; axis < 3 && !box.IsVoid(); axis++) {
        span_include(&spans[axis], box.CornerMin().Coord(axis + 1));
        span_include(&spans[axis], box.CornerMax().Coord(axis + 1));
    }
    std::stable_sort(order, order + 3, [&](size_t a, size_t b) {
        return span_length(spans[a]) > span_length(spans[b]);
    });
    for (size_t i = 0; i < 3; i++) {
        brep.part->size[i] = span_length(spans[order[i]]);
        vec_store(frame.axes[order[i]], &brep.part->axes[3 * i]);
    }
}
