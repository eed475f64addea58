// Numbers as people write them: -12,5  1'250.75  1.2e3  1 1/2"  ½  $3.20  45,- €  Ø6.6 mm
#pragma once

#include "common/filter/values/unit.h"

// A text may be a number with either decimal mark, and 1,250 is a different one with each.
struct number {
    double by_point;         // with a decimal point, and commas between thousands; or NaN
    double by_comma;         // the other way round
    const struct unit *unit; // or NULL
};

// Whether all of the text is a number. At least one reading then is not NaN.
bool number_read(const char *written, struct number *number);

// Whether it has two readings that differ.
bool number_is_doubtful(const struct number *number);

// Its reading with a decimal point, or else its only one.
double number_value(const struct number *number);
