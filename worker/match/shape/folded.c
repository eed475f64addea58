#include "worker/match/shape/folded.h"

#include <string.h>

// Adds a run of bins to the folded ones. To cap a sum can only bring two of them closer, so bounds
// still hold.
static inline void fold_in(uint8_t *restrict folded, const uint8_t *restrict bins, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t room = UINT8_MAX - folded[i];
        folded[i] += bins[i] < room ? bins[i] : room;
    }
}

// The bins that are summed lie far apart. What leaves one of them then seldom arrives in another,
// where the fold would hide it.
struct folded_descriptor folded_of(enum bin_set set, const uint8_t *bins, float size)
{
    struct folded_descriptor folded = {.size = size};
    const uint8_t *end = bins + bin_set_size(set);

    // D2 stays whole. So do the last of the triangles' bins, which are amplitudes and weigh most.
    if (set == BINS_OF_SOLID || set == BINS_OF_MESH) {
        enum { SUMMED = TRIANGLE_BINS - FOLDED_SURFACE_BINS };
        memcpy(folded.surface, bins + SUMMED, FOLDED_SURFACE_BINS);
        fold_in(folded.surface, bins, SUMMED);
        bins += TRIANGLE_BINS;
    } else {
        memcpy(folded.surface, bins, HISTOGRAM_BINS);
        bins += HISTOGRAM_BINS;
    }

    _Static_assert(GRAPH_BINS % FOLDED_FACE_BINS == 0 &&
                       (HISTOGRAM_COUNT - 1) * HISTOGRAM_BINS % FOLDED_FACE_BINS == 0,
                   "the rest of the bins are whole runs");
    for (; bins < end; bins += FOLDED_FACE_BINS)
        fold_in(folded.faces, bins, FOLDED_FACE_BINS);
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
