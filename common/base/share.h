// A share from 0 to 1, such as a score, as people are shown it.
#pragma once

#include <math.h>

// Rounds to three decimals. Only 1 is shown as 1, since that says that nothing differs.
static inline double share_shown(double share)
{
    const double steps = 1000;
    double rounded = round(share * steps);
    return (share < 1 ? fmin(rounded, steps - 1) : rounded) / steps;
}
