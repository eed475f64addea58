// A `next` that holds a struct. It is packed and then written in base64, so that it can stand in a
// URL or a command as it is, whatever names it has.
#pragma once

#include "common/codec/schema.h"

const char *cursor_write(struct arena *arena, const struct schema *schema, const void *cursor);

enum status cursor_read(struct arena *arena, const char *text, const struct schema *schema,
                        void *cursor, struct error *error);
