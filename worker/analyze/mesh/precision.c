// A binary file rounds coordinates to single precision. A text file rounds them further, to a
// number of decimals or of significant digits. Surfaces can be fitted no more closely than that.
#include "worker/analyze/mesh/polyhedron.h"

#include "worker/analyze/mesh/thresholds.h"

#include <float.h>

// So many points are looked at, evenly spread through the file.
enum { MOST_SAMPLES = 1000 };

// A float has about this many decimal digits, so that more can't be told from its own rounding.
enum { DIGITS_OF_A_FLOAT = 7 };

enum notation { FIXED_DECIMALS, SIGNIFICANT_DIGITS };

// The value of the last of so many significant digits of a number that is not zero.
static double last_digit(double number, int digits)
{
    return pow(10, floor(log10(fabs(number))) + 1 - digits);
}

static bool is_multiple(double number, double step)
{
    return fabs(number - step * round(number / step)) <= FLT_EPSILON * fabs(number);
}

// Whether the largest coordinate has no more than so many digits, and all others are rounded alike.
static bool are_rounded(const struct vec *points, size_t count, double largest,
                        enum notation notation, int digits)
{
    for (size_t i = 0; i < count; i += 1 + count / MOST_SAMPLES) {
        double xyz[3];
        vec_store(points[i], xyz);
        EACH_IN (number, xyz, COUNT_OF(xyz)) {
            double leading = notation == FIXED_DECIMALS ? largest : *number;
            if (*number != 0 && !is_multiple(*number, last_digit(leading, digits)))
                return false;
        }
    }
    return true;
}

double diagonal_of_points(const struct vec *points, size_t count)
{
    struct span x = span_empty();
    struct span y = span_empty();
    struct span z = span_empty();
    EACH_IN (point, points, count) {
        span_include(&x, point->x);
        span_include(&y, point->y);
        span_include(&z, point->z);
    }
    return vec_length(vec_at(span_length(x), span_length(y), span_length(z)));
}

double precision_of_points(const struct vec *points, size_t count)
{
    double largest = 0;
    EACH_IN (point, points, count)
        largest = fmax(largest, fmax(fabs(point->x), fmax(fabs(point->y), fabs(point->z))));
    if (largest == 0)
        return 0;

    double step = 0;
    for (int digits = DIGITS_OF_A_FLOAT; digits > 0; digits--)
        if (are_rounded(points, count, largest, FIXED_DECIMALS, digits) ||
            are_rounded(points, count, largest, SIGNIFICANT_DIGITS, digits))
            step = last_digit(largest, digits);

    // The corners of a plain block are round numbers without having been rounded.
    step = fmin(step, COARSEST_PRECISION * diagonal_of_points(points, count));
    return fmax(step, FLT_EPSILON * largest);
}
