// What a word means where a field is expected: in a filter, after --sort and after --count-by. It
// is a field of the part, or else one or more keys of metadata. docs/filters.md gives the rules.
#pragma once

#include "common/filter/filter_tree.h"
#include "common/filter/keys.h"

// Before a word, these say that it is a key, or a field, even if the other has the same name.
#define KEY_PREFIX "meta."
#define FIELD_PREFIX "part."

// Each key becomes a test of its own, so this bounds the size of a filter.
enum { MOST_KEYS_OF_A_WORD = 64 };

// It gives true for a field, which it puts in the test. Otherwise `keys` has those that the word
// means, if there are any.
bool field_word_find(struct key_finder *finder, const char *word, struct filter *test,
                     struct key_list *keys);

struct named_field {
    enum term term;
    int kind;             // as in struct filter
    struct key_list keys; // for TERM_METADATA; the first that a part has is its value
};

// Reads a word that stands alone. An error lists the fields that there are.
enum status field_word_parse(struct arena *arena, const char *word,
                             const struct filter_context *context, struct named_field *field,
                             struct error *error);

// Whether one part may have several values of it, as it may have several fits.
bool field_has_several_values(const struct named_field *field);

// Writes the filter that picks the parts whose field has this text, or this number. It gives NULL
// where that can't be written, as for a text that has every kind of quote.
const char *field_word_test_text(struct arena *arena, const char *word, enum term term,
                                 const char *text);
const char *field_word_test_number(struct arena *arena, const char *word, const char *number);
