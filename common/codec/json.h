// Structs to JSON by their schemas, and some help in reading JSON. Values are Jansson's: the caller
// owns each new one, and releases it with json_decref.
#pragma once

#include "common/codec/schema.h"

#include <jansson.h>

// Makes an object of a struct. Bytes are left out, and a number that is not finite becomes null.
json_t *json_of(const struct schema *schema, const void *object);

// Makes an object of pairs. Where a key repeats, the last value counts.
json_t *json_of_pairs(const struct pair *pairs, size_t count);

// Makes a string that is valid whatever the bytes (see text_as_utf8). NULL gives null.
json_t *json_of_text(const char *text);

// Parses an object or an array, in which no key may repeat. An error gives the line.
enum status json_parse(struct bytes text, json_t **root, struct error *error);

// Checks that a value is an object with no keys but these. The list ends with NULL.
enum status json_check_keys(struct arena *arena, json_t *object, const char *const *keys,
                            struct error *error);

// Writes the value of an option as it would be typed on the command line: [7, 8] becomes "7,8".
// Returns NULL for false, null and objects, which can't be typed, and for a list with one of them.
const char *json_as_word(struct arena *arena, const json_t *value);
