#include "worker/match/shape/folded.h"

#include <string.h>

// Adds bin i to the folded bin i % folded_count. The bins that are summed are then far apart, and
// what leaves one of them seldom arrives in another, where the fold would hide it.
static void fold(uint8_t *folded, size_t folded_count, const uint8_t *bins, size_t count)
{
    for (size_t i = 0; i < folded_count; i++) {
        unsigned sum = 0;
        for (size_t k = i; k < count; k += folded_count)
            sum += bins[k];

        // To cap a sum can only bring two of them closer, so bounds still hold.
        folded[i] = sum < UINT8_MAX ? (uint8_t)sum : UINT8_MAX;
    }
}

struct folded_descriptor folded_of(enum bin_set set, const uint8_t *bins, float size)
{
    struct folded_descriptor folded = {.size = size};

    // D2 stays whole. So do the last of the triangles' bins, which are amplitudes and weigh most.
    size_t surface_bins = HISTOGRAM_BINS;
    if (set == BINS_OF_SOLID || set == BINS_OF_MESH) {
        surface_bins = TRIANGLE_BINS;
        size_t summed = TRIANGLE_BINS - FOLDED_SURFACE_BINS;
        fold(folded.surface, summed, bins, 2 * summed);
        memcpy(folded.surface + summed, bins + 2 * summed, FOLDED_SURFACE_BINS - summed);
    } else {
        memcpy(folded.surface, bins, HISTOGRAM_BINS);
    }
    fold(folded.faces, FOLDED_FACE_BINS, bins + surface_bins, bin_set_size(set) - surface_bins);
    return folded;
}

struct folded_comparison folded_comparison_of(enum bin_set set,
                                              const struct likeness_weights *weights)
{
    struct folded_comparison comparison = {
        .set = set,
        .weights = *weights,
        .d2_loss_per_step = term_loss_per_step(&weights->outdated, HISTOGRAM_D2),
        .structure_loss_per_step = HUGE_VAL,
    };
    for (enum histogram histogram = 0; histogram < HISTOGRAM_COUNT; histogram++)
        if (histogram != HISTOGRAM_D2)
            comparison.structure_loss_per_step =
                fmin(comparison.structure_loss_per_step,
                     term_loss_per_step(&weights->outdated, histogram));
    return comparison;
}
