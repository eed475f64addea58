// Many parts in one immutable block with no pointers, on the heap or mapped from a file. It is in
// columns, so that a search reads only what it needs, in order. Only the sequence at which each
// part went can change.
#pragma once

#include "common/base/hash.h"
#include "common/model/change.h"
#include "worker/match/method.h"

#include <stdatomic.h>

#define STILL_HELD UINT64_MAX

// Each kind of search has a column of sketches and one of bodies. A label is a part's name and then
// its metadata, as strings that end with an empty key.
enum column { COLUMN_LABEL = 2 * SEARCH_KIND_COUNT, COLUMN_FACTS, COLUMN_COUNT };

struct slot {
    uint64_t came;
    uint32_t faces, shard;
};

// Where those of one kind of search lie in the block.
struct bundles {
    uint64_t count, sketches, sketch_size, bodies, body_size;
};

struct segment {
    atomic_uint references;
    struct digest id;
    struct bytes block;
    bool mapped;
    uint64_t checksum; // 0 until it is known
    uint64_t stamp;    // of its file when the checksum last held
    size_t count;
    uint64_t held, faces; // of the parts that have not gone
    const uint8_t *columns[COLUMN_COUNT];
    const uint32_t *starts[COLUMN_COUNT]; // of each part and past the last, in units of eight bytes
    const struct bundles *bundles;        // by kind of search
    const struct slot *slots;
    const struct name_key *keys;
    _Atomic uint64_t *gone; // inverted, so that fresh zeroed pages say "still held"
};

// Gathers parts for a segment. Zeroed, it is ready.
struct segment_draft {
    struct buffer columns[COLUMN_COUNT], starts[COLUMN_COUNT], slots, went;
};

enum status segment_draft_add(struct segment_draft *draft, const struct change *change,
                              struct error *error);
void segment_draft_copy(struct segment_draft *draft, const struct segment *from, size_t index);
void segment_draft_clear(struct segment_draft *draft);
// Clears the draft. NULL where it was empty.
struct segment *segment_new(struct segment_draft *draft);

// A hash of a file's place, size and times, which any write to it changes; 0 where there is none.
uint64_t segment_stamp(const char *path);
// The checksum is checked unless the file still has the trusted stamp, which may be 0.
enum status segment_map(const char *path, struct digest id, uint64_t checksum, uint64_t trusted,
                        struct segment **segment, struct error *error);
void segment_release(struct segment *segment);

static inline struct bytes segment_cell(const struct segment *segment, size_t column, size_t index)
{
    const uint32_t *start = &segment->starts[column][index];
    return (struct bytes){segment->columns[column] + 8 * (size_t)start[0],
                          8 * (size_t)(start[1] - start[0])};
}

static inline struct indexed segment_part(const struct segment *segment, enum search_kind kind,
                                          size_t index)
{
    return (struct indexed){segment_cell(segment, 2 * (size_t)kind, index),
                            segment_cell(segment, 2 * (size_t)kind + 1, index)};
}

static inline struct indexed segment_bundle(const struct segment *segment, enum search_kind kind,
                                            size_t index)
{
    const struct bundles *all = &segment->bundles[kind];
    return (struct indexed){
        {segment->block.data + all->sketches + index * all->sketch_size, all->sketch_size},
        {segment->block.data + all->bodies + index * all->body_size, all->body_size}};
}

static inline const char *segment_name(const struct segment *segment, size_t index)
{
    return (const char *)segment_cell(segment, COLUMN_LABEL, index).data;
}
static inline uint64_t segment_went(const struct segment *segment, size_t index)
{
    return ~atomic_load_explicit(&segment->gone[index], memory_order_relaxed);
}

void segment_retire(struct segment *segment, size_t index, uint64_t sequence);
// The pairs point into the segment.
size_t segment_metadata(struct arena *arena, const struct segment *segment, size_t index,
                        struct pair **metadata);
// The part of that name that came before the sequence and is still held, or -1.
long segment_find(const struct segment *segment, const char *name, uint64_t before);
