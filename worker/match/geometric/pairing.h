// How alike each picked face is to each face of one part, at one scale and before any pose.
#pragma once

#include "worker/match/geometric/pick.h"

// For each picked face, the faces of the part that it can pair with. A list is made when it is
// first asked for.
struct partner_lists {
    uint32_t *faces;  // a row of `capacity` for each picked face
    uint32_t *counts; // by picked face, or NOT_LISTED
    size_t capacity;
};

struct pairing {
    const struct pick *pick;
    struct surface_part part;
    double scale;         // of the part against the query
    float *shape_weights; // a row of the pick's width for each of the part's traits
    float *best;          // by picked face: no pair of it weighs more
    double best_sum;
    double best_worst;    // the least of those, leaving out blends
    const bool *excluded; // by face of the part, or NULL: those that are not to be matched
    struct partner_lists partners;
};

// Allocates for parts of up to `capacity` faces.
struct pairing pairing_new(struct arena *arena, const struct pick *pick, size_t capacity);

void pairing_fill(struct pairing *pairing, const struct surface_part *part, double scale);

// The faces of the part whose shape weight against q is above 0, in ascending order.
struct ids pairing_partners(const struct pairing *pairing, uint32_t q);

// No less than the score of a part with these traits, at this scale. With a scale of 0 it holds for
// every scale. It is the score if each picked face had its likest face in just the right place.
// Once that can't be more than `needed`, it may give any value that is not either.
double traits_bound(const struct pick *pick, struct trait_list traits, double scale, double needed);

// The most that a pair with this shape weight can weigh, whatever its process data.
static inline float weight_bound(const struct pick *pick, float shape)
{
    float share = pick->basis->term_weights[WEIGHT_SHAPE];
    return shape > 0 ? share * shape + (1 - share) : 0;
}

// The weight of the geometry alone. It is 0 for faces that cannot pair.
static inline float pairing_shape_weight(const struct pairing *pairing, uint32_t q, uint32_t t)
{
    size_t row = surface_faces(pairing->part.surfaces)[t].traits;
    return pairing->shape_weights[row * pairing->pick->width + q];
}

// Adds the terms for process data to a pair's shape weight.
float pairing_with_process(const struct pairing *pairing, uint32_t q, uint32_t t, float shape);

// A pair's weight, from 0 to 1.
static inline float pairing_weight(const struct pairing *pairing, uint32_t q, uint32_t t)
{
    float shape = pairing_shape_weight(pairing, q, t);
    if (shape == 0 || (pairing->excluded && pairing->excluded[t]))
        return 0;
    if (pairing->pick->basis->term_weights[WEIGHT_SHAPE] == 1)
        return shape;
    return pairing_with_process(pairing, q, t, shape);
}
