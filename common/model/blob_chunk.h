// A piece of a blob on its way to or from a broker.
#pragma once

#include "common/codec/schema.h"

struct blob_chunk {
    struct digest blob, upload;
    uint64_t offset, size; // of the chunk, and of the whole
    struct bytes data;
};

extern const struct schema blob_chunk_schema;
