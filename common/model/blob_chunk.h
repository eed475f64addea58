// A blob is any content that a library stores under its hash: a source file, a mesh or a part's
// record. It travels to or from a broker in chunks, so that no message grows with the file.
#pragma once

#include "common/codec/schema.h"

struct blob_chunk {
    struct digest blob;   // the hash of the whole content
    struct digest upload; // random; it keeps two uploads of one blob apart
    uint64_t offset;      // bytes from the blob's start to this chunk
    uint64_t size;        // bytes in the whole blob
    struct bytes data;
};

extern const struct schema blob_chunk_schema;
