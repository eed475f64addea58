// The query's face with the most neighbours is the anchor. If the anchor lies on a certain face of
// the part, the ratio of their areas gives the scale. Each such scale is rated by how well the
// anchor and its neighbours fit there, and the best few different ones are kept.
#include "worker/match/feature/scales.h"

#include "worker/match/feature/thresholds.h"

#include <assert.h>
#include <math.h>
#include <string.h>

// The best scales so far. An item's id is the part's face that gives the scale, and its key is the
// negative of its rating, so that the best sorts first. The spare item holds a newcomer.
struct scale_ranking {
    struct keyed items[MOST_SCALES + 1];
    size_t count;
};

static double ratio(double a, double b)
{
    return a < b ? a / b : b / a;
}

static double scale_between(const struct graph_face *ours, const struct graph_face *theirs)
{
    return sqrt((double)theirs->factors[FACTOR_AREA] / ours->factors[FACTOR_AREA]);
}

// The shape term of a pair, if the query were enlarged by the scale.
static inline double shape_term_at(const struct feature_query *query, const struct graph_face *ours,
                                   const struct graph_face *theirs, double scale)
{
    if (!faces_may_pair(query, ours, theirs))
        return 0;
    return ratio(ours->factors[FACTOR_AREA] * scale * scale, theirs->factors[FACTOR_AREA]) *
           ratio(ours->factors[FACTOR_PERIMETER] * scale, theirs->factors[FACTOR_PERIMETER]) *
           ratio(ours->factors[FACTOR_NEIGHBOURS], theirs->factors[FACTOR_NEIGHBOURS]);
}

static uint32_t best_connected_face(const struct graph *graph)
{
    uint32_t best = 0;
    for (uint32_t q = 1; q < graph->face_count; q++) {
        if (graph_degree(graph, q) > graph_degree(graph, best))
            best = q;
    }
    return best;
}

// The anchor's shape term on face t, plus the best that each of its neighbours has beside t. It is
// 0 where the anchor cannot lie on t.
static double rate_scale(const struct feature_query *query, uint32_t anchor,
                         const struct graph *part, uint32_t t, double scale)
{
    const struct graph_face *ours = graph_faces(query->graph);
    const struct graph_face *theirs = graph_faces(part);
    double rating = shape_term_at(query, &ours[anchor], &theirs[t], scale);
    if (rating == 0)
        return 0;

    struct link_list our_links = graph_links_of(query->graph, anchor);
    struct link_list their_links = graph_links_of(part, t);
    for (size_t i = 0; i < our_links.count; i++) {
        const struct graph_face *neighbour = &ours[link_face(our_links.items[i])];
        double best = 0;
        for (size_t k = 0; k < their_links.count; k++) {
            const struct graph_face *beside = &theirs[link_face(their_links.items[k])];
            double term = shape_term_at(query, neighbour, beside, scale);
            if (term > best)
                best = term;
        }
        rating += best;
    }
    return rating;
}

// The index of the ranked scale that is the same as this one, or the count if there is none.
static size_t find_same_scale(const struct scale_ranking *ranking, const struct graph_face *anchor,
                              const struct graph *part, double scale)
{
    for (size_t i = 0; i < ranking->count; i++) {
        double ranked = scale_between(anchor, &graph_faces(part)[ranking->items[i].id]);
        if (ratio(ranked, scale) >= SAME_SCALE)
            return i;
    }
    return ranking->count;
}

// Adds an item, or where `same` is the index of one with the same scale, keeps the better of them.
static void rank_scale(struct scale_ranking *ranking, size_t same, struct keyed item)
{
    if (same == ranking->count)
        ranking->count++;
    else if (item.key >= ranking->items[same].key)
        return;

    ranking->items[same] = item;
    keyed_sort(ranking->items, ranking->count);
    if (ranking->count > MOST_SCALES)
        ranking->count = MOST_SCALES;
}

size_t likely_scales(const struct feature_query *query, const struct graph *part,
                     double scales[MOST_SCALES])
{
    uint32_t anchor = best_connected_face(query->graph);
    const struct graph_face *anchor_face = &graph_faces(query->graph)[anchor];
    struct scale_ranking ranking = {0};

    for (uint32_t t = 0; t < part->face_count; t++) {
        double scale = scale_between(anchor_face, &graph_faces(part)[t]);
        double rating = rate_scale(query, anchor, part, t, scale);
        if (rating > 0) {
            size_t same = find_same_scale(&ranking, anchor_face, part, scale);
            rank_scale(&ranking, same, (struct keyed){.key = -rating, .id = t});
        }
    }

    for (size_t i = 0; i < ranking.count; i++)
        scales[i] = scale_between(anchor_face, &graph_faces(part)[ranking.items[i].id]);
    return ranking.count;
}

struct graph *scaled_copy(const struct graph *part, double scale, struct buffer *buffer)
{
    assert(scale > 0);
    buffer->size = 0;
    struct graph *copy = buffer_extend(buffer, part->size);
    memcpy(copy, part, part->size);

    struct graph_face *faces = graph_writable_faces(copy);
    for (size_t t = 0; t < copy->face_count; t++) {
        float *factors = faces[t].factors;
        factors[FACTOR_AREA] = (float)(factors[FACTOR_AREA] / (scale * scale));
        factors[FACTOR_PERIMETER] = (float)(factors[FACTOR_PERIMETER] / scale);
    }
    return copy;
}
