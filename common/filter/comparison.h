// Tests of metadata. The value in the filter says what is compared: numbers, dates or texts. A
// key's convention then says how each of its own values is read.
#pragma once

#include "common/filter/filter_tree.h"

// Prepares a test of a key, which has its relation and its text. In quotes a plain number is text.
// It gives NULL, or else what is wrong with the value.
const char *comparison_prepare(struct arena *arena, struct filter *test, bool is_quoted);

// Whether a value passes a test that compares numbers or dates. One that could mean two things
// passes only if both do.
bool comparison_holds(const struct filter *test, const char *value);

// The unit that a number is taken to be in, given the one that is written beside it. Either may be
// NULL.
const struct unit *comparison_unit(const struct filter *test, const struct unit *written);

// What to tell a user who has typed a number such as 1,250.
const char *doubtful_number_problem(struct arena *arena, const char *text,
                                    const struct number *number);

// In comparison_warnings.c. Adds a warning for each kind of value that the test can't compare, or
// has to guess at.
void comparison_warn(struct arena *arena, const struct filter *test, struct filter_notes *notes);
