// How alike each picked face is to each face of one part, at one scale and before any pose.
#pragma once

#include "worker/match/geometric/pick.h"

struct pairing {
    const struct pick *pick;
    struct surface_part part;
    double scale;   // of the part against the query
    size_t version; // counts the changes to its weights

    // Rows of the pick's width. The first is all 0, and then each of the part's traits has one.
    // Where process data count, a row for each face follows.
    float *weights;
    float *process_terms; // by lane; working memory
    uint32_t *rows;       // by face of the part: where its row starts
    float *best_by_lane;  // no pair of that picked face weighs more
    double *best;         // the same by picked face
    double best_sum;
    double best_worst; // the least of those, leaving out blends

    // A face loses its links to those that can pair with nothing.
    double *keepable;    // by picked face: the share of its links that is left
    double keepable_sum; // as best_sum and best_worst, with each face's best lowered by that
    double keepable_worst;
};

// Allocates for parts of up to `capacity` faces.
struct pairing pairing_new(struct arena *arena, const struct pick *pick, size_t capacity);

// Gives false, and may leave the pairing unfit for use, if the part can't score more than `needed`.
bool pairing_fill(struct pairing *pairing, const struct surface_part *part, double scale,
                  double needed);

// No match scores more.
static inline double pairing_bound(const struct pairing *pairing)
{
    return on_score_grid(pick_score(pairing->pick, pairing->keepable_sum, pairing->keepable_worst));
}

// Lets no picked face pair with face t, until the next fill.
void pairing_exclude(struct pairing *pairing, uint32_t t);

// No less than the score of a part with these traits, at any scale that the query allows. It is the
// score if each picked face had its likest face in just the right place.
double traits_bound(const struct pick *pick, struct trait_list traits);

// The most that a pair with this shape weight can weigh, whatever its process data.
static inline float weight_bound(const struct pick *pick, float shape)
{
    float share = pick->basis->term_weights[WEIGHT_SHAPE];
    return shape > 0 ? share * shape + (1 - share) : 0;
}

// A pair's weight, from 0 to 1. It is 0 for faces that cannot pair.
static inline float pairing_weight(const struct pairing *pairing, uint32_t q, uint32_t t)
{
    return pairing->weights[pairing->rows[t] + pairing->pick->faces[q].lane];
}
