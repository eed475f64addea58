// Shape and sub-part search: a part scores as its nearest descriptor does. Its body has the
// descriptors' bins, and then what each stands for.
#include "common/base/memory.h"
#include "common/codec/pack.h"
#include "common/shape/descriptors.h"
#include "worker/match/shape/bundles.h"

#include <stdlib.h>
#include <string.h>

// Parts with more different sub-parts keep the largest.
enum { MOST_SUBPARTS = 256 };

// A part that has the query's shape as it is comes before one that only simplifies to it.
static const double level_discount = 0.94;

struct likeness {
    const struct query *query;
    const struct kernels *kernels;
    struct term_weights weights;
    struct gauge gauge;
};

struct scorer {
    const struct likeness *likeness;
    struct bytes meanings;
    size_t nearest;
};

static void add_descriptor(struct buffer *sketch, struct buffer *body,
                           const struct descriptor *descriptor, bool pared, bool published)
{
    struct tag tag = {isnormal(descriptor->size) ? fabsf(descriptor->size) : 0,
                      (pared ? ROLE_PARED : 0) | (published ? 0 : ROLE_UNPUBLISHED)};
    buffer_append(sketch, &tag, sizeof tag);
    buffer_append(body, descriptor->bins, sizeof descriptor->bins);
}

static const char **names_of(struct arena *arena, const struct history *history, struct ids nodes)
{
    const char **names = ARENA_ARRAY(arena, const char *, nodes.count);
    for (size_t i = 0; i < nodes.count; i++)
        names[i] = history->nodes[nodes.items[i] - 1].name;
    return names;
}

static void index_levels(const struct part *part, struct buffer *sketch, struct buffer *body)
{
    struct arena arena = {0};
    EACH_IN (level, part->history.levels, part->history.level_count)
        add_descriptor(sketch, body, &level->descriptor, level != part->history.levels,
                       !level->bare);
    EACH_IN (level, part->history.levels, part->history.level_count)
        pack_framed(body, &shape_match_schema,
                    &(struct shape_match){level->number,
                                          names_of(&arena, &part->history, level->left_out),
                                          level->left_out.count});
    arena_clear(&arena);
}

// First all the solids, and then all the surfaces in the same order.
static void index_subparts(const struct part *part, struct buffer *sketch, struct buffer *body)
{
    const struct history *history = &part->history;
    const struct subpart *kept[MOST_SUBPARTS];
    struct arena arena = {0};
    struct keyed *order = ARENA_ARRAY(&arena, struct keyed, history->subpart_count);
    size_t count = 0;
    for (uint32_t i = 0; i < history->subpart_count; i++)
        order[i] = (struct keyed){-history->subparts[i].solid.size, i};
    keyed_sort(order, history->subpart_count);
    for (size_t i = 0; i < history->subpart_count && count < MOST_SUBPARTS && order[i].key < 0;
         i++) {
        const struct subpart *subpart = &history->subparts[order[i].id];
        if (count && kept[count - 1]->solid.size == subpart->solid.size &&
            kept[count - 1]->articulation == subpart->articulation &&
            memcmp(kept[count - 1]->surface.bins, subpart->surface.bins,
                   sizeof subpart->surface.bins) == 0)
            continue;
        kept[count++] = subpart;
        add_descriptor(sketch, body, &subpart->solid, false, subpart->articulation);
    }
    for (size_t i = 0; i < count; i++)
        add_descriptor(sketch, body, &kept[i]->surface, true, kept[i]->articulation);
    for (size_t i = 0; i < count; i++) {
        const struct subpart *subpart = kept[i];
        pack_framed(body, &subpart_match_schema,
                    &(struct subpart_match){subpart->id, subpart->subtractive,
                                            names_of(&arena, history, subpart->nodes),
                                            subpart->nodes.count, subpart->faces,
                                            subpart->attached_to});
    }

    arena_clear(&arena);
}

