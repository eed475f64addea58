// The standard gives each range of sizes a tolerance unit, by a formula, and makes each grade a
// multiple of that unit. Its tables are rounded from the same formulas, whose numbers these are.
#include "worker/analyze/process/iso_286.h"

#include "common/base/error.h"

#include <math.h>
#include <stddef.h>

static const double micrometres_per_millimetre = 1000;

// Millimetres. Each range of sizes lies above one of these, and includes the next.
static const double range_limits[] = {1,   3,   6,   10,  18,  30,   50,   80,   120,  180,  250,
                                      315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150};

// Millimetres. Above this size the unit has another formula.
static const double largest_small_size = 500;

// IT1 to IT18, in tolerance units. Below IT5 the standard only roughly follows them.
static const double grade_widths[] = {1.2, 2,   3,   4.8, 7,   10,  16,   25,   40,
                                      64,  100, 160, 250, 400, 640, 1000, 1600, 2500};

// Returns the geometric mean of the limits of a size's range. A size beyond them all is in the
// first range or the last.
static double mean_of_range(double size)
{
    size_t upper = 1;
    while (upper + 1 < COUNT_OF(range_limits) && size > range_limits[upper])
        upper++;
    return sqrt(range_limits[upper - 1] * range_limits[upper]);
}

// Returns the tolerance unit in micrometres, which the standard calls i for small sizes and I for
// large ones.
static double tolerance_unit(double size)
{
    double mean = mean_of_range(size);
    if (size <= largest_small_size)
        return 0.45 * cbrt(mean) + 0.001 * mean;
    return 0.004 * mean + 2.1;
}

int iso_grade(double size, double width)
{
    double units = width * micrometres_per_millimetre / tolerance_unit(size);

    // The widths grow by a factor, so half way between two grades is their geometric mean.
    size_t nearest = 0;
    while (nearest + 1 < COUNT_OF(grade_widths) &&
           units > sqrt(grade_widths[nearest] * grade_widths[nearest + 1]))
        nearest++;
    return (int)nearest + 1;
}
