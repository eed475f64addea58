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

// The largest plane that does not lie across the axis, or NO_FACE.
static uint32_t largest_flat_wall(const struct prism *prism)
{
    uint32_t largest = NO_FACE;
    double largest_area = 0;

    EACH_ID (face, prism->faces) {
        const struct surface *surface = brep_surface(prism->brep, face);
        if (surface->type != FACE_PLANE || directions_parallel(surface->axis, prism->axis))
            continue;

        double area = sideways_area(prism, &prism->brep->faces[face]);
        if (area > largest_area) {
            largest = face;
            largest_area = area;
        }
    }
    return largest;
}

// The way in which the walls look, taken together. It is not of unit length.
static struct vec opening_direction(const struct prism *prism)
{
    struct vec sum = {0};
    if (prism->flat_count) {
        for (size_t i = 0; i < prism->flat_count; i++)
            sum = vec_add(sum, prism_wall_normal(prism, i));
        return sum;
    }

    struct vec centre = brep_centre(prism->brep, prism->faces);
    EACH_IN (wall, prism->round_walls, prism->round_count)
        sum = vec_sub(sum, surface_radial(brep_surface(prism->brep, *wall), centre));
    return sum;
}

// A direction across the axis for the box to follow. It is the normal of the largest flat wall,
// where there is one. A round step has none, and takes the stock's sides.
static struct vec side_direction(const struct prism *prism, enum feature_kind kind)
{
    uint32_t wall = largest_flat_wall(prism);
    if (wall != NO_FACE)
        return brep_surface(prism->brep, wall)->axis;

    struct vec direction = opening_direction(prism);
    if (kind == FEATURE_STEP && prism_has_floor(prism) && !prism->flat_count)
        EACH_IN (axis, prism->brep->frame.axes, 3)
            if (directions_square(*axis, prism->axis))
                direction = *axis;
    return direction;
}

static void measure_from_side(const struct prism *prism, struct feature *feature)
{
    struct vec outwards = feature->kind == FEATURE_SLOT ? opening_direction(prism)
                                                        : side_direction(prism, feature->kind);
    struct frame frame = frame_along(vec_unit(outwards), prism->axis);

    double *dimensions = feature->dimensions.of;
    dimensions[DIMENSION_DEPTH] = extent_along(prism->brep, prism->faces, frame.axes[0]);
    dimensions[DIMENSION_LENGTH] = extent_along(prism->brep, prism->faces, frame.axes[1]);
    dimensions[DIMENSION_WIDTH] = extent_along(prism->brep, prism->faces, frame.axes[2]);
    vec_store(vec_scale(frame.axes[0], -1), feature->direction);
}

static void measure_along_axis(const struct prism *prism, struct feature *feature)
{
    struct frame frame = frame_along(prism->axis, side_direction(prism, feature->kind));
    double first = extent_along(prism->brep, prism->faces, frame.axes[1]);
    double second = extent_along(prism->brep, prism->faces, frame.axes[2]);

    double *dimensions = feature->dimensions.of;
    dimensions[DIMENSION_DEPTH] = extent_along(prism->brep, prism->faces, prism->axis);
    dimensions[DIMENSION_LENGTH] = fmax(first, second);
    dimensions[DIMENSION_WIDTH] = fmin(first, second);
    vec_store(vec_scale(prism->axis, -1), feature->direction);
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

    if (prism->round_count)
        feature.dimensions.of[DIMENSION_RADIUS] =
            brep_surface(prism->brep, prism->round_walls[0])->radius;
    return feature;
}
