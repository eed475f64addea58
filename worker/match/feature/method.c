// Feature search as a worker runs it. Another scale, or a further place, is a match against a
// changed copy of the part.
#include "worker/match/method.h"

#include "common/base/memory.h"
#include "worker/match/feature/state.h"

#include <stdlib.h>
#include <string.h>

enum { SCALES = 3, MOST_PLACES = 256 };

// The share of a hit's score that a further place has to reach.
static const double least_share = 0.99;

struct scorer {
    struct matcher *matcher;
    struct buffer copy;
    double scale;
};

static int by_code(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

// The sketch has each different code once. The body has the folded graph, and then the whole.
static void index_graph(const struct part *part, struct buffer *sketch, struct buffer *body)
{
    struct buffer whole = {0};
    graph_build(part, &whole);
    const struct graph *graph = (const struct graph *)whole.data;
    graph_fold(graph, body);
    buffer_append(body, whole.data, whole.size);
    uint64_t *codes = NEW_ARRAY(uint64_t, graph->face_count + 1);
    for (size_t i = 0; i < graph->face_count; i++)
        codes[i] = graph_code(&graph_faces(graph)[i]);
    qsort(codes, graph->face_count, sizeof *codes, by_code);
    for (size_t i = 0; i < graph->face_count; i++)
        if (!i || codes[i] != codes[i - 1])
            buffer_append(sketch, &codes[i], sizeof *codes);
    free(codes);
    buffer_clear(&whole);
}

static enum status prepare(struct arena *arena, const struct query *query,
                           const struct kernels *kernels, const void **prepared,
                           struct error *error)
{
    const struct pattern *pattern = NULL;
    enum status status = pattern_new(arena, query, kernels, &pattern, error);
    *prepared = pattern;
    return status;
}

static float bound(const void *pattern, struct bytes sketch)
{
    return pattern_bound(pattern, (const uint64_t *)sketch.data, sketch.size / sizeof(uint64_t));
}

static void *begin(const void *pattern)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->matcher = matcher_new(pattern);
    return scorer;
}

static void end(void *context)
{
    struct scorer *scorer = context;
    matcher_destroy(scorer->matcher);
    buffer_clear(&scorer->copy);
    free(scorer);
}

// The part at the query's size.
static struct graph *copy_of(struct scorer *scorer, const struct graph *part, double scale)
{
    scorer->copy.size = 0;
    struct graph *copy = memcpy(buffer_extend(&scorer->copy, part->size), part, part->size);
    EACH_IN (face, (struct graph_face *)graph_faces(copy), copy->face_count) {
        face->values[0] = (float)(face->values[0] / (scale * scale));
        face->values[1] = (float)(face->values[1] / scale);
    }
    return copy;
}

static double ratio(double a, double b)
{
    return a < b ? a / b : b / a;
}

static double shape_at(const struct pattern *pattern, const struct graph_face *ours,
                       const struct graph_face *theirs, double scale)
{
    return (pattern->paper ? ours->type != theirs->type : ours->class != theirs->class)
               ? 0
               : ratio(ours->values[0] * scale * scale, theirs->values[0]) *
                     ratio(ours->values[1] * scale, theirs->values[1]) *
                     ratio(ours->values[2], theirs->values[2]);
}

