// Owns the working memory of each step of a match, and runs the steps in turn.
#include "worker/match/feature/matcher.h"

#include "common/base/memory.h"
#include "worker/match/feature/copy_search.h"
#include "worker/match/feature/edge_bounds.h"
#include "worker/match/feature/greedy_search.h"
#include "worker/match/feature/lone_faces.h"
#include "worker/match/feature/paper_search.h"
#include "worker/match/feature/thresholds.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

// The working memory is made for a quarter more faces than a part needs, and this many besides, so
// that it seldom has to be made again.
enum { SPARE_FRACTION = 4, SPARE_FACES = 128 };

// What is known about the last match, apart from its mapping.
struct match_outcome {
    bool is_mapped;    // false where the part was given up
    bool cut_short;    // a budget ran out, so a better match may exist
    uint32_t isolated; // the faces that the paper's repair dropped
};

struct matcher {
    const struct feature_query *query;
    struct match_outcome outcome;

    // The rest lives in the arena, and serves parts with fewer faces than the capacity.
    struct arena arena;
    size_t capacity;
    struct pair_weights weights;
    struct face_mapping mapping;

    // Only for the paper's method.
    struct paper_search *paper_search;

    // Only for akin's.
    struct edge_bounds bounds;
    struct copy_search *copy_search;
    struct greedy_search *greedy_search;
    struct lone_faces *lone_faces;
};

struct matcher *matcher_new(const struct feature_query *query)
{
    struct matcher *matcher = NEW(struct matcher);
    matcher->query = query;
    return matcher;
}

void matcher_destroy(struct matcher *matcher)
{
    arena_clear(&matcher->arena);
    free(matcher);
}

// Replaces the working memory with enough for a part that has this many faces.
static void reserve_memory(struct matcher *matcher, size_t face_count)
{
    const struct feature_query *query = matcher->query;
    struct arena *arena = &matcher->arena;
    size_t capacity = face_count + face_count / SPARE_FRACTION + SPARE_FACES;

    arena_clear(arena);
    matcher->capacity = capacity;
    matcher->weights = pair_weights_new(arena, query, capacity);
    matcher->mapping = face_mapping_new(arena, query, capacity);

    if (query->paper) {
        matcher->paper_search = paper_search_new(arena, query, capacity);
    } else {
        matcher->bounds = edge_bounds_new(arena, query, capacity);
        matcher->copy_search = copy_search_new(arena, query);
        matcher->greedy_search = greedy_search_new(arena, query, capacity);
        matcher->lone_faces = lone_faces_new(arena, query, capacity);
    }
}

// The sum of shares that a bound has to reach for a part to be worth matching.
static double sum_needed(const struct feature_query *query, double cutoff)
{
    return (cutoff - BOUND_MARGIN) * (double)query->face_count;
}

bool matcher_could_reach(struct matcher *matcher, const struct graph *part, double cutoff)
{
    matcher->outcome = (struct match_outcome){0};
    if (part->face_count >= matcher->capacity)
        reserve_memory(matcher, part->face_count);

    // The paper's score does not go by adjacencies, so the edge bounds do not hold for it.
    if (matcher->query->paper)
        return true;
    return edge_bounds_reach(&matcher->bounds, part, sum_needed(matcher->query, cutoff));
}

static void map_by_paper(struct matcher *matcher, double needed)
{
    if (paper_search_bound(matcher->paper_search, &matcher->weights) < needed)
        return;

    uint32_t dropped =
        paper_search_run(matcher->paper_search, &matcher->weights, &matcher->mapping);
    matcher->outcome = (struct match_outcome){
        .is_mapped = true,
        .cut_short = dropped > 0,
        .isolated = dropped,
    };
}

static void map_by_akin(struct matcher *matcher, double needed)
{
    const struct pair_weights *weights = &matcher->weights;
    const struct edge_bounds *bounds = &matcher->bounds;
    struct face_mapping *mapping = &matcher->mapping;
    face_mapping_clear(mapping, matcher->query, weights->part);

    struct copy_result copy =
        copy_search_run(matcher->copy_search, weights, bounds->star_sum, mapping);
    if (!copy.found) {
        greedy_search_run(matcher->greedy_search, weights, bounds, (float)needed, mapping);
        lone_faces_place(matcher->lone_faces, weights, mapping);
    }
    matcher->outcome = (struct match_outcome){.is_mapped = true, .cut_short = copy.cut_short};
}

double matcher_score(struct matcher *matcher, const struct graph *part, double cutoff)
{
    const struct feature_query *query = matcher->query;
    if (!matcher_could_reach(matcher, part, cutoff))
        return 0;

    double needed = sum_needed(query, cutoff);
    pair_weights_fill(&matcher->weights, part);
    if (query->paper)
        map_by_paper(matcher, needed);
    else
        map_by_akin(matcher, needed);
    if (!matcher->outcome.is_mapped)
        return 0;

    double sum = 0;
    for (uint32_t q = 0; q < query->face_count; q++)
        sum += face_mapping_share(&matcher->mapping, &matcher->weights, q);

    // A trial may have been given up that would have come to about the sum needed. So a sum is
    // surely the one that a full search finds only if it is clearly above that.
    double least_sure_sum = needed + BOUND_MARGIN * (double)query->face_count / 2;
    if (sum < least_sure_sum)
        return 0;
    return fmin(score_round(sum / (double)query->face_count), 1);
}

const struct face_mapping *matcher_mapping(const struct matcher *matcher)
{
    assert(matcher->outcome.is_mapped);
    return &matcher->mapping;
}

void matcher_explain(const struct matcher *matcher, struct arena *arena, struct hit *hit)
{
    const struct graph *query = matcher->query->graph;
    const struct pair_weights *weights = &matcher->weights;
    const struct face_mapping *mapping = matcher_mapping(matcher);
    struct feature_match *match = ARENA_NEW(arena, struct feature_match);

    uint32_t kept_links = 0;
    for (uint32_t q = 0; q < query->face_count; q++) {
        int32_t t = mapping->targets[q];
        if (t == UNPAIRED)
            continue;

        struct face_pair pair = {
            .query = graph_faces(query)[q].id,
            .target = graph_faces(weights->part)[t].id,
            .weight = score_round(face_mapping_share(mapping, weights, q)),
            .differences = process_differences(matcher->query, weights->part, arena, q, (size_t)t),
        };
        *ARENA_PUSH(arena, match->faces, match->face_count) = pair;
        kept_links += face_mapping_kept_edges(mapping, weights, q);
    }

    match->adjacencies = query->link_count / EDGE_ENDS;
    match->adjacencies_kept = kept_links / EDGE_ENDS;
    match->isolated = matcher->outcome.isolated;
    hit->feature = match;
    hit->cut_short = matcher->outcome.cut_short;
}
