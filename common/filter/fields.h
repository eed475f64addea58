// The fields that a filter can name, for filter_parse.c.
#pragma once

#include "common/filter/filter_tree.h"

// Makes `test` a test of the part's field that the word names, in just that spelling. It gives
// false if the word names none.
bool part_field_find(const char *word, struct filter *test);

// The same for the fields of a feature, which stand in the brackets of `holes(...)`.
bool feature_field_find(const char *word, struct filter *test);

// Whether the word was a field in the first release. Only such a field comes before a key of the
// same spelling, so that no new field hides a user's metadata.
bool is_first_field(const char *word);

// All the words that the first two take, with commas between them, for an error message.
const char *part_fields_list(struct arena *arena);
const char *feature_fields_list(struct arena *arena);
