// Sub-part search finds the parts that have the query's shape as one of their pieces (chapter 5 of
// Li's thesis). Each sub-part has two descriptors: one of it as a closed solid, for a query that is
// a solid, and one of its faces alone, for a query of picked faces.
//
// A part's entry has first all the solids, and then all the surfaces in the same order. Each
// sub-part has one struct subpart_match as the explanation of both.
#include "common/codec/pack.h"
#include "worker/match/shape/bundles.h"
#include "worker/match/shape/descriptor_search.h"

#include <string.h>

// A part with more different sub-parts keeps the largest, so that its entry stays small.
enum { MOST_SUBPARTS = 256 };

enum { DESCRIPTORS_PER_SUBPART = 2 };

static bool subparts_are_equal(const struct subpart *a, const struct subpart *b)
{
    return a->solid.size == b->solid.size && a->articulation == b->articulation &&
           memcmp(a->surface.bins, b->surface.bins, sizeof a->surface.bins) == 0;
}

// Lists the sub-parts to be searched, the largest first, and gives their number. It passes over
// those of size 0, and those that equal the one before, such as all but one of a row of pins.
static size_t choose_subparts(struct arena *arena, const struct history *history,
                              const struct subpart *kept[MOST_SUBPARTS])
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, history->subpart_count);
    for (uint32_t i = 0; i < history->subpart_count; i++)
        order[i] = (struct keyed){.key = -history->subparts[i].solid.size, .id = i};
    keyed_sort(order, history->subpart_count);

    size_t count = 0;
    for (size_t i = 0; i < history->subpart_count && count < MOST_SUBPARTS; i++) {
        const struct subpart *subpart = &history->subparts[order[i].id];
        bool is_repeat = count > 0 && subparts_are_equal(kept[count - 1], subpart);
        if (subpart->solid.size > 0 && !is_repeat) {
            kept[count] = subpart;
            count++;
        }
    }
    return count;
}

// The thesis has only the sub-parts that hang on an articulation point.
static uint32_t role_of_solid(const struct subpart *subpart)
{
    return subpart->articulation ? 0 : ROLE_AKIN_ONLY;
}

static void index_subparts(const struct part *part, struct buffer *summary, struct buffer *body)
{
    struct arena arena = {0};
    const struct subpart *kept[MOST_SUBPARTS];
    size_t count = choose_subparts(&arena, &part->history, kept);

    for (size_t i = 0; i < count; i++)
        descriptor_entry_add(summary, body, &kept[i]->solid, role_of_solid(kept[i]));
    for (size_t i = 0; i < count; i++)
        descriptor_entry_add(summary, body, &kept[i]->surface,
                             role_of_solid(kept[i]) | ROLE_PARTIAL);

    for (size_t i = 0; i < count; i++) {
        const struct subpart *subpart = kept[i];
        struct subpart_match explanation = {
            .subpart = subpart->id,
            .subtractive = subpart->subtractive,
            .features = history_node_names(&arena, &part->history, subpart->nodes),
            .feature_count = subpart->nodes.count,
            .faces = subpart->faces,
            .attached_to = subpart->attached_to,
        };
        pack_framed(body, &subpart_match_schema, &explanation);
    }
    arena_clear(&arena);
}

static void make_bundles(const struct index_entry *parts, size_t count, struct bundle_list *bundles)
{
    const bool any_size = false;
    struct term_weights weights = term_weights_for_subparts(any_size);
    bundles_make(parts, count, &weights, bundles);
}

// A solid is compared only with solids, and picked faces only with surfaces.
static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    struct descriptor_scoring scoring = {.weights = term_weights_for_subparts(query->any_size)};
    if (query->open)
        scoring.partial_factor = 1;
    else
        scoring.whole_factor = 1;
    return descriptor_search_prepare(arena, query, kernels, &scoring, prepared, error);
}

static void explain(void *scorer, struct arena *arena, struct hit *hit)
{
    struct nearest_descriptor nearest = descriptor_scorer_nearest(scorer);
    size_t subpart_count = entry_descriptor_count(nearest.part) / DESCRIPTORS_PER_SUBPART;
    hit->subpart = ARENA_NEW(arena, struct subpart_match);
    unpack_framed(arena, entry_explanations(nearest.part), nearest.index % subpart_count,
                  &subpart_match_schema, hit->subpart);
}

const struct search_method subpart_method = {
    .index = index_subparts,
    .prepare = prepare,
    .bound = descriptor_search_bound,
    .scorer_new = descriptor_scorer_new,
    .scorer_destroy = descriptor_scorer_destroy,
    .score = descriptor_search_score,
    .explain = explain,
    .make_bundles = make_bundles,
    .open_bundle = descriptor_search_open_bundle,
};
