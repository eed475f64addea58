#include "worker/analyze/process/process.h"

#include <math.h>

int iso_grade(double size, double width)
{
    static const double steps[] = {1,   3,   6,   10,  18,  30,   50,   80,   120,  180,  250,
                                   315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150};
    // IT1 to IT18, in standard tolerance units. Below IT5 the standard only roughly follows them.
    static const double units[] = {1.2, 2,   3,   4.8, 7,   10,  16,   25,   40,
                                   64,  100, 160, 250, 400, 640, 1000, 1600, 2500};
    size_t step = 1, nearest = 0;
    while (step + 1 < COUNT_OF(steps) && size > steps[step])
        step++;
    double mean = sqrt(steps[step - 1] * steps[step]);
    double count =
        width * 1000 / (size <= 500 ? 0.45 * cbrt(mean) + 0.001 * mean : 0.004 * mean + 2.1);
    while (nearest + 1 < COUNT_OF(units) && count > sqrt(units[nearest] * units[nearest + 1]))
        nearest++;
    return (int)nearest + 1;
}
