// Measures a prism as a box, in a frame whose first axis points against the way that a tool goes
// in. The depth is along that axis. A pocket, a passage and a blind feature are entered along the
// prism's own axis. A through slot or step is entered from the side, and its length is along the
// prism's axis.
//
//            | tool                     | tool
//            v                          v
//     ###|       |###        |
//     ###|       |###        |                       A slot is entered through its opening,
//     ###+-------+###        +----------------       and a step onto its larger face.
#include "worker/analyze/features/prism.h"

#include <assert.h>

// The area that a face's mesh shows when it is seen from the side of the prism.
static double sideways_area(const struct prism *prism, const struct brep_face *face)
{
    struct vec area = {0};
    EACH_IN (triangle, face->triangles, face->triangle_count)
        area = vec_add(area, vec_across(triangle_area(triangle), prism->axis));
    return vec_length(area);
}

// Whether the face is a flat wall, or a chamfer on one.
static bool is_plane_beside_axis(const struct prism *prism, uint32_t face)
{
    const struct surface *surface = brep_surface(prism->brep, face);
    return surface->type == FACE_PLANE && !directions_parallel(surface->axis, prism->axis);
}

// Returns NO_FACE if there is none.
static uint32_t largest_flat_wall(const struct prism *prism)
{
    uint32_t largest = NO_FACE;
    double largest_area = 0;

    EACH_ID (face, prism->faces) {
        if (!is_plane_beside_axis(prism, face))
            continue;

        double area = sideways_area(prism, &prism->brep->faces[face]);
        if (is_clearly_more(area, largest_area)) {
            largest = face;
            largest_area = area;
        }
    }
    return largest;
}

// The way in which the round walls open: from the middle of the faces, less the flat walls, to the
// walls' axes. A full circle opens no way and is as wide in every direction, so any point on it
// will do, as long as it turns with the part.
static struct vec round_opening_direction(const struct prism *prism)
{
    assert(prism->round_count > 0);
    const struct brep *brep = prism->brep;
    struct ids faces = {0};
    EACH_ID (face, prism->faces)
        if (!is_plane_beside_axis(prism, face))
            ids_add(prism->recognition->arena, &faces, face);

    struct vec centre = brep_centre(brep, faces);
    struct vec sum = {0};
    EACH_IN (wall, prism->round_walls, prism->round_count)
        sum = vec_sub(sum, surface_radial(brep_surface(brep, *wall), centre));

    const struct brep_face *first = &brep->faces[prism->round_walls[0]];
    if (vec_length(sum) > FIT_MARGIN || !first->point_count)
        return sum;
    return surface_radial(&first->surface, first->points[0]);
}

// The way in which the walls look, taken together; it is not of unit length. The flat walls decide,
// unless they cancel out, as the two sides of a U do.
static struct vec opening_direction(const struct prism *prism)
{
    struct vec sum = {0};
    for (size_t i = 0; i < prism->flat_count; i++)
        sum = vec_add(sum, prism_wall_normal(prism, i));

    if (prism->round_count && vec_length(sum) <= WALL_SAME_ANGLE)
        return round_opening_direction(prism);
    return sum;
}

struct vec prism_side_direction(const struct prism *prism, enum feature_kind kind)
{
    uint32_t wall = largest_flat_wall(prism);
    if (wall != NO_FACE)
        return brep_surface(prism->brep, wall)->axis;

    // A round step has no flat wall to be measured along, and takes the stock's sides.
    if (kind == FEATURE_STEP && prism_has_floor(prism)) {
        struct vec side = frame_axis_across(prism->brep, prism->axis);
        if (directions_square(side, prism->axis))
            return side;
    }
    return opening_direction(prism);
}

static void measure_from_side(const struct prism *prism, struct feature *feature)
{
    struct vec outwards = feature->kind == FEATURE_SLOT
                              ? opening_direction(prism)
                              : prism_side_direction(prism, feature->kind);
    struct frame frame = frame_along(vec_unit(outwards), prism->axis);

    double *dimensions = feature->dimensions.of;
    dimensions[DIMENSION_DEPTH] = extent_along(prism->brep, prism->faces, frame.axes[0]);
    dimensions[DIMENSION_LENGTH] = extent_along(prism->brep, prism->faces, frame.axes[1]);
    dimensions[DIMENSION_WIDTH] = extent_along(prism->brep, prism->faces, frame.axes[2]);
    vec_store(vec_scale(frame.axes[0], -1), feature->direction);
}

static void measure_along_axis(const struct prism *prism, struct feature *feature)
{
    struct frame frame = frame_along(prism->axis, prism_side_direction(prism, feature->kind));
    measure_outline(prism->brep, prism_plain_faces(prism), frame, feature);

    // The depth leaves out the cone of a drill's tip, as a hole's does.
    struct span span = brep_span(prism->brep, prism->faces, prism->axis);
    uint32_t floor = prism->floor;
    if (prism_has_floor(prism) && brep_surface(prism->brep, floor)->type == FACE_CONE)
        span.low = brep_span(prism->brep, one_face(&floor), prism->axis).high;
    feature->dimensions.of[DIMENSION_DEPTH] = span_length(span);
}

// The least radius of a cylindrical wall, which limits the cutter; or 0 if there is none.
static double tightest_radius(const struct prism *prism)
{
    double tightest = INFINITY;
    EACH_IN (wall, prism->round_walls, prism->round_count) {
        const struct surface *surface = brep_surface(prism->brep, *wall);
        if (surface->type == FACE_CYLINDER)
            tightest = fmin(tightest, surface->radius);
    }
    return isfinite(tightest) ? tightest : 0;
}

struct feature prism_measure(const struct prism *prism, struct prism_name name)
{
    assert(name.found);
    struct feature feature = {
        .kind = name.kind, .profile = name.profile, .through = name.through, .faces = prism->faces};

    if (!prism_has_floor(prism) && !prism_is_closed(prism) && name.kind != FEATURE_PASSAGE)
        measure_from_side(prism, &feature);
    else
        measure_along_axis(prism, &feature);

    feature.dimensions.of[DIMENSION_RADIUS] = tightest_radius(prism);
    return feature;
}
