// A descriptor in under half the bytes, for bounds. In the three histograms of structure, every
// four bins are summed into one. Two sums differ by no more than their terms do in all, so folded
// descriptors are never farther apart than the whole ones. D2 stays whole: near shapes differ in it
// from one bin to the next, which folding would hide.
#pragma once

#include "common/shape/descriptors.h"

#include <stdlib.h>

enum { BINS_PER_FOLD = 4, FOLDED_BINS = HISTOGRAM_BINS / BINS_PER_FOLD };

_Static_assert(HISTOGRAM_D2 == 0, "the histograms of structure all follow D2");
enum { FOLDED_BYTES = HISTOGRAM_BINS + (HISTOGRAM_COUNT - 1) * FOLDED_BINS };

struct folded_descriptor {
    uint8_t bins[FOLDED_BYTES];
    float size;
};

// Folds the bins of a whole descriptor.
struct folded_descriptor folded_of(const uint8_t *bins, float size);

// A struct term_weights in the form that folded_loss takes.
struct folded_weights {
    float loss_per_step[HISTOGRAM_COUNT]; // for a difference of 1 in a bin of each histogram
    float size;
};

struct folded_weights folded_weights_of(const struct term_weights *weights);

// The L1 distance. Compilers make one vector instruction of each sixteen bins.
static inline float bins_distance(const uint8_t *a, const uint8_t *b, size_t count)
{
    int sum = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return (float)sum;
}

// A lower bound on what the two whole descriptors lose from a score of 1.
static inline float folded_loss(const struct folded_weights *weights,
                                const struct folded_descriptor *a,
                                const struct folded_descriptor *b)
{
    float smaller = a->size < b->size ? a->size : b->size;
    float larger = a->size > b->size ? a->size : b->size;
    float loss = larger > 0 ? weights->size * (1 - smaller / larger) : 0;
    loss += weights->loss_per_step[HISTOGRAM_D2] * bins_distance(a->bins, b->bins, HISTOGRAM_BINS);

#pragma GCC unroll 3
    for (size_t histogram = 1; histogram < HISTOGRAM_COUNT; histogram++) {
        size_t first = HISTOGRAM_BINS + (histogram - 1) * FOLDED_BINS;
        loss += weights->loss_per_step[histogram] *
                bins_distance(a->bins + first, b->bins + first, FOLDED_BINS);
    }
    return loss;
}

// Raises each bin, and the size, to at least the other's.
static inline void folded_raise_to(struct folded_descriptor *own,
                                   const struct folded_descriptor *other)
{
    for (size_t i = 0; i < FOLDED_BYTES; i++)
        own->bins[i] = other->bins[i] > own->bins[i] ? other->bins[i] : own->bins[i];
    own->size = other->size > own->size ? other->size : own->size;
}

// Lowers each bin, and the size, to at most the other's.
static inline void folded_lower_to(struct folded_descriptor *own,
                                   const struct folded_descriptor *other)
{
    for (size_t i = 0; i < FOLDED_BYTES; i++)
        own->bins[i] = other->bins[i] < own->bins[i] ? other->bins[i] : own->bins[i];
    own->size = other->size < own->size ? other->size : own->size;
}
