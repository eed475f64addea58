// Measures sets of faces. topology.c has the rest of brep.h.
#include "worker/analyze/brep.h"

#include <assert.h>

double brep_area(const struct brep *brep, struct ids faces)
{
    double area = 0;
    EACH_ID (face, faces)
        area += brep->part->faces[face].area;
    return area;
}

struct vec brep_centre(const struct brep *brep, struct ids faces)
{
    double area = fmax(brep_area(brep, faces), LEAST_DIVISOR);
    struct vec centre = {0};
    EACH_ID (index, faces) {
        const struct face *face = &brep->part->faces[index];
        centre = vec_step(centre, vec_from(face->centre), face->area / area);
    }
    return centre;
}

// Widens a span to the crests of a cylinder that lies across the direction. A crest is the line
// where it reaches furthest, and mostly lies between the points of the mesh. The face includes one
// wherever a triangle has corners on both sides of the plane through the axis and the direction.
//
//             crest
//           _.--+--._            ^ direction
//         a-----|-----b          |
//               |                +--> sideways
//              axis
static void include_crests(const struct brep_face *face, struct vec direction, struct span *span)
{
    const struct surface *cylinder = &face->surface;
    struct vec sideways = vec_cross(cylinder->axis, direction);
    double axis_height = vec_dot(cylinder->origin, direction);

    EACH_IN (triangle, face->triangles, face->triangle_count) {
        struct span across = span_empty();
        span_include(&across, vec_dot(vec_sub(triangle->a, cylinder->origin), sideways));
        span_include(&across, vec_dot(vec_sub(triangle->b, cylinder->origin), sideways));
        span_include(&across, vec_dot(vec_sub(triangle->c, cylinder->origin), sideways));
        if (across.low < 0 && across.high > 0) {
            double above_axis = vec_dot(surface_radial(cylinder, triangle->a), direction);
            span_include(span, axis_height + copysign(cylinder->radius, above_axis));
        }
    }
}

struct span brep_span(const struct brep *brep, struct ids faces, struct vec direction)
{
    struct span span = span_empty();
    EACH_ID (index, faces) {
        const struct brep_face *face = &brep->faces[index];
        EACH_IN (point, face->points, face->point_count)
            span_include(&span, vec_dot(*point, direction));
        if (face->surface.type == FACE_CYLINDER && directions_square(face->surface.axis, direction))
            include_crests(face, direction, &span);
    }
    return span;
}

double brep_turn(struct arena *arena, const struct brep *brep, struct ids faces,
                 const struct surface *about)
{
    struct frame frame = frame_along(about->axis, vec_at(0, 0, 0));
    struct keyed *angles = NULL;
    size_t count = 0;
    EACH_ID (face, faces) {
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count) {
            struct vec local = frame_coordinates(&frame, vec_sub(*point, about->origin));
            bool is_off_axis = hypot(local.y, local.z) > FIT_MARGIN;
            if (is_off_axis)
                ARENA_PUSH(arena, angles, count)->key = atan2(local.z, local.y);
        }
    }
    if (count == 0)
        return 0;

    // The first gap is the one from the last angle round to the first.
    keyed_sort(angles, count);
    double widest_gap = angles[0].key + 2 * M_PI - angles[count - 1].key;
    for (size_t i = 1; i < count; i++)
        widest_gap = fmax(widest_gap, angles[i].key - angles[i - 1].key);
    return 2 * M_PI - widest_gap;
}

struct ids brep_ids(struct arena *arena, const struct brep *brep, struct ids indices)
{
    // The faces ascend by id, so sorting their indices sorts their ids.
    struct ids ids = ids_sorted(arena, indices);
    EACH_IN (item, ids.items, ids.count)
        *item = brep->part->faces[*item].id;
    return ids;
}

uint32_t brep_index(const struct brep *brep, uint32_t id)
{
    const struct face *face = part_face(brep->part, id);
    assert(face);
    return (uint32_t)(face - brep->part->faces);
}

struct ids brep_indices(struct arena *arena, const struct brep *brep, struct ids ids)
{
    struct ids indices = {0};
    EACH_ID (id, ids)
        ids_add(arena, &indices, brep_index(brep, id));
    return indices;
}
