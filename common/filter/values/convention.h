// How the values of one key are to be read, as decided from the forms of all of them.
#pragma once

#include "common/filter/values/date.h"
#include "common/filter/values/number.h"
#include "common/model/filter_context.h"

enum date_order { ORDER_UNKNOWN, ORDER_DAY_FIRST, ORDER_MONTH_FIRST };

struct convention {
    // Values that show a decimal point, and a decimal comma. The more frequent mark decides.
    uint64_t points, commas;
    enum date_order slashed_order, dotted_order;

    // What a number without a unit is in: the unit of the key's heading, or else the one that most
    // of its values have. It is NULL if there is neither.
    const struct unit *unit;
    bool unit_is_in_heading;
};

struct convention convention_of(const struct metadata_key *key);

// The least and the most that a value can mean. They differ only where the convention leaves doubt.
// Moments are whole numbers that a double holds exactly.
struct readings {
    double least, most;
};

struct readings convention_read_number(const struct convention *convention,
                                       const struct number *number);
struct readings convention_read_date(const struct convention *convention, const struct date *date);

// How many of the key's values have the form; are numbers; and are dates.
uint64_t count_of_form(const struct metadata_key *key, enum value_form form);
uint64_t count_numbers(const struct metadata_key *key);
uint64_t count_dates(const struct metadata_key *key);

bool form_is_number(enum value_form form);
