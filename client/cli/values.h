// Reads the values of a result's JSON, and formats those that several commands print.
//
// A value that is absent reads as empty or 0. Names and metadata come from users' files, so all
// text that these functions give is safe for a terminal: its control characters are escaped.
#pragma once

#include "common/base/text.h"

#include <jansson.h>
#include <stdio.h>

// Points `item`, a const json_t *, at each item of an array in turn. The array may be NULL.
#define EACH(item, array)                                                                          \
    for (size_t index_##item = 0; ((item) = json_array_get((array), index_##item)); index_##item++)

// The text of a JSON string.
const char *as_text(struct arena *arena, const json_t *string);

// The members of an object.
bool has_key(const json_t *object, const char *key);
const char *get_text(struct arena *arena, const json_t *object, const char *key);
double get_number(const json_t *object, const char *key);
bool get_bool(const json_t *object, const char *key);
size_t get_length(const json_t *object, const char *key); // of an array

// An array of numbers as "1,2,3", or of strings as "a, b, c". After `most` items it ends in "and 4
// more".
const char *format_list(struct arena *arena, const json_t *array, size_t most);
// The same of an object's member.
const char *get_list(struct arena *arena, const json_t *object, const char *key, size_t most);

// A member that is seconds since 1970, as the local "2030-01-31 14:30".
const char *get_time(struct arena *arena, const json_t *object, const char *key);

// A part's size, as "80 x 50 x 6".
const char *format_size(struct arena *arena, const json_t *part);

// The width of a table's column for this key of the rows: that of its longest value, or of the key
// itself, which is the heading.
int column_width(struct arena *arena, const json_t *rows, const char *key);

// Prints whether a part is preferred, and its metadata as "  key=value" each, and ends the line.
void end_line_with_metadata(struct arena *arena, const json_t *part);