static void bundle_levels(const struct indexed *parts, size_t count, struct bundling *bundling)
{
    struct term_weights weights = term_weights_for_shapes(false);
    bundles_make(parts, count, &weights, bundling);
}

static void bundle_subparts(const struct indexed *parts, size_t count, struct bundling *bundling)
{
    struct term_weights weights = term_weights_for_subparts(false);
    bundles_make(parts, count, &weights, bundling);
}

static double factor_of(const struct query *query, uint32_t role)
{
    bool paper = query->method == METHOD_PAPER, pared = role & ROLE_PARED;
    if (paper && role & ROLE_UNPUBLISHED)
        return 0;
    if (query->kind == SEARCH_SUBPART)
        return pared == query->open;
    return pared && !paper ? level_discount : 1;
}

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    if (!(query->shape.size > 0))
        return FAIL(error, STATUS_INVALID, "the query has no surface to sample");
    struct likeness *likeness = ARENA_NEW(arena, struct likeness);
    *likeness = (struct likeness){
        .query = query,
        .kernels = kernels,
        .weights = query->method == METHOD_PAPER ? (struct term_weights){{[HISTOGRAM_D2] = 1}, 0}
                   : query->kind == SEARCH_SHAPE ? term_weights_for_shapes(query->any_size)
                                                 : term_weights_for_subparts(query->any_size)};
    likeness->gauge = gauge_for(&query->shape, &likeness->weights);
    for (uint32_t role = 0; role < ROLE_COUNT; role++)
        likeness->gauge.factors[role] = factor_of(query, role);
    *prepared = likeness;
    return STATUS_OK;
}

static float bound(const void *prepared, struct bytes sketch)
{
    return bundle_bound(&((const struct likeness *)prepared)->gauge, sketch);
}

static size_t unbundle(const void *prepared, struct indexed bundle, double floor, uint32_t *parts)
{
    return bundle_open(&((const struct likeness *)prepared)->gauge, bundle, floor, parts);
}

static void *begin(const void *prepared)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->likeness = prepared;
    return scorer;
}

// The kernels count whole numbers, so every width gives the same score.
static double score(void *context, struct indexed part, double floor)
{
    struct scorer *scorer = context;
    const struct likeness *likeness = scorer->likeness;
    const struct query *query = likeness->query;
    const struct tag *tags = (const struct tag *)part.sketch.data;
    size_t count = part.sketch.size / sizeof *tags, whole = count * sizeof query->shape.bins,
           meaning_count = query->kind == SEARCH_SUBPART ? count / 2 : count;
    double best = 0;
    (void)floor;
    scorer->meanings = (struct bytes){part.body.data + whole, part.body.size - whole};
    for (size_t i = 0; i < count; i++) {
        uint32_t distances[HISTOGRAM_COUNT];
        double factor = likeness->gauge.factors[tags[i].role];
        if (factor <= best)
            continue;
        likeness->kernels->distances(query->shape.bins,
                                     part.body.data + i * sizeof query->shape.bins, distances);
        double score =
            descriptor_score(&likeness->weights, distances, query->shape.size, tags[i].size) *
            factor;
        if (score > best) {
            best = score;
            scorer->nearest = i < meaning_count ? i : i - meaning_count;
        }
    }
    return score_round(best);
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    const struct scorer *scorer = context;
    if (scorer->likeness->query->kind == SEARCH_SHAPE)
        unpack_framed(arena, scorer->meanings, scorer->nearest, &shape_match_schema,
                      hit->shape = ARENA_NEW(arena, struct shape_match));
    else
        unpack_framed(arena, scorer->meanings, scorer->nearest, &subpart_match_schema,
                      hit->subpart = ARENA_NEW(arena, struct subpart_match));
}

const struct search_method shape_method = {index_levels, prepare, bound,         begin,   free,
                                           score,        explain, bundle_levels, unbundle};
const struct search_method subpart_method = {
    index_subparts, prepare, bound, begin, free, score, explain, bundle_subparts, unbundle};
