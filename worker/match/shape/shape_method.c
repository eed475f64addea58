// Shape search finds the parts that look like the query as a whole (chapter 4 of Li's thesis). A
// part has a descriptor for each of its levels: the part as it is, and then with more and more of
// its features left out. So a rough model can find a detailed part. A part of several solids also
// has one for each of its bodies. Each descriptor has a struct shape_match as its explanation.
#include "common/codec/pack.h"
#include "worker/match/shape/bundles.h"
#include "worker/match/shape/descriptor_search.h"
#include "worker/match/shape/explanations.h"

// akin multiplies a simplified level's score by this, so that a part which has the query's shape as
// it is comes before one that only simplifies to it.
static const double SIMPLIFIED_FACTOR = 0.96;

static void index_levels(const struct part *part, struct buffer *summary, struct buffer *body)
{
    const struct history *history = &part->history;
    size_t explanation_count = 0;
    EACH_IN (level, history->levels, history->level_count) {
        struct descriptor_use use = {.is_partial = level != history->levels,
                                     .is_in_paper = !level->bare,
                                     .explanation = explanation_count++};
        descriptor_entry_add(summary, body, &level->descriptor, use);
    }
    EACH_IN (solid, part->bodies, part->body_count)
        if (solid->shape.size > 0)
            descriptor_entry_add(summary, body, &solid->shape,
                                 (struct descriptor_use){.explanation = explanation_count++});

    struct arena arena = {0};
    struct buffer frames = {0};
    EACH_IN (level, history->levels, history->level_count) {
        struct shape_match explanation = {
            .level = level->number,
            .left_out = history_node_names(&arena, history, level->left_out),
            .left_out_count = level->left_out.count,
        };
        pack_framed(&frames, &shape_match_schema, &explanation);
    }
    EACH_IN (solid, part->bodies, part->body_count)
        if (solid->shape.size > 0)
            pack_framed(&frames, &shape_match_schema, &(struct shape_match){.body = solid->name});
    explanations_append(&frames, body);
    arena_clear(&arena);
}

static void make_bundles(const struct index_entry *parts, size_t count, struct bundle_list *bundles)
{
    struct likeness_weights weights = likeness_weights_for_shapes(SIZE_COUNTS_A_LITTLE);
    bundles_make(parts, count, &weights, bundles);
}

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    enum size_rule rule = query_size_rule(query);
    struct descriptor_scoring scoring = {
        .whole = {.weights = likeness_weights_for_shapes(rule), .factor = 1},
        .partial = {.weights = likeness_weights_for_levels(rule),
                    .factor = query->method == METHOD_PAPER ? 1 : SIMPLIFIED_FACTOR},
    };
    return descriptor_search_prepare(arena, query, kernels, &scoring, prepared, error);
}

static void explain(void *scorer, struct arena *arena, struct hit *hit)
{
    struct nearest_descriptor nearest = descriptor_scorer_nearest(scorer);
    hit->shape = ARENA_NEW(arena, struct shape_match);
    explanations_read(arena, nearest.part, nearest.tag.explanation, &shape_match_schema,
                      hit->shape);
}

const struct search_method shape_method = {
    .index = index_levels,
    .prepare = prepare,
    .bound = descriptor_search_bound,
    .scorer_new = descriptor_scorer_new,
    .scorer_destroy = descriptor_scorer_destroy,
    .score = descriptor_search_score,
    .explain = explain,
    .explains_late = true,
    .make_bundles = make_bundles,
    .open_bundle = descriptor_search_open_bundle,
    .ignores_bundles = descriptor_search_ignores_bundles,
};
