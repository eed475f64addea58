// The score of two descriptors is 1 less a weighted loss for each term. A histogram's loss is half
// its L1 distance over its total, which runs from 0 for equal histograms to 1 for those that share
// no bin. The size's loss is 1 less the ratio of the smaller size to the larger.
#include "common/shape/descriptors.h"

#include <stdlib.h>

// The weights below were found to work, and follow from no theory. Weight on D2 favours the same
// overall shape, however it is detailed. Weight on the other histograms favours the same kinds of
// faces and edges, in whatever proportions.

struct term_weights term_weights_for_shapes(bool any_size)
{
    static const struct term_weights with_size = {
        .histograms = {[HISTOGRAM_D2] = 0.19,
                       [HISTOGRAM_EDGES] = 0.3,
                       [HISTOGRAM_FACES] = 0.3,
                       [HISTOGRAM_FORMS] = 0.2},
        .size = 0.01,
    };
    static const struct term_weights without_size = {
        .histograms = {[HISTOGRAM_D2] = 0.2,
                       [HISTOGRAM_EDGES] = 0.3,
                       [HISTOGRAM_FACES] = 0.3,
                       [HISTOGRAM_FORMS] = 0.2},
    };
    return any_size ? without_size : with_size;
}

struct term_weights term_weights_for_subparts(bool any_size)
{
    static const struct term_weights with_size = {
        .histograms = {[HISTOGRAM_D2] = 0.5,
                       [HISTOGRAM_EDGES] = 0.1,
                       [HISTOGRAM_FACES] = 0.1,
                       [HISTOGRAM_FORMS] = 0.15},
        .size = 0.15,
    };
    static const struct term_weights without_size = {
        .histograms = {[HISTOGRAM_D2] = 0.6,
                       [HISTOGRAM_EDGES] = 0.125,
                       [HISTOGRAM_FACES] = 0.125,
                       [HISTOGRAM_FORMS] = 0.15},
    };
    return any_size ? without_size : with_size;
}

void descriptor_distances(const uint8_t *a, const uint8_t *b, uint32_t distances[HISTOGRAM_COUNT])
{
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++) {
        uint32_t sum = 0;
        for (size_t i = which * HISTOGRAM_BINS; i < (which + 1) * HISTOGRAM_BINS; i++)
            sum += (uint32_t)abs(a[i] - b[i]);
        distances[which] = sum;
    }
}

double term_loss_per_step(const struct term_weights *weights, enum histogram which)
{
    int total = which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL;
    int greatest_distance = 2 * total;
    return weights->histograms[which] * (1.0 / greatest_distance);
}

double descriptor_score(const struct term_weights *weights,
                        const uint32_t distances[HISTOGRAM_COUNT], float size, float other_size)
{
    double loss = weights->size * size_difference(size, other_size);
    for (enum histogram which = 0; which < HISTOGRAM_COUNT; which++)
        loss += term_loss_per_step(weights, which) * distances[which];
    return loss < 1 ? 1 - loss : 0;
}

double descriptor_likeness(const struct term_weights *weights, const struct descriptor *a,
                           const struct descriptor *b)
{
    uint32_t distances[HISTOGRAM_COUNT];
    descriptor_distances(a->bins, b->bins, distances);
    return descriptor_score(weights, distances, a->size, b->size);
}
