// What the files that print results share. Every string from a file passes through text_printable.
#pragma once

#include "common/base/text.h"

#include <jansson.h>
#include <stdio.h>

#define EACH(item, list)                                                                           \
    for (size_t index_##item = 0; ((item) = json_array_get((list), index_##item)); index_##item++)

static inline const char *printable(struct arena *arena, const json_t *string)
{
    return json_is_string(string) ? text_printable(arena, json_string_value(string)) : "";
}
static inline const char *text(struct arena *arena, const json_t *object, const char *key)
{
    return printable(arena, json_object_get(object, key));
}
static inline double number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}
static inline size_t length_of(const json_t *object, const char *key)
{
    return json_array_size(json_object_get(object, key));
}

// table.c
const char *size_of(struct arena *arena, const json_t *part);
// Of the widest value of that key in the list, or of the key.
int column_width(struct arena *arena, const json_t *list, const char *key);
// A list of numbers or names, cut short after `most` of them.
const char *joined(struct arena *arena, const json_t *list, size_t most);
void end_with_metadata(struct arena *arena, const json_t *item);

typedef void shower(struct arena *arena, const json_t *result);

// show_part.c
shower show_inspect, show_compare, show_map;
// show_found.c
shower show_search, show_list, show_duplicates, show_families;
