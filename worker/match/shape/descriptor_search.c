#include "worker/match/shape/descriptor_search.h"

#include "common/base/memory.h"
#include "worker/match/shape/bundles.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

struct descriptor_query {
    const struct query *query;
    const struct kernels *kernels;
    struct bundle_query by_role;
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
        // Sizes are divided by each other, so one that is infinite or next to nothing becomes 0.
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
    for (enum bin_set set = 0; set < BIN_SET_COUNT; set++) {
        if (paper != (set == BINS_OF_PAPER))
            continue;
        const struct role_scoring *const roles[] = {&scoring->whole, &scoring->partial};
        for (size_t i = 0; i < COUNT_OF(roles); i++)
            made->by_role.roles[set][i] = role_query_of(
                &query->shape, set, paper ? &paper_weights : &roles[i]->weights, roles[i]->factor);
    }

    *prepared = made;
    return STATUS_OK;
}

float descriptor_search_bound(const void *prepared, struct bytes summary)
{
    const struct descriptor_query *query = prepared;
    return bundle_bound(&query->by_role, summary);
}

size_t descriptor_search_open_bundle(const void *prepared, struct index_entry bundle, double cutoff,
                                     uint32_t *parts)
{
    const struct descriptor_query *query = prepared;
    return bundle_open(&query->by_role, bundle, cutoff, parts);
}

// The bundles of one role follow each other.
bool descriptor_search_ignores_bundles(const void *prepared, struct bytes first, struct bytes last)
{
    const struct descriptor_query *query = prepared;
    const struct role_query *role =
        query_for_role(&query->by_role, ((const struct bundle_summary *)first.data)->role);
    return role->factor == 0 &&
           role ==
               query_for_role(&query->by_role, ((const struct bundle_summary *)last.data)->role);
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

// This is shapes_likeness, on the bins as an entry has them. The kernels add up whole numbers, so
// every width of vector gives the same score.
static double score_descriptor(const struct descriptor_query *query,
                               const struct folded_comparison *comparison, const uint8_t *bins,
                               float size)
{
    const struct descriptor *own = &query->query->shape;
    const struct likeness_weights *weights = &comparison->weights;
    if (comparison->set == BINS_OF_PAPER || comparison->set == BINS_OF_OLD_RECORD) {
        uint32_t distances[HISTOGRAM_COUNT] = {0};
        if (comparison->set == BINS_OF_PAPER)
            distances[HISTOGRAM_D2] = bins_distance(own->bins, bins, HISTOGRAM_BINS);
        else
            query->kernels->histogram_distances(own->bins, bins, distances);
        return descriptor_score(&weights->outdated, distances, own->size, size);
    }

    uint32_t triangles = bins_distance(own->triangles, bins, TRIANGLE_BINS);
    double loss = weights->size * size_difference(own->size, size);
    if (comparison->set == BINS_OF_SOLID)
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
        const struct role_query *role = query_for_role(&query->by_role, tag->role);
        if (role->factor > best) {
            double score =
                score_descriptor(query, &role->comparison, bins, tag->size) * role->factor;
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
