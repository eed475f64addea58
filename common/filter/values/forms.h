// Counts the forms in which the values of a key are written.
#pragma once

#include "common/model/filter_context.h"

// Raise it with any change to the form or the unit that a value is found to have. Counts that are
// stored with another version are then made anew.
enum { FORMS_VERSION = 1 };

// The form and the unit of one value, with a count of 1.
struct form_count form_of_value(const char *value);

// Adds values of one form to a key's counts, or takes them away.
void forms_add(struct arena *arena, struct metadata_key *key, struct form_count values);
void forms_subtract(struct metadata_key *key, struct form_count values);

// Whether two keys have the same counts, in any order.
bool forms_equal(const struct metadata_key *a, const struct metadata_key *b);
