// Tests of metadata. The value in the filter says what is compared: numbers, dates or texts. A
// key's convention then says how each of its own values is read.
#pragma once

#include "common/filter/filter_tree.h"

// Prepares a test of a key, which has its relation and its text. In quotes a plain number is text.
// It gives NULL, or else what is wrong with the value.
const char *comparison_prepare(struct arena *arena, struct filter *test, bool is_quoted);

// Reads a value as the test's key and unit say, as a number or as a moment. It gives false for one
// that can't be compared.
bool comparison_read(const struct filter *test, const char *value, struct readings *readings);

// How the two readings of a value compare with a test of numbers or dates, as strcmp would say it.
struct value_orders {
    bool is_comparable;
    int least, most;
};

struct value_orders comparison_orders(const struct filter *test, const char *value);

// Whether such a value passes. One that could mean two things passes only if both do.
bool comparison_holds(const struct filter *test, struct value_orders orders);

// Values that are written alike form a series, such as all plain numbers of grams. Under any
// convention, both readings rise with the position in the series. So values can be sorted before
// their key's convention is known, and later be tested by bisection.
struct series_place {
    uint32_t series;
    double position;
};

// It gives false for a value that is no number, or no date.
bool comparison_place(enum compared compares, const char *value, struct series_place *place);

// What most of a key's values are, and so how it is sorted.
enum compared comparison_usual_for(const struct metadata_key *key);

// The unit that a number is taken to be in, given the one that is written beside it. Either may be
// NULL.
const struct unit *comparison_unit(const struct filter *test, const struct unit *written);

// What to tell a user who has typed a number such as 1,250.
const char *doubtful_number_problem(struct arena *arena, const char *text,
                                    const struct number *number);

// In comparison_warnings.c. Adds a warning for each kind of value that the test can't compare, or
// has to guess at.
void comparison_warn(struct arena *arena, const struct filter *test, struct filter_notes *notes);
