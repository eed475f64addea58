// Structs to JSON, by their schemas. The caller owns each new value, as Jansson has it.
#pragma once

#include "common/codec/schema.h"

#include <jansson.h>

json_t *json_of(const struct schema *schema, const void *object);

// A string that is valid whatever the bytes; NULL gives null.
json_t *json_of_text(const char *text);
