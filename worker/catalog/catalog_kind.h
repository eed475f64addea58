// All that a shard set knows of a kind of catalog query: how to describe a part, how to index a
// segment of parts, and how to answer from those indexes.
//
// The catalog sees a segment as a table. Its *rows* are the parts in the order of their names, so a
// folder or a prefix is a range of rows, and a page of names is the next few.
#pragma once

#include "common/filter/filter.h"
#include "common/kinship/family_tree.h"
#include "common/model/catalog_query.h"
#include "common/model/change.h"
#include "worker/catalog/bitmap.h"

// One row, while its segment is built.
struct catalog_part {
    const char *name;
    struct pairs metadata;
    struct bytes cell; // as `describe` wrote it, padded with zeros to a multiple of 8 bytes
};

// One segment, as a query sees it.
struct catalog_segment {
    struct digest id; // No other segment has it.
    size_t row_count;
    struct bytes indexes[CATALOG_KIND_COUNT]; // as `build` wrote them, aligned to 8 bytes

    // The rows that the query is about: those that are in the library at its sequence, in the
    // shards that were asked for, and in its scope. Of rows with one name at most one is selected.
    struct bitmap selected;

    // These give a row's cell and its shape, when they are called with `owner`.
    struct bytes (*cell)(const void *owner, enum catalog_kind kind, size_t row);
    void (*shape)(const void *owner, size_t row, struct family_shape *shape);
    const void *owner;
};

struct catalog_scan {
    const struct catalog_query *query;
    const char *cache_folder;         // for a method's cache files, or NULL
    struct catalog_segment *segments; // A method may narrow their selections.
    size_t segment_count;
};

struct catalog_method {
    // Appends what the kind keeps of a part, which came with this change. That cell stays with the
    // part when segments are merged. The arena is for scratch.
    void (*describe)(struct arena *arena, const struct change *change, const struct part *part,
                     struct buffer *cell);

    // Makes a segment's index, which holds no pointers, in an empty buffer. There is at least one
    // row. A change to the index or to the cells needs a new SNAPSHOT_VERSION.
    void (*build)(const struct catalog_part *rows, size_t row_count, struct buffer *index);

    // Answers the query's question, with bytes in the arena.
    enum status (*answer)(const struct catalog_scan *scan, struct arena *arena,
                          struct bytes *answer, struct error *error);
};

const struct catalog_method *catalog_method_for(enum catalog_kind kind);

// The name in a row. It lasts as long as the segment.
const char *catalog_name(const struct catalog_segment *segment, size_t row);

// The rows whose names start with the prefix. It takes O(log n) time.
struct range catalog_rows_with_prefix(const struct catalog_segment *segment, const char *prefix);

// Narrows the selection to the scope's folders and prefix, and to its filter, which has been parsed
// or is NULL.
void catalog_narrow(struct catalog_segment *segment, const struct catalog_scope *scope,
                    const struct filter *filter);
