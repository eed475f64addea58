// Many parts in one run of bytes that never changes, on the heap or mapped from a file. A part is
// known by its index. All that can change is the sequence at which each part was removed, which is
// kept beside those bytes, so scans read a segment without a lock.
#pragma once

#include "worker/match/method.h"
#include "worker/shard/segment_format.h"

#include <stdatomic.h>

// The sequence at which a part was removed, while it has not been. It is later than any real one.
#define NOT_REMOVED UINT64_MAX

struct segment {
    atomic_uint references; // one for the shard set, and one for each scan that is under way

    // The bytes, as segment_format.h describes them.
    uint8_t *data;
    size_t size;
    bool is_mapped;

    // What snapshots know it by.
    struct digest id;  // random; it names the file
    uint64_t checksum; // 0 until it is known
    uint64_t stamp;    // of its file, when the checksum last held

    size_t part_count;
    uint64_t live_parts; // those that have not been removed
    uint64_t live_faces;

    // These point into the bytes.
    const uint8_t *cells[COLUMN_COUNT];
    const uint32_t *starts[COLUMN_COUNT];
    const struct bundle_table *bundles; // by kind of search
    const struct part_header *headers;
    const struct name_key *keys;
    const uint32_t *by_name;
    const uint32_t *rows;
    const uint8_t *row_shards;
    const struct segment_footer *footer;

    // For each part, the sequence at which it was removed, with its bits inverted. Zeroed memory
    // thus says NOT_REMOVED, and a large segment opens without a write to every page of this.
    _Atomic uint64_t *inverted_removals;
    // A bit for each row of the catalog, which is set once its part has been removed.
    _Atomic uint64_t *removed_rows;
};

// The segments that a scan reads.
struct segment_list {
    struct segment **items;
    size_t count;
};

// Takes over bytes on the heap that a builder has made, and gives the segment a new id.
struct segment *segment_new(uint8_t *data, size_t size);

// Maps a segment's file. It reads the file through to check it against the checksum, unless the
// file still has the trusted stamp. A stamp of 0 trusts no file.
enum status segment_map(const char *path, struct digest id, uint64_t checksum,
                        uint64_t trusted_stamp, struct segment **segment, struct error *error);

// A new segment has one reference, and it is destroyed when the last is released.
void segment_retain(struct segment *segment);
void segment_release(struct segment *segment);

// The bytes that it takes up, mapped or not.
size_t segment_memory(const struct segment *segment);

static inline struct bytes segment_cell(const struct segment *segment, size_t column, size_t index)
{
    return column_cell(segment->cells[column], segment->starts[column], index);
}

// A part's entry for one kind of search.
static inline struct index_entry segment_part(const struct segment *segment, enum search_kind kind,
                                              size_t index)
{
    return (struct index_entry){
        .summary = segment_cell(segment, summary_column(kind), index),
        .body = segment_cell(segment, body_column(kind), index),
    };
}

// A bundle's entry for one kind of search.
static inline struct index_entry segment_bundle(const struct segment *segment,
                                                enum search_kind kind, size_t index)
{
    const struct bundle_table *table = &segment->bundles[kind];
    const uint8_t *summary = segment->data + table->summaries_offset + index * table->summary_size;
    const uint8_t *body = segment->data + table->bodies_offset + index * table->body_size;
    return (struct index_entry){
        .summary = {.data = summary, .size = table->summary_size},
        .body = {.data = body, .size = table->body_size},
    };
}

// The index that a kind of search has of all the segment's parts, if it has one.
static inline struct bytes segment_index(const struct segment *segment, enum search_kind kind)
{
    struct index_extent extent = segment->footer->search_indexes[kind];
    return (struct bytes){.data = segment->data + extent.offset, .size = extent.size};
}

static inline const char *segment_name(const struct segment *segment, size_t index)
{
    return (const char *)segment_cell(segment, COLUMN_LABEL, index).data;
}

// Lists the metadata of a cell of COLUMN_LABEL, which starts with this name, and gives the number
// of pairs. Their strings point into the cell.
size_t label_metadata(struct arena *arena, const char *name, struct pair **metadata);

// Lists a part's metadata, and gives the number of pairs. Their strings point into the segment.
size_t segment_metadata(struct arena *arena, const struct segment *segment, size_t index,
                        struct pair **metadata);

// The sequence at which a part was removed, or NOT_REMOVED.
static inline uint64_t segment_removed_at(const struct segment *segment, size_t index)
{
    return ~atomic_load_explicit(&segment->inverted_removals[index], memory_order_relaxed);
}

// Marks a part as removed at that sequence, unless it has been removed already.
void segment_remove(struct segment *segment, size_t index, uint64_t sequence);

// Looks for the part of that name that was added before the sequence and has not been removed. It
// takes O(log n) time.
bool segment_find(const struct segment *segment, const char *name, uint64_t before, size_t *index);
