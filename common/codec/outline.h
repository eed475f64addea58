// Unpacks a value with some of its structs only in outline. A search of a few faces thus passes
// over the rest of a large record, at a fraction of the cost of unpacking it.
#pragma once

#include "common/codec/schema.h"

struct outline {
    // Of each row of this schema, which must stand only in lists, only so many fields are read. The
    // others stay empty.
    const struct schema *row_schema;
    size_t fields_read;

    // A struct of this schema stays empty altogether. It may be NULL.
    const struct schema *skipped_schema;

    // These are filled in: each of those rows as it was packed, in order, so that the caller can
    // unpack those that it needs. They point into the input.
    struct bytes *rows;
    size_t row_count;
};

// As `unpack`. What is passed over has to be MessagePack, but is not checked against its schema.
enum status unpack_in_outline(struct arena *arena, struct bytes packed, const struct schema *schema,
                              struct outline *outline, void *object, struct error *error);
