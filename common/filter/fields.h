// The fields that a filter can name, for filter_parse.c.
#pragma once

#include "common/filter/filter_tree.h"

// Makes `test` a test of the part's field or the key of metadata that the word names. It gives
// false if the word names neither. `known` is as for filter_parse.
bool part_field_find(const char *word, const struct known_keys *known, struct filter *test);

// The same for the fields of a feature, which stand in the brackets of `holes(...)`.
bool feature_field_find(const char *word, struct filter *test);

// All the words that those two take, with commas between them, for an error message.
const char *part_fields_list(struct arena *arena, const struct known_keys *known);
const char *feature_fields_list(struct arena *arena);