// The query's best connected face could lie on any of the part's, which gives a scale. Those at
// which its neighbours also fit best are kept.
static size_t likely_scales(const struct pattern *pattern, const struct graph *part,
                            struct keyed *best)
{
    const struct graph *query = pattern->graph;
    uint32_t anchor = 0;
    size_t count = 0;
    for (uint32_t q = 1; q < query->face_count; q++)
        anchor = degree_of(query, q) > degree_of(query, anchor) ? q : anchor;
    const struct graph_face *ours = &graph_faces(query)[anchor];
    EACH_IN (theirs, graph_faces(part), part->face_count) {
        double scale = sqrt((double)theirs->values[0] / ours->values[0]),
               fit = shape_at(pattern, ours, theirs, scale);
        for (uint32_t l = ours->first_link; l < ours[1].first_link && fit > 0; l++) {
            double most = 0;
            for (uint32_t k = theirs->first_link; k < theirs[1].first_link; k++)
                most = fmax(most,
                            shape_at(pattern, &graph_faces(query)[link_face(graph_links(query)[l])],
                                     &graph_faces(part)[link_face(graph_links(part)[k])], scale));
            fit += most;
        }
        size_t at = 0;
        while (at < count &&
               ratio(sqrt((double)graph_faces(part)[best[at].id].values[0] / ours->values[0]),
                     scale) < 0.999)
            at++;
        if (fit > 0 && (at == count || -fit < best[at].key)) {
            best[at] = (struct keyed){-fit, (uint32_t)(theirs - graph_faces(part))};
            keyed_sort(best, count += at == count);
            count = count < SCALES ? count : SCALES;
        }
    }
    EACH_IN (option, best, count)
        option->key = sqrt((double)graph_faces(part)[option->id].values[0] / ours->values[0]);
    return count;
}

static double score(void *context, struct indexed indexed, double floor)
{
    struct scorer *scorer = context;
    const struct graph *folded = (const struct graph *)indexed.body.data,
                       *part = graph_after(folded);
    const struct pattern *pattern = scorer->matcher->pattern;
    if (folded->face_count && floor > 0 && !pattern->any_size &&
        !matcher_could_reach(scorer->matcher, folded, floor))
        return 0;
    double best = matcher_score(scorer->matcher, part, floor);
    if (!pattern->any_size)
        return best;
    struct keyed scales[SCALES + 1];
    size_t count = best < 1 ? likely_scales(pattern, part, scales) : 0;
    scorer->scale = 1;
    EACH_IN (option, scales, count) {
        double scaled = matcher_score(scorer->matcher, copy_of(scorer, part, option->key), floor);
        scorer->scale = scaled > best ? option->key : scorer->scale;
        best = fmax(best, scaled);
    }
    return best > 0 && count
               ? matcher_score(scorer->matcher, copy_of(scorer, part, scorer->scale), floor)
               : best;
}

// Each place's smallest face is struck out, and the rest matched again: places may share a host.
static void list_places(struct scorer *scorer, struct arena *arena, struct hit *hit)
{
    struct matcher *matcher = scorer->matcher;
    struct feature_match *match = hit->feature;
    struct graph *part =
        scorer->copy.data && matcher->part == (const struct graph *)scorer->copy.data
            ? (struct graph *)scorer->copy.data
            : copy_of(scorer, matcher->part, 1);
    const struct graph_face *ours = graph_faces(matcher->pattern->graph);
    for (double found = hit->score;
         found >= least_share * hit->score && match->place_count < MOST_PLACES;
         found = matcher_score(matcher, part, least_share * hit->score)) {
        struct place *place = ARENA_PUSH(arena, match->places, match->place_count);
        struct graph_face *faces = (struct graph_face *)graph_faces(part), *smallest = NULL;
        place->score = found;
        for (uint32_t q = 0, listed = 0; q < matcher->m; q++) {
            struct graph_face *face = matcher->target[q] < 0 ? NULL : &faces[matcher->target[q]];
            if (listed < match->face_count && match->faces[listed].query == ours[q].id && ++listed)
                ids_add(arena, &place->faces, face ? face->id : 0);
            smallest =
                face && (!smallest || face->values[0] < smallest->values[0]) ? face : smallest;
        }
        if (!smallest)
            break;
        // No face of a query has this class, nor this few neighbours.
        smallest->class = CLASS_COUNT - 1;
        smallest->type = FACE_TYPE_COUNT;
        smallest->values[2] = 1e-12F;
    }
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    struct scorer *scorer = context;
    matcher_explain(scorer->matcher, arena, hit);
    hit->feature->scale = score_round(scorer->scale);
    if (scorer->matcher->pattern->every_place)
        list_places(scorer, arena, hit);
}

const struct search_method feature_method = {index_graph, prepare, bound, begin, end,
                                             score,       explain, NULL,  NULL};
