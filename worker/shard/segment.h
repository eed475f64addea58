// Many parts in one immutable block with no pointers, on the heap or mapped from a file. Only the
// sequence at which each part went can change.
#pragma once

#include "common/base/hash.h"
#include "common/model/change.h"
#include "worker/match/graph.h"

#include <stdatomic.h>

#define STILL_HELD UINT64_MAX

// A part's graph is followed by its name, then its metadata, as strings that end with an empty key.
struct slot {
    uint64_t came, offset;
    uint32_t size, shard;
};

struct segment {
    atomic_uint references;
    struct digest id;
    struct bytes block;
    bool mapped;
    size_t count;
    const struct slot *slots;
    const struct name_key *keys;
    _Atomic uint64_t *went;
};

// Gathers parts for a segment. Zeroed, it is ready.
struct segment_draft {
    struct buffer slots, parts, went;
};

enum status segment_draft_add(struct segment_draft *draft, const struct change *change,
                              struct error *error);
void segment_draft_copy(struct segment_draft *draft, const struct segment *from, size_t index);
void segment_draft_clear(struct segment_draft *draft);

// Clears the draft. NULL where it was empty.
struct segment *segment_new(struct segment_draft *draft);
enum status segment_map(const char *path, struct digest id, uint64_t checksum,
                        struct segment **segment, struct error *error);
void segment_release(struct segment *segment);

static inline const struct graph *segment_graph(const struct segment *segment, size_t index)
{
    return (const struct graph *)(segment->block.data + segment->slots[index].offset);
}

static inline const char *segment_name(const struct segment *segment, size_t index)
{
    return (const char *)segment_graph(segment, index) + segment_graph(segment, index)->size;
}

// The part of that name that came before the sequence and is still held, or -1.
long segment_find(const struct segment *segment, const char *name, uint64_t before);
