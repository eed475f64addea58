// Measures a part's size: a bounding box that turns with the part, whatever its pose in the file.
//
// The box is not the smallest possible. Its axes are the three directions at right angles that most
// of the part's area follows, as a machinist would lay it in a block of stock.
//
// Its sides come from the mesh, which is exact for planes but falls short of a curved face:
//
//            _.--''--._       the surface's top
//         .o------------o.    the mesh's top, between two of its nodes
//        '                '
//
// So the few curved faces that come near a side of the box are also measured on their surfaces.
#include "worker/extract/occt/describe.hpp"
#include "worker/extract/occt/thresholds.hpp"

#include <BRepBndLib.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Poly_Triangulation.hxx>
#include <Precision.hxx>
#include <TopoDS.hxx>

#include <algorithm>
#include <cassert>
#include <numeric>

namespace
{

// Each face is compared with every direction so far, so their number is capped. A faceted part
// would otherwise take quadratic time.
constexpr size_t MAX_DIRECTIONS = 256;

// Every pair among this many leading directions is tried as a frame. More would find frames that
// many small faces follow, at a cost that grows with the square.
constexpr size_t FRAME_CANDIDATES = 12;

// The search for a surface's top. Its steps are shares of a parameter's range: the first is small
// since the search starts near the top, and the last sets its precision. The rounds bound its time.
constexpr double FIRST_STEP = 1.0 / 32;
constexpr double LAST_STEP = 1e-6;
constexpr int MAX_ROUNDS = 200;

using Spans = std::array<struct span, 3>; // along the three axes of a frame

struct Direction {
    struct vec along;
    double area; // of the faces that follow it
};

void add_direction(std::vector<Direction> &directions, struct vec along, double area)
{
    Direction &direction = directions.emplace_back();
    direction.along = along;
    direction.area = area;
}

// The normals of the planes and the axes of the round faces, with those of most area first.
std::vector<Direction> face_directions(const struct brep &brep)
{
    std::vector<Direction> directions;
    for (size_t i = 0; i < brep.face_count; i++) {
        const struct surface &surface = brep.faces[i].surface;
        const double area = brep.part->faces[i].area;
        if (surface.type == FACE_SPHERE || !face_type_is_analytic(surface.type))
            continue;

        auto same = std::find_if(directions.begin(), directions.end(), [&](const Direction &known) {
            return directions_parallel(known.along, surface.axis);
        });
        if (same != directions.end())
            same->area += area;
        else if (directions.size() < MAX_DIRECTIONS)
            add_direction(directions, surface.axis, area);
    }

    std::stable_sort(directions.begin(), directions.end(),
                     [](const Direction &a, const Direction &b) { return a.area > b.area; });
    return directions;
}

// The principal axes of the part's whole surface, widest first.
struct frame principal_axes(const struct brep &brep)
{
    const struct part &part = *brep.part;
    const double total_area = std::max(part.area, MIN_DIVISOR_AREA);
    struct vec centre = vec_at(0, 0, 0);
    EACH_IN (face, part.faces, part.face_count)
        centre = vec_step(centre, vec_from(face->centre), face->area / total_area);

    // The spread is a sum of squares, so the root of a triangle's area weights it by that area.
    std::vector<struct vec> offsets;
    EACH_IN (face, brep.faces, brep.face_count) {
        EACH_IN (triangle, face->triangles, face->triangle_count) {
            const double weight = std::sqrt(vec_length(triangle_area(triangle)));
            offsets.push_back(vec_scale(vec_sub(triangle_centre(triangle), centre), weight));
        }
    }
    return frame_of_spread(offsets.data(), offsets.size());
}

// The area of the faces that follow any of a frame's axes.
double area_following(const struct frame &frame, const std::vector<Direction> &directions)
{
    double area = 0;
    for (const Direction &direction : directions)
        for (const struct vec &axis : frame.axes)
            if (directions_parallel(axis, direction.along))
                area += direction.area;
    return area;
}

// The frame that most area follows.
struct frame choose_frame(const struct brep &brep)
{
    // The principal axes come last and count for no area. They decide only what the faces leave
    // open: the turn about a shaft's axis, or the whole frame of a free-form part.
    std::vector<Direction> directions = face_directions(brep);
    const struct frame principal = principal_axes(brep);
    for (const struct vec &axis : principal.axes)
        add_direction(directions, axis, 0);

