// Gathers parts, new or from other segments, and makes a segment of them.
#pragma once

#include "common/model/change.h"
#include "worker/shard/segment.h"

// A zeroed builder is empty and ready.
struct segment_builder {
    size_t part_count;
    struct buffer cells[COLUMN_COUNT];
    struct buffer starts[COLUMN_COUNT];
    struct buffer headers;
    struct buffer removals; // for each part, the sequence at which it was removed, or NOT_REMOVED
};

// Checks the record of a change, and indexes its part for every kind of search.
enum status segment_builder_add(struct segment_builder *builder, const struct change *change,
                                struct error *error);

// Copies a part that has been indexed already.
void segment_builder_copy(struct segment_builder *builder, const struct segment *from,
                          size_t index);

// Makes the segment, with its bundles, and clears the builder. Gives NULL if it has no parts.
struct segment *segment_builder_finish(struct segment_builder *builder);

// Forgets the parts, and releases the memory.
void segment_builder_clear(struct segment_builder *builder);
