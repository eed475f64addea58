// Finds a copy of the query by backtracking: every face alike, and every adjacency kept.
#include "worker/match/feature/state.h"

#include <string.h>

enum { STEP_BUDGET = 2000000 };

struct hunt {
    struct matcher *matcher;
    float least; // weight of a face that counts as alike
    long steps;
};

static bool fits(const struct hunt *hunt, uint32_t q, uint32_t t)
{
    const struct matcher *matcher = hunt->matcher;
    const struct graph *query = matcher->pattern->graph;
    if (matcher->used[t] || matcher->weights[pair_index(matcher, q, t)] < hunt->least)
        return false;
    for (uint32_t l = graph_faces(query)[q].first_link; l < graph_faces(query)[q + 1].first_link;
         l++) {
        uint32_t link = graph_links(query)[l];
        int32_t u = matcher->target[link_face(link)];
        if (u >= 0 && graph_edge(matcher->part, t, (uint32_t)u) != (int)link_convexity(link))
            return false;
    }
    return true;
}

// Of the faces that q's placed neighbours lie on, the one with the fewest neighbours; or -1.
static int32_t anchor_of(const struct matcher *matcher, uint32_t q)
{
    const struct graph *query = matcher->pattern->graph;
    int32_t anchor = -1;
    for (uint32_t l = graph_faces(query)[q].first_link; l < graph_faces(query)[q + 1].first_link;
         l++) {
        int32_t u = matcher->target[link_face(graph_links(query)[l])];
        if (u >= 0 && (anchor < 0 || degree_of(matcher->part, (uint32_t)u) <
                                         degree_of(matcher->part, (uint32_t)anchor)))
            anchor = u;
    }
    return anchor;
}

// The i-th face that could lie beside the anchor, or -1 past the last.
static int32_t option(const struct matcher *matcher, int32_t anchor, uint32_t i)
{
    if (anchor < 0)
        return i < matcher->n ? (int32_t)i : -1;
    if (i >= degree_of(matcher->part, (uint32_t)anchor))
        return -1;
    return (int32_t)link_face(
        graph_links(matcher->part)[graph_faces(matcher->part)[anchor].first_link + i]);
}

// The unplaced face with the fewest places left, which fails soonest. `order` holds each face's
// number of places in the whole part.
static uint32_t most_constrained(struct hunt *hunt)
{
    const struct matcher *matcher = hunt->matcher;
    uint32_t best = 0, fewest = UINT32_MAX;
    for (uint32_t q = 0; q < matcher->m && fewest > 1; q++) {
        if (matcher->target[q] >= 0)
            continue;
        int32_t anchor = anchor_of(matcher, q), t;
        uint32_t places = anchor < 0 ? matcher->order[q] + (uint32_t)matcher->n : 0;
        for (uint32_t i = 0;
             anchor >= 0 && places < fewest && (t = option(matcher, anchor, i)) >= 0;
             i++, hunt->steps--)
            places += fits(hunt, q, (uint32_t)t);
        if (places < fewest) {
            best = q;
            fewest = places;
        }
    }
    return best;
}

static bool extend(struct hunt *hunt, size_t placed)
{
    struct matcher *matcher = hunt->matcher;
    if (placed == matcher->m)
        return true;
    uint32_t q = most_constrained(hunt);
    int32_t anchor = anchor_of(matcher, q), t;
    for (uint32_t i = 0; (t = option(matcher, anchor, i)) >= 0 && hunt->steps-- > 0; i++) {
        if (!fits(hunt, q, (uint32_t)t))
            continue;
        matcher->target[q] = t;
        matcher->used[t] = true;
        if (extend(hunt, placed + 1))
            return true;
        matcher->target[q] = -1;
        matcher->used[t] = false;
    }
    return false;
}

bool match_copy(struct matcher *matcher)
{
    // The same numbers; the same part, turned; the same part from another exporter.
    static const float thresholds[] = {0.9999997F, 0.9995F, 0.99F};
    memset(matcher->used, 0, matcher->n);
    for (size_t q = 0; q < matcher->m; q++)
        matcher->target[q] = -1;
    for (size_t i = 0; i < COUNT_OF(thresholds); i++) {
        bool possible = matcher->star_bound >= (thresholds[i] - 1e-4F) * (float)matcher->m;
        for (size_t q = 0; q < matcher->m && possible; q++) {
            matcher->order[q] = 0;
            for (size_t t = 0; t < matcher->n; t++)
                matcher->order[q] += matcher->weights[pair_index(matcher, q, t)] >= thresholds[i];
            possible = matcher->order[q] > 0;
        }
        struct hunt hunt = {matcher, thresholds[i], STEP_BUDGET};
        if (possible && extend(&hunt, 0))
            return true;
        matcher->cut_short |= hunt.steps <= 0;
    }
    return false;
}
