// Dates as people write them, with or without a time of day:
//
//     2024-03-04T10:30:00Z    3/4/24 2:05 PM    04.03.2024    4 März 2024    Mar 4th, 2024
//     2024年3月4日            2024-03           March 2024
#pragma once

#include <stdbool.h>
#include <stdint.h>

// A moment is the number whose digits are YYYYMMDDhhmmss, so moments compare as numbers. Divided by
// one of these, it loses all that is finer. A time zone is not taken into account.
#define MOMENT_SECOND INT64_C(1)
#define MOMENT_MINUTE INT64_C(100)
#define MOMENT_DAY INT64_C(1000000)
#define MOMENT_MONTH INT64_C(100000000)
#define MOMENT_YEAR INT64_C(10000000000)

// 3/4/2024 has two readings. A date that shows its order has the same moment in both.
struct date {
    int64_t day_first; // a moment, or 0 where it can't be read so
    int64_t month_first;
    int64_t precision;  // the finest of the above that is written
    bool is_dotted;     // as in 4.3.2024
    bool could_be_code; // it lacks a day or a century, and may be a version or a part number
};

// Whether all of the text is a date. At least one reading then is not 0.
bool date_read(const char *text, struct date *date);

// The same for a date that is a plain number: 20240304, or the year 2024.
bool date_read_digits(const char *text, struct date *date);

// Whether it has two readings that differ.
bool date_is_doubtful(const struct date *date);
