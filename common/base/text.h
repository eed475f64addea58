// Strings. All text inside akin is UTF-8.
#pragma once

#include "common/base/buffer.h"

struct pair {
    const char *key, *value;
};

// NULL equals only NULL.
bool text_equal(const char *a, const char *b);
bool text_starts_with(const char *text, const char *start);
bool text_ends_with(const char *text, const char *end);

// The place of a word in a list that ends with NULL, or -1.
int text_choice(const char *word, const char *const *choices);

// "a, b or c", from a list that ends with NULL.
const char *text_choices(struct arena *arena, const char *const *choices);

// The pieces between any of the separators, without the empty ones.
size_t text_split(struct arena *arena, const char *text, const char *separators,
                  const char ***pieces);

// Whole strings only, with a decimal point in any locale. Infinities and NaN are no numbers.
bool text_to_number(const char *text, double *number);
bool text_to_whole(const char *text, uint64_t *number);

// With a decimal point in any locale, and up to nine digits.
const char *text_of_number(struct arena *arena, double number);

// Percent-encoding, of all but ASCII letters, digits and what is `kept`; and its reverse.
const char *text_with_percent(struct arena *arena, const char *text, const char *kept);
const char *text_without_percent(struct arena *arena, const char *text);

bool text_is_utf8(const char *text);

// The text itself where it is UTF-8, else a copy in which each stray byte is read as Latin-1.
const char *text_as_utf8(struct arena *arena, const char *text);

// Safe for a terminal or a log: control characters become escapes such as \x1b.
const char *text_printable(struct arena *arena, const char *text);

// The value of a key, or NULL.
const char *pairs_find(const struct pair *pairs, size_t count, const char *key);

// A label is compared without case, spaces, hyphens and underscores.
const char *label_plain(struct arena *arena, const char *label);
bool labels_equal(const char *a, const char *b);
