#include "worker/match/shape/descriptor_search.h"

#include "common/base/memory.h"
#include "worker/match/shape/bundles.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

struct descriptor_query {
    const struct query *query;
    const struct kernels *kernels;
    struct likeness_weights weights;
    struct role_factors factors;
    bool has_graph;
    struct bundle_query for_bundles;
};

struct descriptor_scorer {
    const struct descriptor_query *query;
    struct nearest_descriptor nearest;
};

// The bins by which akin's method compares a descriptor.
static enum bin_set own_bin_set(const struct descriptor *descriptor)
{
    if (!descriptor_has_triangles(descriptor))
        return BINS_OF_OLD_RECORD;
    return descriptor_has_graph(descriptor) ? BINS_OF_SOLID : BINS_OF_MESH;
}

void descriptor_entry_add(struct buffer *summary, struct buffer *body,
                          const struct descriptor *descriptor, struct descriptor_use use)
{
    // No analysis gives that many. Only a record from elsewhere could, and loses the rest.
    if (use.explanation > UINT16_MAX)
        return;

    const enum bin_set sets[] = {own_bin_set(descriptor), BINS_OF_PAPER};
    EACH_IN (set, sets, (use.is_in_paper ? 2 : 1)) {
        // Sizes are divided by each other, so one that is infinite or next to nothing is stored as
        // 0.
        struct descriptor_tag tag = {
            .size = isnormal(descriptor->size) ? fabsf(descriptor->size) : 0,
            .role = {.bin_set = (uint8_t)*set, .is_partial = use.is_partial},
            .explanation = (uint16_t)use.explanation,
        };
        buffer_append(summary, &tag, sizeof tag);
        bin_set_copy(*set, descriptor, buffer_extend(body, bin_set_size(*set)));
    }
}

const char **history_node_names(struct arena *arena, const struct history *history,
                                struct ids nodes)
{
    const char **names = ARENA_ARRAY(arena, const char *, nodes.count);
    for (size_t i = 0; i < nodes.count; i++)
        names[i] = history->nodes[nodes.items[i] - 1].name;
    return names;
}

enum size_rule query_size_rule(const struct query *query)
{
    if (query->same_size)
        return SIZE_COUNTS_MUCH;
    return query->any_size ? SIZE_IGNORED : SIZE_COUNTS_A_LITTLE;
}

enum status descriptor_search_prepare(struct arena *arena, const struct query *query,
                                      const struct kernels *kernels,
                                      const struct descriptor_scoring *scoring,
                                      const void **prepared, struct error *error)
{
    bool paper = query->method == METHOD_PAPER;
    if (!(query->shape.size > 0) || (!paper && !descriptor_has_triangles(&query->shape)))
        return FAIL(error, STATUS_INVALID, "the query has no surface to sample");

    struct descriptor_query *made = ARENA_NEW(arena, struct descriptor_query);
    made->query = query;
    made->kernels = kernels;
    made->weights = paper ? paper_weights : scoring->weights;
    made->has_graph = descriptor_has_graph(&query->shape);
    for (enum bin_set set = 0; set < BIN_SET_COUNT; set++) {
        if (paper != (set == BINS_OF_PAPER))
            continue;
        made->factors.of[set][false] = scoring->whole_factor;
        made->factors.of[set][true] = scoring->partial_factor;
    }
    made->for_bundles = bundle_query_of(&query->shape, &made->weights, &made->factors);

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
    scorer->nearest.query = scorer->query->query;
    return scorer;
}

void descriptor_scorer_destroy(void *scorer)
{
    free(scorer);
}

// The kernels add up whole numbers, so every width of vector gives the same score.
static double score_histograms(const struct descriptor_query *query, enum bin_set set,
                               const uint8_t *bins, float size)
{
    const struct descriptor *own = &query->query->shape;
    uint32_t distances[HISTOGRAM_COUNT] = {0};
    if (set == BINS_OF_PAPER)
        distances[HISTOGRAM_D2] = bins_distance(own->bins, bins, HISTOGRAM_BINS);
    else
        query->kernels->histogram_distances(own->bins, bins, distances);
    return descriptor_score(&query->weights.outdated, distances, own->size, size);
}

// This is shapes_likeness, on the bins as an entry has them.
static double score_descriptor(const struct descriptor_query *query, enum bin_set set,
                               const uint8_t *bins, float size)
{
    if (set == BINS_OF_PAPER || set == BINS_OF_OLD_RECORD)
        return score_histograms(query, set, bins, size);

    const struct descriptor *own = &query->query->shape;
    const struct likeness_weights *weights = &query->weights;
    uint32_t triangles = bins_distance(own->triangles, bins, TRIANGLE_BINS);
    double loss = weights->size * size_difference(own->size, size);
    if (set == BINS_OF_SOLID && query->has_graph)
        loss += loss_of_solids(weights, triangles,
                               bins_distance(own->graph, bins + TRIANGLE_BINS, GRAPH_BINS));
    else
        loss += loss_without_graph(weights, triangles);
    return 1 - loss;
}

double descriptor_search_score(void *scorer, struct index_entry part, double cutoff)
{
    struct descriptor_scorer *own = scorer;
    const struct descriptor_query *query = own->query;
    const uint8_t *bins = part.body.data;
    double best = 0;
    (void)cutoff;
    own->nearest.part = part;

    EACH_IN (tag, entry_tags(part), entry_descriptor_count(part)) {
        // A descriptor scores no more than its factor.
        double factor = role_factor(&query->factors, tag->role);
        if (factor > best) {
            double score = score_descriptor(query, tag->role.bin_set, bins, tag->size) * factor;
            if (score > best) {
                best = score;
                own->nearest.tag = *tag;
            }
        }
        bins += bin_set_size(tag->role.bin_set);
    }
    return score_round(best);
}

struct nearest_descriptor descriptor_scorer_nearest(const void *scorer)
{
    const struct descriptor_scorer *own = scorer;
    assert(entry_descriptor_count(own->nearest.part) > 0);
    return own->nearest;
}
