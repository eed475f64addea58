#include "worker/match/shape/folded.h"

#include <string.h>

struct folded_descriptor folded_of(const uint8_t *bins, float size)
{
    struct folded_descriptor folded = {.size = size};
    memcpy(folded.bins, bins, HISTOGRAM_BINS);

    const uint8_t *from = bins + HISTOGRAM_BINS;
    for (size_t i = HISTOGRAM_BINS; i < FOLDED_BYTES; i++) {
        unsigned sum = 0;
        for (size_t k = 0; k < BINS_PER_FOLD; k++)
            sum += from[k];
        from += BINS_PER_FOLD;

        // To cap a sum can only bring two of them closer, so bounds still hold.
        folded.bins[i] = sum < UINT8_MAX ? (uint8_t)sum : UINT8_MAX;
    }
    return folded;
}

struct folded_weights folded_weights_of(const struct term_weights *weights)
{
    struct folded_weights folded = {.size = (float)weights->size};
    for (enum histogram histogram = 0; histogram < HISTOGRAM_COUNT; histogram++)
        folded.loss_per_step[histogram] = (float)term_loss_per_step(weights, histogram);
    return folded;
}
