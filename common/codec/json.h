// Structs to JSON, by their schemas. The caller owns each new value, as Jansson has it.
#pragma once

#include "common/codec/schema.h"

#include <jansson.h>

json_t *json_of(const struct schema *schema, const void *object);

json_t *json_of_pairs(const struct pair *pairs, size_t count);
// The value of an option as the command line has it; NULL for one that it could not have.
const char *json_as_word(struct arena *arena, const json_t *value);

// A key may not repeat. An error gives the line.
enum status json_parse(struct bytes text, json_t **root, struct error *error);
// That it is an object with no keys but these, which end with NULL.
enum status json_check_keys(struct arena *arena, json_t *object, const char *const *keys,
                            struct error *error);
// A string that is valid whatever the bytes; NULL gives null.
json_t *json_of_text(const char *text);
