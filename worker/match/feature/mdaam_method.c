// matcher.h says how one part is matched.
//
// A part's summary is the list of its face codes. Its body is its folded graph, and then its whole
// graph, packed. A part with geometry is matched here only for `--method paper`, and saves the
// memory of a folded graph.
#include "worker/match/feature/mdaam_method.h"

#include "common/base/memory.h"
#include "worker/match/feature/matcher.h"
#include "worker/match/feature/packed_graph.h"
#include "worker/match/feature/places.h"
#include "worker/match/feature/scales.h"

#include <stdlib.h>

struct scorer {
    const struct feature_query *query;
    struct matcher *matcher;
    const struct graph *part; // the one that was scored last
    double scale;             // at which it matched best
    struct buffer unpacked;   // holds that part
    struct buffer copy;       // holds a changed copy of a part
};

static void index_part(const struct part *part, struct buffer *summary, struct buffer *body)
{
    struct buffer whole = {0};
    graph_build(part, &whole);
    const struct graph *graph = (const struct graph *)whole.data;

    face_codes_append(graph, summary);
    if (part->has_geometry)
        graph_build(&(struct part){0}, body);
    else
        graph_fold(graph, body);
    graph_pack(graph, body);
    buffer_clear(&whole);
}

const struct graph *mdaam_graph_in(struct bytes body, struct buffer *memory)
{
    const struct graph *folded = (const struct graph *)body.data;
    return graph_unpack(body.data + folded->size, memory);
}

static float bound(const void *prepared, struct bytes summary)
{
    const struct feature_query *query = prepared;
    return face_bound_of(query->face_bound, summary);
}

static void *scorer_new(const void *prepared)
{
    struct scorer *scorer = NEW(struct scorer);
    scorer->query = prepared;
    scorer->matcher = matcher_new(scorer->query);
    return scorer;
}

static void scorer_destroy(void *context)
{
    struct scorer *scorer = context;
    matcher_destroy(scorer->matcher);
    buffer_clear(&scorer->unpacked);
    buffer_clear(&scorer->copy);
    free(scorer);
}

static double score_at_scale(struct scorer *scorer, double scale, double cutoff)
{
    const struct graph *copy = scaled_copy(scorer->part, scale, &scorer->copy);
    return matcher_score(scorer->matcher, copy, cutoff);
}

// Gives the best score of the part as it is and at its likely scales.
static double score_any_size(struct scorer *scorer, double cutoff)
{
    double best = matcher_score(scorer->matcher, scorer->part, cutoff);
    if (best >= 1)
        return best;

    double scales[MOST_SCALES];
    size_t scale_count = likely_scales(scorer->query, scorer->part, scales);
    for (size_t i = 0; i < scale_count; i++) {
        double scaled = score_at_scale(scorer, scales[i], cutoff);
        if (scaled > best) {
            best = scaled;
            scorer->scale = scales[i];
        }
    }

    // The matcher remembers only its last match, so the best one is made again for `explain`.
    if (best > 0 && scale_count > 0)
        return score_at_scale(scorer, scorer->scale, cutoff);
    return best;
}

static double score(void *context, struct index_entry part, double cutoff)
{
    struct scorer *scorer = context;
    const struct graph *folded = (const struct graph *)part.body.data;
    bool try_folded = folded->face_count > 0 && cutoff > 0 && !scorer->query->any_size;
    if (try_folded && !matcher_could_reach(scorer->matcher, folded, cutoff))
        return 0;

    scorer->part = mdaam_graph_in(part.body, &scorer->unpacked);
    scorer->scale = 1;
    if (scorer->query->any_size)
        return score_any_size(scorer, cutoff);
    return matcher_score(scorer->matcher, scorer->part, cutoff);
}

static void explain(void *context, struct arena *arena, struct hit *hit)
{
    struct scorer *scorer = context;
    matcher_explain(scorer->matcher, arena, hit);

    if (scorer->query->any_size)
        hit->feature->scale = score_round(scorer->scale);

    if (scorer->query->every_place) {
        struct graph *copy = scaled_copy(scorer->part, scorer->scale, &scorer->copy);
        list_places(scorer->query, scorer->matcher, copy, arena, hit);
    }
}

const struct search_method mdaam_method = {
    .index = index_part,
    .bound = bound,
    .scorer_new = scorer_new,
    .scorer_destroy = scorer_destroy,
    .score = score,
    .explain = explain,
};
