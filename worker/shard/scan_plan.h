// The first half of a round of a scan. It takes a cheap upper bound on the score of every item, and
// from those decides in what order the items are tried. The items are the parts; or, for a method
// that has bundles, the bundles.
//
// To try the items strictly by falling bound would need a sort, and would jump about in memory.
// Instead each bound is quantised to a byte, and the range of bounds is cut into waves. The first
// wave has the few items with the highest bounds, and each later one has some times as many. Within
// a wave, the items are taken in the order in which they lie in memory.
#pragma once

#include "worker/shard/scan_scope.h"

// A quantised bound is from 1 to HIGHEST_BOUND, or NOT_WANTED for a part that is not to be scored.
enum { NOT_WANTED = 0, HIGHEST_BOUND = UINT8_MAX };

// A quantised bound counts the square root of what a score lacks of 1 in this many steps. So it is
// finest near 1, where the scores of a large library lie closest together.
enum { BOUND_STEPS = HIGHEST_BOUND - 1 };

// The score that a quantised bound stands for. It is no less than the bound that was quantised.
static inline double bound_as_score(uint8_t bound)
{
    double root = (double)(HIGHEST_BOUND - bound) / BOUND_STEPS;
    return 1 - root * root;
}

// The most items in a block. Their positions fit in 16 bits.
enum { LONGEST_BLOCK = 4096 };

// Where the bounds of a segment come from.
enum bounding {
    BOUNDED_BY_NOTHING, // every wanted part gets HIGHEST_BOUND
    BOUNDED_BY_SUMMARIES,
    BOUNDED_BY_BUNDLES,
    BOUNDED_BY_INDEX, // which is less exact than the summaries, and leaves out the lower bounds
};

// A run of consecutive items of one segment, which is what a thread takes at a time.
struct block {
    const struct scoped_segment *scoped;
    enum bounding bounding;
    size_t first; // the index of its first item in the segment
    size_t count;
    uint8_t *bounds; // quantised, for each of its items
};

// The entry of the item at that position in the block.
static inline struct index_entry block_entry(const struct block *block, enum search_kind kind,
                                             size_t position)
{
    if (block->bounding == BOUNDED_BY_BUNDLES)
        return segment_bundle(block->scoped->segment, kind, block->first + position);
    return segment_part(block->scoped->segment, kind, block->first + position);
}

// The items whose quantised bounds are in this range, with both ends.
struct wave {
    uint8_t lowest;
    uint8_t highest;
    uint16_t blocks_at_a_time; // that a thread takes; several where most have no item of the wave
};

// Lists the positions of the block's items that are in the wave, and gives their number.
size_t block_select(const struct block *block, struct wave wave, uint16_t positions[LONGEST_BLOCK]);

// One round of a scan.
struct round {
    const struct query *query;
    const void *prepared; // or NULL, to bound nothing
    const struct scan_scope *scope;
    double least; // an index may leave out the parts that score less than this
};

struct scan_plan {
    const struct block *blocks;
    size_t block_count;
    struct wave waves[HIGHEST_BOUND]; // the highest first
    size_t wave_count;
    bool is_partial; // an index may have left parts out
    uint8_t *bounds; // the memory that the blocks point into
};

// Plans for the parts that are still untried.
struct scan_plan scan_plan_make(struct arena *arena, const struct round *round,
                                struct fork_join *team);

// Releases the memory that the plan has outside the arena.
void scan_plan_clear(struct scan_plan *plan);
