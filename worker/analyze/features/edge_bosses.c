// Finds bosses that stand on the outline of a face, and so on no loop of their own. The foot of one
// is a chain of inner corners that runs at least half way round it, and seen from above it
// is smaller than the face that it stands on.
//
//     +-----------------+
//     |              .--+-.      Seen from above, the boss overhangs the plate's edge.
//     |             ( boss )
//     |              '--+-'
//     +-----------------+
#include "worker/analyze/features/floor.h"

// The floor's walled edges, in chains that their vertices join; each under its first edge's place.
static const struct ids *list_chains(const struct recognition *recognition,
                                     const struct floor *floor)
{
    struct arena *arena = recognition->arena;
    size_t count = floor->walled.count;
    struct keyed *ends = ARENA_ARRAY(arena, struct keyed, 2 * count);
    for (uint32_t i = 0; i < count; i++) {
        const struct brep_edge *edge = &recognition->brep->edges[floor->walled.items[i]];
        for (size_t end = 0; end < 2; end++)
            ends[(size_t)2 * i + end] = (struct keyed){.key = edge->vertices[end], .id = i};
    }
    keyed_sort(ends, 2 * count);

    uint32_t *partition = partition_new(arena, count);
    for (size_t i = 1; i < 2 * count; i++)
        if (ends[i].key == ends[i - 1].key)
            partition_join(partition, ends[i].id, ends[i - 1].id);

    struct ids *chains = partition_sets(arena, partition, count);
    EACH_IN (chain, chains, count)
        EACH_IN (edge, chain->items, chain->count)
            *edge = floor->walled.items[*edge];
    return chains;
}

static bool runs_round_boss(const struct recognition *recognition, const struct floor *floor,
                            struct ids chain)
{
    struct gaze gaze = floor_gaze(recognition, floor, chain);
    return gaze_spread(&gaze) > FIT_MARGIN && gaze_opening(&gaze) <= EDGE_BOSS_MAX_OPENING;
}

// All that is joined to the walls and lies wholly above the floor, or overhangs it. It is none, if
// that is too much.
static struct ids faces_above(const struct recognition *recognition, const struct floor *floor,
                              struct ids walls)
{
    const struct brep *brep = recognition->brep;
    double level = vec_dot(face_centre(brep, floor->face), floor->up);
    struct ids faces = ids_sorted(recognition->arena, walls);

    // The list grows while it is walked.
    EACH_ID (face, faces) {
        if (faces.count > EDGE_BOSS_MAX_FACES)
            return (struct ids){0};

        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t next = edge_beyond(edge, face);
            bool may_pass = is_free(recognition, next) || recognition->is_blend[next];
            if (!may_pass || is_on_any_inner_loop(brep, edge) || lists_face(faces, next) ||
                brep->faces[next].edges.count > CONTOUR_MAX_EDGES)
                continue;
            double lowest = brep_span(brep, one_face(&next), floor->up).low;
            bool is_underside =
                vec_dot(normal_beyond(edge, face), floor->up) < -NOTCH_RIM_MIN_COSINE &&
                edge->convexity == CONVEX && lowest > level - FIT_MARGIN;
            if (lowest > level + FIT_MARGIN || is_underside)
                ids_add(recognition->arena, &faces, next);
        }
    }
    return ids_sorted(recognition->arena, faces);
}

// The area that the faces cover, seen from above.
static double area_from_above(const struct brep *brep, struct ids faces, struct vec up)
{
    double area = 0;
    EACH_ID (face, faces)
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count)
            area += fmax(vec_dot(triangle_area(triangle), up), 0);
    return area;
}

static void try_chain(struct recognition *recognition, const struct floor *floor, struct ids chain)
{
    const struct brep *brep = recognition->brep;
    if (!chain.count || !runs_round_boss(recognition, floor, chain))
        return;

    struct ids above = faces_above(recognition, floor, floor_walls_at(recognition, floor, chain));
    struct ids faces = free_among(recognition, above);
    double area = area_from_above(brep, above, floor->up);
    if (faces.count < 2 || area <= 0 || !is_clearly_more(face_area(brep, floor->face), area))
        return;

    EACH_ID (edge, chain)
        recognition->is_foot[edge] = true;
    add_boss(recognition, faces, floor->up);

    // A wall that overhangs runs on down past the floor, yet the boss is as high as it stands out.
    double *height =
        &recognition->features[recognition->feature_count - 1].dimensions.of[DIMENSION_HEIGHT];
    double level = vec_dot(face_centre(brep, floor->face), floor->up);
    *height = fmin(*height, rounded_size(brep_span(brep, faces, floor->up).high - level));
}

static bool is_round_foot(const struct recognition *recognition, const struct floor *floor,
                          struct ids chain)
{
    EACH_ID (edge, chain)
        if (!is_shaft(brep_surface(recognition->brep, floor_wall_at(recognition, floor, edge))))
            return false;
    return true;
}

static void take_edge_bosses(struct recognition *recognition, bool only_round)
{
    for (uint32_t face = 0; face < recognition->brep->face_count; face++) {
        if (!may_be_floor(recognition, face))
            continue;
        struct floor floor = floor_of(recognition, face);
        const struct ids *chains = list_chains(recognition, &floor);
        EACH_IN (chain, chains, floor.walled.count)
            if (!only_round || is_round_foot(recognition, &floor, *chain))
                try_chain(recognition, &floor, *chain);
    }
}

void find_round_edge_bosses(struct recognition *recognition)
{
    take_edge_bosses(recognition, true);
}

void find_edge_bosses(struct recognition *recognition)
{
    take_edge_bosses(recognition, false);
}
