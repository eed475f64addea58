// Finds grooves that follow any path, such as the seat of a gasket. The floor of one is walled all
// round and keeps one width. They are looked for before protrusions, since the island within a
// closed one is no boss.
//
//      .-----------.
//     |  .-------.  |
//     | |  island | |
//     |  '-------'  |
//      '-----------'
#include "worker/analyze/features/floor.h"

// How far a ray in the floor's plane runs before it meets one of the edges.
static double distance_across(const struct brep *brep, const struct floor *floor, struct ids edges,
                              struct vec from, struct vec direction)
{
    struct vec sideways = vec_cross(floor->up, direction);
    double nearest = INFINITY;
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &brep->edges[index];
        for (size_t i = 1; i < edge->point_count; i++) {
            struct vec a = vec_sub(edge->points[i - 1], from);
            struct vec b = vec_sub(edge->points[i], from);
            double off_a = vec_dot(a, sideways);
            double off_b = vec_dot(b, sideways);
            if ((off_a > 0) == (off_b > 0))
                continue;

            struct vec crossing = vec_step(a, vec_sub(b, a), off_a / (off_a - off_b));
            if (vec_dot(crossing, direction) > FIT_MARGIN)
                nearest = fmin(nearest, vec_dot(crossing, direction));
        }
    }
    return nearest;
}

// Whether most of the floor's edges, by length, have the floor that wide in front of their middles.
static bool keeps_width(const struct brep *brep, const struct floor *floor, struct ids edges,
                        double width)
{
    double agreeing = 0;
    double whole = 0;
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &brep->edges[index];
        size_t end = edge->point_count / 2;
        struct vec middle = vec_scale(vec_add(edge->points[end - 1], edge->points[end]), 0.5);
        double across =
            distance_across(brep, floor, edges, middle, floor_inwards(floor, edge, end));
        if (fabs(across - width) <= PATH_SAME_WIDTH * width)
            agreeing += edge->length;
        whole += edge->length;
    }
    return agreeing >= PATH_MIN_EVEN * whole;
}

// A band of length l and width w has the area l w. Its perimeter is 2 l if it closes on itself, and
// 2 l + 2 w if it has ends.
static double band_width(double area, double perimeter, bool is_closed)
{
    double half = perimeter / 2;
    if (is_closed)
        return area / half;
    return (half - sqrt(fmax(half * half - 4 * area, 0))) / 2;
}

// The farthest that a point of the face is from its centre.
static double reach_of(const struct brep *brep, uint32_t face)
{
    double reach = 0;
    EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count)
        reach = fmax(reach, vec_distance(*point, face_centre(brep, face)));
    return reach;
}

static void try_path(struct recognition *recognition, uint32_t plane)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    const struct face *record = &brep->part->faces[plane];
    struct ids edges = brep->faces[plane].edges;
    EACH_ID (edge, edges)
        if (!is_inner_corner(brep, &brep->edges[edge]))
            return;

    // A straight one is a pocket.
    struct floor floor = floor_of(recognition, plane);
    double width = band_width(record->area, record->perimeter, floor.islands.count > 0);
    double length = record->area / width;
    if (!floor.walled.count || !(length >= PATH_MIN_SLENDERNESS * width) ||
        record->perimeter < STROKE_MIN_PERIMETER * 2 * reach_of(brep, plane) ||
        !keeps_width(brep, &floor, edges, width))
        return;

    struct feature groove = {.kind = FEATURE_GROOVE, .profile = PROFILE_RECTANGULAR};
    struct ids faces = floor_walls_at(recognition, &floor, edges);
    ids_add(arena, &faces, plane);
    groove.faces = free_among(recognition, ids_sorted(arena, faces));

    // The radii at the foot of its walls belong to its width.
    if (floor.blends.count)
        width += 2 * extent_along(brep, floor.blends, floor.up);
    double depth = floor_depth(recognition, &floor, floor.walled);
    if (floor.islands.count)
        depth = fmin(depth, floor_depth(recognition, &floor, floor.islands));

    groove.dimensions.of[DIMENSION_LENGTH] = length;
    groove.dimensions.of[DIMENSION_WIDTH] = width;
    groove.dimensions.of[DIMENSION_DEPTH] = depth;
    vec_store(vec_scale(floor.up, -1), groove.direction);
    EACH_ID (edge, edges)
        recognition->in_groove[edge_beyond(&brep->edges[edge], plane)] = true;
    add_feature(recognition, groove);
}

void find_path_grooves(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (may_be_floor(recognition, face) && brep->faces[face].edges.count <= PATH_MAX_EDGES)
            try_path(recognition, face);
}
