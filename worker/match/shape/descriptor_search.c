#include "worker/match/shape/descriptor_search.h"

#include "common/base/memory.h"
#include "worker/match/shape/bundles.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

struct descriptor_query {
    const struct descriptor *descriptor;
    const struct kernels *kernels;
    struct term_weights weights;
    double role_factors[ROLE_COUNT];
    struct bundle_query for_bundles;
};

struct descriptor_scorer {
    const struct descriptor_query *query;
    struct nearest_descriptor nearest;
};

void descriptor_entry_add(struct buffer *summary, struct buffer *body,
                          const struct descriptor *descriptor, uint32_t role)
{
    assert(role < ROLE_COUNT);

    // Sizes are divided by each other, so one that is infinite or next to nothing is stored as 0.
    struct descriptor_tag tag = {
        .size = isnormal(descriptor->size) ? fabsf(descriptor->size) : 0,
        .role = role,
    };
    buffer_append(summary, &tag, sizeof tag);
    buffer_append(body, descriptor->bins, DESCRIPTOR_BYTES);
}

const char **history_node_names(struct arena *arena, const struct history *history,
                                struct ids nodes)
{
    const char **names = ARENA_ARRAY(arena, const char *, nodes.count);
    for (size_t i = 0; i < nodes.count; i++)
        names[i] = history->nodes[nodes.items[i] - 1].name;
    return names;
}

static double role_factor(const struct descriptor_scoring *scoring, bool paper, uint32_t role)
{
    if (paper && (role & ROLE_AKIN_ONLY))
        return 0;
    return (role & ROLE_PARTIAL) ? scoring->partial_factor : scoring->whole_factor;
}

enum status descriptor_search_prepare(struct arena *arena, const struct query *query,
                                      const struct kernels *kernels,
                                      const struct descriptor_scoring *scoring,
                                      const void **prepared, struct error *error)
{
    static const struct term_weights d2_alone = {.histograms = {[HISTOGRAM_D2] = 1}};
    if (!(query->shape.size > 0))
        return FAIL(error, STATUS_INVALID, "the query has no surface to sample");

    bool paper = query->method == METHOD_PAPER;
    struct descriptor_query *made = ARENA_NEW(arena, struct descriptor_query);
    made->descriptor = &query->shape;
    made->kernels = kernels;
    made->weights = paper ? d2_alone : scoring->weights;
    for (uint32_t role = 0; role < ROLE_COUNT; role++)
        made->role_factors[role] = role_factor(scoring, paper, role);
    made->for_bundles = bundle_query_of(&query->shape, &made->weights, made->role_factors);

    *prepared = made;
    return STATUS_OK;
}

float descriptor_search_bound(const void *prepared, struct bytes summary)
{
    const struct descriptor_query *query = prepared;
    return bundle_bound(&query->for_bundles, summary);
}

size_t descriptor_search_open_bundle(const void *prepared, struct index_entry bundle, double cutoff,
                                     uint32_t *parts)
{
    const struct descriptor_query *query = prepared;
    return bundle_open(&query->for_bundles, bundle, cutoff, parts);
}

void *descriptor_scorer_new(const void *prepared)
{
    struct descriptor_scorer *scorer = NEW(struct descriptor_scorer);
    scorer->query = prepared;
    return scorer;
}

void descriptor_scorer_destroy(void *scorer)
{
    free(scorer);
}

// The kernels add up whole numbers, so every width of vector gives the same score.
static double score_descriptor(const struct descriptor_query *query, const uint8_t *bins,
                               float size)
{
    uint32_t distances[HISTOGRAM_COUNT];
    query->kernels->histogram_distances(query->descriptor->bins, bins, distances);
    return descriptor_score(&query->weights, distances, query->descriptor->size, size);
}

double descriptor_search_score(void *scorer, struct index_entry part, double cutoff)
{
    struct descriptor_scorer *own = scorer;
    const struct descriptor_query *query = own->query;
    const struct descriptor_tag *tags = entry_tags(part);
    double best = 0;
    (void)cutoff;
    own->nearest.part = part;

    for (size_t i = 0; i < entry_descriptor_count(part); i++) {
        // A descriptor scores no more than its factor.
        double factor = query->role_factors[tags[i].role];
        if (factor <= best)
            continue;

        double score = score_descriptor(query, entry_bins(part, i), tags[i].size) * factor;
        if (score > best) {
            best = score;
            own->nearest.index = i;
        }
    }
    return score_round(best);
}

struct nearest_descriptor descriptor_scorer_nearest(const void *scorer)
{
    const struct descriptor_scorer *own = scorer;
    assert(own->nearest.index < entry_descriptor_count(own->nearest.part));
    return own->nearest;
}
