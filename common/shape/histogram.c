// Turns the masses of a histogram into bytes.
//
// Rounding each bin alone would let the errors add up. So it is the running sum that is rounded,
// and each bin gets what that has grown by.
#include "common/shape/descriptors.h"

// A share of one step, added before rounding down. With exactly a half, simple fractions of the
// total would lie on a tie, and floating-point noise would decide which way they go.
static const double rounding_offset = 0.4937;

void histogram_fill(uint8_t *bins, const double *masses, unsigned total)
{
    double sum = 0;
    for (size_t i = 0; i < HISTOGRAM_BINS; i++)
        sum += masses[i];

    double running_sum = 0;
    double given = 0;
    for (size_t i = 0; i < HISTOGRAM_BINS; i++) {
        running_sum += masses[i];
        double due = sum > 0 ? floor(running_sum / sum * total + rounding_offset) : 0;
        bins[i] = (uint8_t)fmin(due - given, UINT8_MAX);
        given += bins[i];
    }
}

uint8_t bin_of(double value)
{
    return value > 0 ? (uint8_t)fmin(value + rounding_offset, UINT8_MAX) : 0;
}