    struct frame best = frame_along(directions.front().along, directions.back().along);
    double area_to_beat = directions.front().area * (1 + BETTER_FRAME_MARGIN);

    const size_t candidates = std::min(directions.size(), FRAME_CANDIDATES);
    for (size_t i = 0; i < candidates; i++) {
        for (size_t j = i + 1; j < candidates; j++) {
            if (!directions_square(directions[i].along, directions[j].along))
                continue;
            const struct frame frame = frame_along(directions[i].along, directions[j].along);
            const double area = area_following(frame, directions);
            if (area > area_to_beat) {
                best = frame;
                area_to_beat = area * (1 + BETTER_FRAME_MARGIN);
            }
        }
    }
    return best;
}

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

// How far some faces reach along a direction, as far as the tables tell.
struct span span_of(const struct brep &brep, std::vector<uint32_t> faces, struct vec direction)
{
    struct ids ids;
    ids.items = faces.data();
    ids.count = faces.size();
    return brep_span(&brep, ids, direction);
}

// Whether a piece's surface may bulge past a side of the box that the mesh gives.
bool may_reach_past(const Piece &piece, const struct brep &brep, const struct frame &frame,
                    const Spans &spans)
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (has_exact_span(piece.geometry.surface, frame.axes[axis]))
            continue;
        const struct span own = span_of(brep, {piece.face_index}, frame.axes[axis]);
        const double gap = std::min(own.low - spans[axis].low, spans[axis].high - own.high);
        if (gap <= NEAR_SIDE_SHARE * span_length(own))
            return true;
    }
    return false;
}

// How far the part reaches along each axis of a frame.
Spans measure_spans(const std::vector<Piece> &pieces, const struct brep &brep,
                    const struct frame &frame)
{
    std::vector<uint32_t> all_faces(brep.face_count);
    std::iota(all_faces.begin(), all_faces.end(), 0);
    Spans spans;
    for (size_t axis = 0; axis < 3; axis++)
        spans[axis] = span_of(brep, all_faces, frame.axes[axis]);

    // OCCT's boxes follow x, y and z, so the faces are turned into the frame.
    gp_Trsf into_frame;
    into_frame.SetTransformation(
        gp_Ax3(gp::Origin(), gp_Dir(to_xyz(frame.axes[2])), gp_Dir(to_xyz(frame.axes[0]))));
    Bnd_Box box;
    for (const Piece &piece : pieces)
        if (may_reach_past(piece, brep, frame, spans))
            include_face(TopoDS::Face(piece.geometry.face.Moved(into_frame)), box);
    if (box.IsVoid())
        return spans;

    for (int axis = 0; axis < 3; axis++) {
        span_include(&spans[axis], box.CornerMin().Coord(axis + 1));
        span_include(&spans[axis], box.CornerMax().Coord(axis + 1));
    }
    return spans;
}

} // namespace

void measure_box(const std::vector<Piece> &pieces, struct brep &brep)
{
    assert(brep.face_count == brep.part->face_count);
    const struct frame frame = choose_frame(brep);
    const Spans spans = measure_spans(pieces, brep, frame);

    std::array<size_t, 3> longest_first = {0, 1, 2};
    std::stable_sort(longest_first.begin(), longest_first.end(), [&](size_t a, size_t b) {
        return span_length(spans[a]) > span_length(spans[b]);
    });
    for (size_t i = 0; i < 3; i++) {
        const size_t axis = longest_first[i];
        brep.part->size[i] = span_length(spans[axis]);
        vec_store(frame.axes[axis], &brep.part->axes[3 * i]);
    }
}
