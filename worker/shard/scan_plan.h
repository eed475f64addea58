// The first half of a scan. It takes a cheap upper bound on the score of every item, and from those
// decides in what order the items are tried. The items are the parts; or, for a method that has
// bundles, the bundles.
//
// To try the items strictly by falling bound would need a sort, and would jump about in memory.
// Instead each bound is quantised to a byte, and the range of bounds is cut into waves. The first
// wave has the few items with the highest bounds, and each later one has some times as many. Within
// a wave, the items are taken in the order in which they lie in memory.
#pragma once

#include "worker/shard/fork_join.h"
#include "worker/shard/selection.h"
#include "worker/shard/shard_set.h"

// A quantised bound is from 1 to HIGHEST_BOUND, or NOT_WANTED for a part that is not to be scored.
enum { NOT_WANTED = 0, HIGHEST_BOUND = UINT8_MAX };

// A quantised bound counts a score of 1 in this many steps, and is rounded up.
enum { BOUND_STEPS = HIGHEST_BOUND - 1 };

// The score that a quantised bound stands for. It is no less than the bound that was quantised.
static inline double bound_as_score(uint8_t bound)
{
    return (double)bound / BOUND_STEPS;
}

// The most items in a block. Their positions fit in 16 bits.
enum { LONGEST_BLOCK = 4096 };

// A run of consecutive items of one segment, which is what a thread takes at a time.
struct block {
    const struct segment *segment;
    size_t first; // the index of its first item in the segment
    size_t count;
    uint8_t *bounds; // quantised, for each of its items

    // NULL in a block of parts. In a block of bundles, it has a byte for each part of the whole
    // segment, which is NOT_WANTED unless the part is still to be tried. A part may be in several
    // bundles, and this is what keeps it from being tried twice.
    uint8_t *untried_parts;

    // In a block of parts, those of the whole segment that pass the filter. It has no words where
    // there is no filter.
    struct bitmap passing;
};

static inline bool block_has_bundles(const struct block *block)
{
    return block->untried_parts != NULL;
}

// The entry of the item at that position in the block.
static inline struct index_entry block_entry(const struct block *block, enum search_kind kind,
                                             size_t position)
{
    if (block_has_bundles(block))
        return segment_bundle(block->segment, kind, block->first + position);
    return segment_part(block->segment, kind, block->first + position);
}

// The items whose quantised bounds are in this range, with both ends.
struct wave {
    uint8_t lowest;
    uint8_t highest;
};

// Lists the positions of the block's items that are in the wave, and gives their number.
size_t block_select(const struct block *block, struct wave wave, uint16_t positions[LONGEST_BLOCK]);

struct scan_plan {
    const struct block *blocks;
    size_t block_count;
    struct wave waves[HIGHEST_BOUND]; // the highest first
    size_t wave_count;
    size_t
        searched; // how many parts the scan's shards have in the query's folders, at its sequence

    // As in struct ranking.
    struct shard_count *outdated_shards, *confined_shards;
    size_t outdated_shard_count, confined_shard_count;

    uint8_t *bounds; // the memory that the blocks point into
};

// With a prepared query of NULL nothing is bounded, and every wanted part gets HIGHEST_BOUND.
// The filter may be NULL too.
struct scan_plan scan_plan_make(struct arena *arena, const struct scan *scan,
                                const struct filter *filter, const void *prepared,
                                struct segment_list segments, struct fork_join *team);

// Releases the memory that the plan has outside the arena.
void scan_plan_clear(struct scan_plan *plan);
