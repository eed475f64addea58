// Shape and sub-part search: a part scores as its nearest descriptor does. The sketch has those
// descriptors at half their size. The body has them whole, and then what each stands for.
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

// Parts with more different sub-parts keep the largest.
enum { MOST_SUBPARTS = 256 };
enum { CACHE_LINE = 64, READ_AHEAD = 4096 };

// A part that has the query's shape as it is comes before one that only simplifies to it.
static const double level_discount = 0.94;

// A folded bin is the sum of FOLD, which can't add to a difference. D2 stays whole: near shapes
// differ in it from one bin to the next, which folding would hide.
enum { FOLD = 4, FOLDED_BINS = BINS / FOLD };

struct entry {
    uint8_t d2[BINS], folded[HISTOGRAM_COUNT - HISTOGRAM_EDGES][FOLDED_BINS];
    float size;
    uint32_t published; // the thesis's method has it too
};

struct likeness {
    const struct query *query;
    const struct kernels *kernels;
    struct blend blend;
    double simplified; // the factor on all but a part's first descriptor
    struct entry entry;
    float loss_per_step[HISTOGRAM_COUNT];
};

struct scorer {
    const struct likeness *likeness;
    struct bytes meanings;
    size_t nearest;
};

static struct entry entry_of(const struct descriptor *descriptor, bool published)
{
    struct entry entry = {.size = descriptor->size, .published = published};
    memcpy(entry.d2, descriptor->bins, BINS);
    for (size_t i = BINS; i < sizeof descriptor->bins; i++) {
        uint8_t *bin = &entry.folded[i / BINS - HISTOGRAM_EDGES][i % BINS / FOLD];
        *bin = *bin + descriptor->bins[i] < UINT8_MAX ? (uint8_t)(*bin + descriptor->bins[i])
                                                      : UINT8_MAX;
    }
    return entry;
}

static void add_entry(struct buffer *sketch, struct buffer *body,
                      const struct descriptor *descriptor, bool published)
{
    struct entry entry = entry_of(descriptor, published);
    buffer_append(sketch, &entry, sizeof entry);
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
        add_entry(sketch, body, &level->descriptor, !level->bare);
    EACH_IN (level, part->history.levels, part->history.level_count)
        pack_framed(body, &shape_match_schema,
                    &(struct shape_match){level->number,
                                          names_of(&arena, &part->history, level->left_out),
                                          level->left_out.count});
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
        add_entry(sketch, body, &subpart->solid, subpart->articulation);
    }
    for (size_t i = 0; i < count; i++)
        add_entry(sketch, body, &kept[i]->surface, kept[i]->articulation);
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

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    if (!(query->shape.size > 0))
        return FAIL(error, STATUS_INVALID, "the query has no surface to sample");
    struct likeness *likeness = ARENA_NEW(arena, struct likeness);
    *likeness = (struct likeness){
        query,
        kernels,
        query->method == METHOD_PAPER ? (struct blend){{[HISTOGRAM_D2] = 1}, 0}
        : query->kind == SEARCH_SHAPE ? blend_for_shapes(query->any_size)
                                      : blend_for_subparts(query->any_size),
        query->method == METHOD_AKIN && query->kind == SEARCH_SHAPE ? level_discount : 1,
        entry_of(&query->shape, true),
        {0}};
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++)
        likeness->loss_per_step[which] = (float)blend_loss_per_step(&likeness->blend, which);
    *prepared = likeness;
    return STATUS_OK;
}

// The entries that the query is compared with, as places in the sketch.
static size_t first_entry(const struct query *query, struct bytes sketch, size_t *count)
{
    *count = sketch.size / sizeof(struct entry) >> (query->kind == SEARCH_SUBPART);
    return query->open && query->kind == SEARCH_SUBPART ? *count : 0;
}

// Compilers make one vector instruction of each sixteen bins.
static inline float distance(const uint8_t *a, const uint8_t *b, size_t count)
{
    int sum = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return (float)sum;
}

static float bound(const void *prepared, struct bytes sketch)
{
    const struct likeness *likeness = prepared;
    const struct entry *ours = &likeness->entry;
    size_t count;
    const struct entry *theirs =
        (const struct entry *)sketch.data + first_entry(likeness->query, sketch, &count);
    float best = 0, factor = 1;
    // A sub-part search skips half of each sketch, which hides from the processor what comes next.
    for (size_t at = 0; likeness->query->kind == SEARCH_SUBPART && at < sketch.size;
         at += CACHE_LINE)
        __builtin_prefetch(sketch.data + at + READ_AHEAD);
    for (; count--; theirs++, factor = (float)likeness->simplified) {
        float smaller = ours->size < theirs->size ? ours->size : theirs->size,
              larger = ours->size > theirs->size ? ours->size : theirs->size,
              score = 1 - (float)likeness->blend.size * (1 - smaller / larger);
        score -= likeness->loss_per_step[HISTOGRAM_D2] * distance(ours->d2, theirs->d2, BINS);
#pragma GCC unroll 3
        for (size_t i = 0; i < COUNT_OF(ours->folded); i++)
            score -= likeness->loss_per_step[HISTOGRAM_EDGES + i] *
                     distance(ours->folded[i], theirs->folded[i], FOLDED_BINS);
        best = score * factor > best ? score * factor : best;
    }
    return best + 1e-5F;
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
    const struct entry *entries = (const struct entry *)part.sketch.data;
    size_t count, first = first_entry(query, part.sketch, &count),
                  whole = part.sketch.size / sizeof *entries * sizeof query->shape.bins;
    double best = 0;
    (void)floor;
    scorer->meanings = (struct bytes){part.body.data + whole, part.body.size - whole};
    for (size_t i = 0; i < count; i++) {
        uint32_t distances[HISTOGRAM_COUNT];
        if (query->method == METHOD_PAPER && !entries[first + i].published)
            continue;
        likeness->kernels->distances(
            query->shape.bins, part.body.data + (first + i) * sizeof query->shape.bins, distances);
        double score =
            blend_score(&likeness->blend, distances, query->shape.size, entries[first + i].size) *
            (i ? likeness->simplified : 1);
        scorer->nearest = score > best ? i : scorer->nearest;
        best = score > best ? score : best;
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

const struct search_method shape_method = {index_levels, prepare, bound,  begin,
                                           free,         score,   explain};
const struct search_method subpart_method = {index_subparts, prepare, bound,  begin,
                                             free,           score,   explain};
