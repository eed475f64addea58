// Points in time as text, in the forms of ISO 8601. As a number, a time is seconds since 1970.
#pragma once

#include "common/base/arena.h"

// For a message that asks for a time.
#define TIMESTAMP_EXAMPLES "2030-01-31, '2030-01-31 14:30' or 2030-01-31T14:30:00Z"

// A written time stands for all of its last unit: a date for that day, 14:30 for that minute.
struct time_span {
    double start;
    double end; // the first moment after it
};

// Such as "2030-01-31T14:30:00.250Z": in UTC, and rounded to the millisecond.
const char *timestamp_text(struct arena *arena, double time);

// Reads a date, which a T or a space and a time of day may follow, with or without their hyphens
// and colons. It is local time unless it ends in Z or an offset such as +01:00. A number of nine or
// ten digits, with any fraction, is seconds since 1970. It gives false for anything else, and for a
// date that does not exist.
bool timestamp_parse(const char *text, struct time_span *span);
