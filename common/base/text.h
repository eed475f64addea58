// Strings: comparing, splitting, numbers, encodings and labels. All text inside akin is UTF-8.
#pragma once

#include "common/base/buffer.h"

// Whether two strings are equal. Either may be NULL, which equals only NULL.
bool text_equal(const char *a, const char *b);

bool text_starts_with(const char *text, const char *start);
bool text_ends_with(const char *text, const char *end);

// Returns the index of a word in a list that ends with NULL, or -1 if it is not there.
int text_choice(const char *word, const char *const *choices);

// Writes out such a list as "a, b or c", for a message. Empty words are left out.
const char *text_choices(struct arena *arena, const char *const *choices);

// Splits text at each of the characters in `separators`, and returns the number of pieces. Empty
// pieces are left out.
size_t text_split(struct arena *arena, const char *text, const char *separators,
                  const char ***pieces);

// Reads a finite number, with a decimal point whatever the locale. It gives false if anything
// follows the number.
bool text_to_number(const char *text, double *number);

// Reads a whole number. It gives false for anything but decimal digits, and for too many of them.
bool text_to_whole(const char *text, uint64_t *number);

// Writes a number to nine significant digits, with a decimal point whatever the locale.
const char *text_of_number(struct arena *arena, double number);

// The same with as many digits as it takes to read back as the same number. It is for numbers that
// a user gave, which have to stay what they are.
const char *text_of_exact_number(struct arena *arena, double number);

// Percent-encodes, as in a URL, every byte but ASCII letters, digits and the characters in `kept`.
const char *text_with_percent(struct arena *arena, const char *text, const char *kept);

// Decodes percent-encoding to UTF-8. A percent sign without two hexadecimal digits stays as it is.
const char *text_without_percent(struct arena *arena, const char *text);

// Whether the text is valid UTF-8, which has no overlong forms and no surrogates.
bool text_is_utf8(const char *text);

// Returns the text itself if it is UTF-8, and else a copy with each stray byte read as Latin-1.
const char *text_as_utf8(struct arena *arena, const char *text);

// Returns a copy that is safe for a terminal or a log: control characters become escapes such as
// \x1b.
const char *text_printable(struct arena *arena, const char *text);

struct pair {
    const char *key, *value;
};

// Returns the value of the first pair that has this key, or NULL.
const char *pairs_find(const struct pair *pairs, size_t count, const char *key);

// A label is a name that people spell in several ways, such as "Through hole" and "through_hole".
// Its plain form has no spaces, hyphens or underscores, and its ASCII letters are in lower case.
const char *label_plain(struct arena *arena, const char *label);

// Whether two labels have the same plain form.
bool labels_equal(const char *a, const char *b);
