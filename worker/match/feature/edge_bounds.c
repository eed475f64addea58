#include "worker/match/feature/edge_bounds.h"

#include "worker/match/feature/weights.h"

#include <string.h>

struct edge_bounds edge_bounds_new(struct arena *arena, const struct feature_query *query,
                                   size_t capacity)
{
    return (struct edge_bounds){
        .query = query,
        .edge_best = ARENA_ARRAY(arena, float, (query->edges.set_count * EDGE_LANES)),
        .edge_best_on_face = kernel_array_new(arena, capacity, sizeof(struct lane_gains)),
        .stars = kernel_array_new(arena, query->width * capacity, sizeof(float)),
        .star_best = ARENA_ARRAY(arena, float, query->width),
        .workspace = kernel_array_new(arena, capacity, sizeof(struct lane_gains)),
    };
}

// Fills `edge_best` for one set of adjacencies, and overwrites `edge_best_on_face` with theirs.
static void bound_set(struct edge_bounds *bounds, const struct graph *part, size_t set)
{
    const struct feature_query *query = bounds->query;
    query->kernels->bound_edges(&query->edges.lanes[set], part, bounds->workspace,
                                bounds->edge_best_on_face, &bounds->edge_best[set * EDGE_LANES]);
}

static void find_edge_bound(struct edge_bounds *bounds, const struct graph *part)
{
    const struct feature_query *query = bounds->query;
    float sum = (float)query->components.lone_faces;
    for (size_t set = 0; set < query->edges.set_count; set++) {
        bound_set(bounds, part, set);

        const float *best = &bounds->edge_best[set * EDGE_LANES];
        for (size_t lane = 0; lane < query->edges.lanes[set].count; lane++)
            sum += best[lane];
    }
    bounds->edge_sum = sum;
}

// Adds half of each adjacency's best gain on each face to the star of the query face at that end.
// The lanes must be those of the set that was bounded last.
static void add_to_stars(struct edge_bounds *bounds, const struct edge_lanes *lanes,
                         size_t part_faces)
{
    const size_t width = bounds->query->width;
    for (size_t end = 0; end < EDGE_ENDS; end++) {
        for (size_t lane = 0; lane < lanes->count; lane++) {
            float *column = &bounds->stars[lanes->ends[end].face[lane]];
            for (size_t t = 0; t < part_faces; t++)
                column[t * width] += bounds->edge_best_on_face[t].end[end][lane] / 2;
        }
    }
}

// `edge_best_on_face` holds one set at a time, and find_edge_bound has left the last one there. So
// this goes backwards, which saves bounding that set again and leaves the first for the greedy
// search. A query with no more than EDGE_LANES adjacencies has only one set.
static void find_star_bound(struct edge_bounds *bounds, const struct graph *part)
{
    const struct feature_query *query = bounds->query;
    const size_t set_count = query->edges.set_count;
    memset(bounds->stars, 0, query->width * part->face_count * sizeof *bounds->stars);

    for (size_t done = 0; done < set_count; done++) {
        size_t set = set_count - 1 - done;
        if (done > 0)
            bound_set(bounds, part, set);
        add_to_stars(bounds, &query->edges.lanes[set], part->face_count);
    }

    float sum = pair_matrix_maxima(query, bounds->stars, part->face_count, bounds->star_best);
    bounds->star_sum = (float)query->components.lone_faces + sum;
}

bool edge_bounds_reach(struct edge_bounds *bounds, const struct graph *part, double needed)
{
    find_edge_bound(bounds, part);
    if (bounds->edge_sum < needed)
        return false;

    find_star_bound(bounds, part);
    return bounds->star_sum >= needed;
}
