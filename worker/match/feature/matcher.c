#include "common/base/memory.h"
#include "worker/match/assignment.h"
#include "worker/match/feature/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Covers the rounding of bounds, which are summed in single precision.
static const double margin = 1e-4;

struct matcher *matcher_new(const struct pattern *pattern)
{
    struct matcher *matcher = NEW(struct matcher);
    matcher->pattern = pattern;
    matcher->m = pattern->graph->face_count;
    return matcher;
}

void matcher_destroy(struct matcher *matcher)
{
    arena_clear(&matcher->arena);
    free(matcher);
}

static void make_room(struct matcher *matcher)
{
    struct arena *arena = &matcher->arena;
    size_t m = matcher->m, n = matcher->capacity = matcher->n + matcher->n / 4 + 128;
    arena_clear(arena);
    matcher->target = ARENA_ARRAY(arena, int32_t, m);
    matcher->trial = ARENA_ARRAY(arena, int32_t, m);
    matcher->order = ARENA_ARRAY(arena, uint32_t, m);
    size_t width = matcher->pattern->width;
    matcher->weights = lined_up(arena, width * n * sizeof(float));
    matcher->promise = lined_up(arena, width * n * sizeof(float));
    matcher->gain = lined_up(arena, width * n * sizeof(float));
    matcher->rows = ARENA_ARRAY(arena, float, (m * n));
    matcher->frontier = ARENA_ARRAY(arena, uint32_t, n + 1);
    matcher->in_frontier = ARENA_ARRAY(arena, bool, n);
    matcher->open = ARENA_ARRAY(arena, float, width);
    matcher->gains = lined_up(arena, n * sizeof(struct end_gains));
    matcher->reach = lined_up(arena, n * sizeof(struct end_gains));
    matcher->edge_best = ARENA_ARRAY(arena, float, (matcher->pattern->lane_sets * EDGE_LANES));
    matcher->edge_limit = ARENA_ARRAY(arena, float, (matcher->pattern->lane_sets * EDGE_LANES));
    matcher->face_best = ARENA_ARRAY(arena, float, width);
    matcher->used = ARENA_ARRAY(arena, bool, n);
    matcher->assignment_room = arena_alloc(arena, assignment_room(m, n), 1);
}

// akin's score is a sum over the adjacencies that are kept. Here each takes its best place alone.
static float edge_bound(struct matcher *matcher)
{
    const struct pattern *pattern = matcher->pattern;
    float sum = (float)pattern->lone_count;
    for (const struct edge_lanes *lanes = pattern->lanes;
         lanes < pattern->lanes + pattern->lane_sets; lanes++) {
        float *best = &matcher->edge_best[(lanes - pattern->lanes) * EDGE_LANES];
        pattern->kernels->reach(lanes, matcher->part, matcher->gains, matcher->reach, best);
        for (size_t lane = 0; lane < lanes->count; lane++)
            sum += best[lane];
    }
    return matcher->edge_bound = sum;
}

// Here each face takes its best place with half of all its adjacencies, which is a pair's promise.
// It follows edge_bound, whose last set of lanes is still in `reach`, and leaves the first there.
static float star_bound(struct matcher *matcher)
{
    const struct pattern *pattern = matcher->pattern;
    size_t n = matcher->n;
    float ignored[EDGE_LANES];
    memset(matcher->promise, 0, pattern->width * n * sizeof(float));
    for (size_t set = pattern->lane_sets; set-- > 0;) {
        const struct edge_lanes *lanes = &pattern->lanes[set];
        if (set + 1 < pattern->lane_sets)
            pattern->kernels->reach(lanes, matcher->part, matcher->gains, matcher->reach, ignored);
        for (size_t end = 0; end < 2; end++)
            for (size_t lane = 0; lane < lanes->count; lane++) {
                float *column = &matcher->promise[lanes->ends[end].face[lane]];
                for (size_t t = 0; t < n; t++)
                    column[t * pattern->width] += matcher->reach[t].end[end][lane] / 2;
            }
    }
    return matcher->star_bound =
               (float)pattern->lone_count + best_of_each(matcher, matcher->promise);
}

static double share_of(const struct matcher *matcher, uint32_t q)
{
    if (!matcher->pattern->paper)
        return structure_share(matcher, matcher->target, q);
    return matcher->target[q] < 0 ? 0
                                  : matcher->weights[pair_index(matcher, q, matcher->target[q])];
}

bool matcher_could_reach(struct matcher *matcher, const struct graph *part, double floor)
{
    matcher->part = part;
    matcher->n = part->face_count;
    matcher->cut_short = false;
    matcher->isolated = 0;
    if (matcher->n >= matcher->capacity)
        make_room(matcher);
    double needed = (floor - margin) * (double)matcher->m;
    return matcher->pattern->paper ||
           (edge_bound(matcher) >= needed && star_bound(matcher) >= needed);
}

double matcher_score(struct matcher *matcher, const struct graph *part, double floor)
{
    double needed = (floor - margin) * (double)matcher->m;
    bool paper = matcher->pattern->paper;
    if (!matcher_could_reach(matcher, part, floor))
        return 0;
    weights_fill(matcher);
    if (paper && best_of_each(matcher, matcher->weights) < needed)
        return 0;
    if (paper)
        match_paper(matcher);
    else if (!match_copy(matcher))
        match_structure(matcher, (float)needed);
    double sum = 0;
    for (uint32_t q = 0; q < matcher->m; q++)
        sum += share_of(matcher, q);
    return sum < needed + margin * (double)matcher->m / 2
               ? 0
               : fmin(score_round(sum / (double)matcher->m), 1);
}

void matcher_explain(const struct matcher *matcher, struct arena *arena, struct hit *hit)
{
    const struct graph *query = matcher->pattern->graph;
    struct feature_match *match = hit->feature = ARENA_NEW(arena, struct feature_match);
    hit->cut_short = matcher->cut_short;
    match->isolated = matcher->isolated;
    match->adjacencies = query->link_count / 2;
    for (uint32_t q = 0; q < matcher->m; q++) {
        int32_t t = matcher->target[q];
        if (t < 0)
            continue;
        *ARENA_PUSH(arena, match->faces, match->face_count) = (struct face_pair){
            graph_faces(query)[q].id, graph_faces(matcher->part)[t].id,
            score_round(share_of(matcher, q)), weights_differences(matcher, arena, q, (size_t)t)};
        match->adjacencies_kept += kept_adjacencies(matcher, matcher->target, q);
    }
    match->adjacencies_kept /= 2;
}
