// Sub-part search finds the parts that have the query's shape as one of their pieces (chapter 5 of
// Li's thesis). Each sub-part has two descriptors: one of it as a closed solid, for a query that is
// a solid, and one of its faces alone, for a query of picked faces.
//
// Each sub-part has one struct subpart_explanation for both.
#include "common/codec/pack.h"
#include "worker/match/shape/bundles.h"
#include "worker/match/shape/descriptor_search.h"
#include "worker/match/shape/explanations.h"

#include <string.h>

// A part with more different sub-parts keeps the largest, so that its entry stays small.
enum { MOST_SUBPARTS = 256 };

struct subpart_explanation {
    struct subpart_match match; // without its transform
    struct shape_frame solid_frame;
    struct shape_frame surface_frame;
};

extern const struct schema subpart_explanation_schema;
SCHEMA(subpart_explanation, SCHEMA_ROW,
       FIELD(subpart_explanation, match, .schema = &subpart_match_schema),
       FIELD(subpart_explanation, solid_frame, .schema = &shape_frame_schema),
       FIELD(subpart_explanation, surface_frame, .schema = &shape_frame_schema));

static bool subparts_are_equal(const struct subpart *a, const struct subpart *b)
{
    return a->solid.size == b->solid.size && a->articulation == b->articulation &&
           memcmp(a->surface.bins, b->surface.bins, sizeof a->surface.bins) == 0;
}

// Lists the sub-parts to be searched, the largest first, and gives their number. It passes over
// those of size 0, and all but one of those that are equal, such as a row of pins. The analysis
// leaves the triangles out of such a repeat; in an old record it is known by the one before it.
static size_t choose_subparts(struct arena *arena, const struct part *part,
                              const struct subpart *kept[MOST_SUBPARTS])
{
    const struct history *history = &part->history;
    bool marks_repeats = descriptor_has_triangles(&history->as_subpart);
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, history->subpart_count);
    for (uint32_t i = 0; i < history->subpart_count; i++)
        order[i] = (struct keyed){.key = -history->subparts[i].solid.size, .id = i};
    keyed_sort(order, history->subpart_count);

    size_t count = 0;
    for (size_t i = 0; i < history->subpart_count && count < MOST_SUBPARTS; i++) {
        const struct subpart *subpart = &history->subparts[order[i].id];
        bool is_repeat = marks_repeats ? !descriptor_has_triangles(&subpart->solid)
                                       : count > 0 && subparts_are_equal(kept[count - 1], subpart);
        if (subpart->solid.size > 0 && !is_repeat) {
            kept[count] = subpart;
            count++;
        }
    }
    return count;
}

static void index_subparts(const struct part *part, struct buffer *summary, struct buffer *body)
{
    struct arena arena = {0};
    struct buffer frames = {0};
    const struct subpart *kept[MOST_SUBPARTS];
    size_t count = choose_subparts(&arena, part, kept);

    for (size_t i = 0; i < count; i++) {
        // The thesis has only the sub-parts that hang on an articulation point.
        struct descriptor_use use = {.is_in_paper = kept[i]->articulation, .explanation = i};
        descriptor_entry_add(summary, body, &kept[i]->solid, use);
        use.is_partial = true;
        descriptor_entry_add(summary, body, &kept[i]->surface, use);
    }

    for (size_t i = 0; i < count; i++) {
        const struct subpart *subpart = kept[i];
        struct subpart_explanation explanation = {
            .match = {.subpart = subpart->id,
                      .subtractive = subpart->subtractive,
                      .features = history_node_names(&arena, &part->history, subpart->nodes),
                      .feature_count = subpart->nodes.count,
                      .faces = subpart->faces,
                      .attached_to = subpart->attached_to},
            .solid_frame = subpart->solid.frame,
            .surface_frame = subpart->surface.frame,
        };
        pack_framed(&frames, &subpart_explanation_schema, &explanation);
    }
    explanations_append(&frames, body);
    arena_clear(&arena);
}

static void make_bundles(const struct index_entry *parts, size_t count, struct bundle_list *bundles)
{
    struct likeness_weights weights = likeness_weights_for_subparts(SIZE_COUNTS_A_LITTLE);
    bundles_make(parts, count, &weights, bundles);
}

// A solid is compared only with solids, and picked faces only with surfaces.
static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    struct role_scoring compared = {
        .weights = likeness_weights_for_subparts(query_size_rule(query)), .factor = 1};
    struct descriptor_scoring scoring = {0};
    if (query->open)
        scoring.partial = compared;
    else
        scoring.whole = compared;
    return descriptor_search_prepare(arena, query, kernels, &scoring, prepared, error);
}

static void explain(void *scorer, struct arena *arena, struct hit *hit)
{
    struct nearest_descriptor nearest = descriptor_scorer_nearest(scorer);
    struct subpart_explanation *explanation = ARENA_NEW(arena, struct subpart_explanation);
    explanations_read(arena, nearest.part, nearest.tag.explanation, &subpart_explanation_schema,
                      explanation);
    hit->subpart = &explanation->match;

    const struct descriptor *shape = &nearest.query->shape;
    const struct shape_frame *frame =
        nearest.tag.role.is_partial ? &explanation->surface_frame : &explanation->solid_frame;
    double scale = nearest.query->any_size ? nearest.tag.size / shape->size : 1;
    shape_frames_transform(&shape->frame, frame, scale, hit->subpart->transform);
}

const struct search_method subpart_method = {
    .index = index_subparts,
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
