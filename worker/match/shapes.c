// Shape and sub-part search: a part scores as its nearest descriptor does. The sketch is those
// descriptors, and the body says what each stands for.
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

// Parts with more different sub-parts keep the largest.
enum { MOST_SUBPARTS = 256 };

// A part that has the query's shape as it is comes before one that only simplifies to it.
static const double level_discount = 0.94;

struct entry {
    struct descriptor descriptor;
    uint32_t published; // the thesis's method has it too
};

struct likeness {
    const struct query *query;
    const struct kernels *kernels;
    struct blend blend;
    double simplified; // the factor on all but a part's first descriptor
};

struct scorer {
    const struct likeness *likeness;
    struct bytes body;
    size_t nearest;
};

static void add_entry(struct buffer *sketch, const struct descriptor *descriptor, bool published)
{
    buffer_append(sketch, &(struct entry){*descriptor, published}, sizeof(struct entry));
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
    EACH_IN (level, part->history.levels, part->history.level_count) {
        add_entry(sketch, &level->descriptor, !level->bare);
        pack_framed(body, &shape_match_schema,
                    &(struct shape_match){level->number,
                                          names_of(&arena, &part->history, level->left_out),
                                          level->left_out.count});
    }
    arena_clear(&arena);
}

// First all the solids and then all the surfaces, since a query reads only one of the two.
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
        add_entry(sketch, &subpart->solid, subpart->articulation);
        pack_framed(body, &subpart_match_schema,
                    &(struct subpart_match){subpart->id, subpart->subtractive,
                                            names_of(&arena, history, subpart->nodes),
                                            subpart->nodes.count, subpart->faces,
                                            subpart->attached_to});
    }
    for (size_t i = 0; i < count; i++)
        add_entry(sketch, &kept[i]->surface, kept[i]->articulation);
    arena_clear(&arena);
}

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    if (!(query->shape.size > 0))
        return FAIL(error, STATUS_INVALID, "the query has no surface to sample");
    struct likeness *likeness = ARENA_NEW(arena, struct likeness);
    *likeness = (struct likeness){
        query, kernels,
        query->method == METHOD_PAPER ? (struct blend){{[HISTOGRAM_D2] = 1}, 0}
        : query->kind == SEARCH_SHAPE ? blend_for_shapes(query->any_size)
                                      : blend_for_subparts(query->any_size),
        query->method == METHOD_AKIN && query->kind == SEARCH_SHAPE ? level_discount : 1};
    *prepared = likeness;
    return STATUS_OK;
}

// The kernels count whole numbers, so every width gives the same score.
static double best_score(const struct likeness *likeness, struct bytes sketch, size_t *nearest)
{
    const struct query *query = likeness->query;
    size_t count = sketch.size / sizeof(struct entry) / (query->kind == SEARCH_SUBPART ? 2 : 1);
    const struct entry *entries = (const struct entry *)sketch.data +
                                  (query->open && query->kind == SEARCH_SUBPART ? count : 0);
    double best = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t distances[HISTOGRAM_COUNT];
        if (query->method == METHOD_PAPER && !entries[i].published)
            continue;
        likeness->kernels->distances(query->shape.bins, entries[i].descriptor.bins, distances);
        double score = blend_score(&likeness->blend, distances, query->shape.size,
                                   entries[i].descriptor.size) *
                       (i ? likeness->simplified : 1);
        *nearest = score > best ? i : *nearest;
        best = score > best ? score : best;
    }
    return best;
}

static float bound(const void *prepared, struct bytes sketch)
{
    return (float)best_score(prepared, sketch, &(size_t){0}) + 1e-5F;
}

static void *begin(const void *prepared)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->likeness = prepared;
    return scorer;
}

static double score(void *context, struct indexed part, double floor)
{
    struct scorer *scorer = context;
    (void)floor;
    scorer->body = part.body;
    return score_round(best_score(scorer->likeness, part.sketch, &scorer->nearest));
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    const struct scorer *scorer = context;
    if (scorer->likeness->query->kind == SEARCH_SHAPE)
        unpack_framed(arena, scorer->body, scorer->nearest, &shape_match_schema,
                      hit->shape = ARENA_NEW(arena, struct shape_match));
    else
        unpack_framed(arena, scorer->body, scorer->nearest, &subpart_match_schema,
                      hit->subpart = ARENA_NEW(arena, struct subpart_match));
}

const struct search_method shape_method = {index_levels, prepare, bound,  begin,
                                           free,         score,   explain};
const struct search_method subpart_method = {index_subparts, prepare, bound,  begin,
                                             free,           score,   explain};
