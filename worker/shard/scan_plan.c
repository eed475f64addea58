#include "worker/shard/scan_plan.h"

#include "common/base/memory.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// The first wave has this many items more than the query wants hits, and each later wave has
// WAVE_GROWTH times as many as the one before. Smaller waves would keep closer to the order of the
// bounds, but each one is another pass over all the bounds.
enum { FIRST_WAVE = 32, WAVE_GROWTH = 3 };

// A small library is cut into about this many short blocks, so that all the threads get some.
enum { FEWEST_BLOCKS = 128 };

// With fewer items than this, the bounds are taken on one thread, which spares waking the others.
enum { ITEMS_FOR_THREADS = 4096 };

// Where no more than one part in so many lies in the query's folders, or passes its filter,
// scoring them all is quicker than opening bundles, which hold mostly others.
enum { PARTS_PER_FEW = 40 };

// block_select reads this many bounds at a time. So every block starts on a whole row, and each
// segment's bounds are padded to a whole row with NOT_WANTED.
enum { ROW = 32 };

// While a summary is bounded, this many cache lines are fetched from this many bytes further on,
// because the processor does not read ahead across pages by itself.
enum { READ_AHEAD_LINES = 4, READ_AHEAD_BYTES = 4096 };

// What is counted while the bounds are taken.
struct bound_counts {
    size_t searched;
    uint32_t outdated_by_shard[SHARD_COUNT];
    uint32_t confined_by_shard[SHARD_COUNT];
    size_t items_by_bound[HIGHEST_BOUND + 1];
};

// What the threads share while they take the bounds.
struct planner {
    const struct scan *scan;
    const struct filter *filter; // or NULL
    const struct search_method *method;
    const void *prepared;

    // The blocks of parts come first. Where blocks of bundles follow, those are the plan's items,
    // and the blocks of parts only find out which parts are wanted.
    struct block *blocks;
    size_t block_count;
    size_t first_planned_block;
    atomic_size_t next_block;

    pthread_mutex_t lock; // guards the counts
    struct bound_counts counts;
};

static uint8_t quantise(float bound)
{
    float at_most_1 = bound < 1 ? bound : 1;
    return (uint8_t)(at_most_1 * BOUND_STEPS + 1);
}

static inline uint8_t bound_summary(const struct planner *planner, struct bytes summary)
{
#pragma GCC unroll 4
    for (size_t line = 0; line < READ_AHEAD_LINES; line++)
        __builtin_prefetch(summary.data + READ_AHEAD_BYTES + line * CACHE_LINE);
    return quantise(planner->method->bound(planner->prepared, summary));
}

// Gives HIGHEST_BOUND to the segment's parts that lie in the folders. Those are sorted, so each is
// looked for from where the last one ended, and only a few names are read. It gives their number.
static size_t mark_parts_in_folders(const struct segment *segment, struct folders folders,
                                    uint8_t *bounds)
{
    const uint32_t *by_name = segment->by_name;
    struct name_range range = {0};
    size_t count = 0;
    EACH_IN (prefix, folders.prefixes, folders.count) {
        range = segment_find_prefix(segment, *prefix, range.end);
        for (size_t place = range.first; place < range.end; place++)
            bounds[by_name[place]] = HIGHEST_BOUND;
        count += range.end - range.first;
    }
    return count;
}

// Gives HIGHEST_BOUND to the block's parts that are to be scored, and NOT_WANTED to the rest.
// Counts those that are in the library that is searched, even if they are too old to be scored.
// Where the query has folders, only the parts that mark_parts_in_folders has marked are in it.
//
// The scan and the block are copies, so that the compiler knows that the stores do not change them.
static void mark_wanted_parts(const struct scan scan, const struct block block,
                              struct bound_counts *counts)
{
    const bool is_confined = !folders_are_all(scan.query->folders);
    size_t searched = 0;
    for (size_t i = 0; i < block.count; i++) {
        if (is_confined && block.bounds[i] == NOT_WANTED)
            continue;

        size_t index = block.first + i;
        const struct part_header *header = &block.segment->headers[index];
        bool is_present = shards_has(&scan.shards, header->shard) &&
                          header->added_at <= scan.sequence &&
                          segment_removed_at(block.segment, index) > scan.sequence;
        if (is_present)
            searched++;
        if (is_present && is_confined)
            counts->confined_by_shard[header->shard]++;
        if (is_present && header->is_outdated)
            counts->outdated_by_shard[header->shard]++;

        bool is_wanted = is_present && header->added_at > scan.since &&
                         (!block.passing.words || bitmap_has(block.passing, index));
        block.bounds[i] = is_wanted ? HIGHEST_BOUND : NOT_WANTED;
    }
    counts->searched += searched;
}

static void bound_wanted_parts(const struct planner *planner, const struct block block)
{
    const size_t column = summary_column(planner->scan->query->kind);
    for (size_t i = 0; i < block.count; i++) {
        if (block.bounds[i] != NOT_WANTED)
            block.bounds[i] =
                bound_summary(planner, segment_cell(block.segment, column, block.first + i));
    }
}

static void bound_bundles(const struct planner *planner, const struct block block)
{
    // Bundles are passed over in runs of this many. A longer run would more often be mixed.
    enum { RUN = 32 };
    const enum search_kind kind = planner->scan->query->kind;
    for (size_t start = 0; start < block.count; start += RUN) {
        size_t end = start + RUN < block.count ? start + RUN : block.count;
        struct bytes first = segment_bundle(block.segment, kind, block.first + start).summary;
        struct bytes last = segment_bundle(block.segment, kind, block.first + end - 1).summary;
        if (planner->method->ignores_bundles(planner->prepared, first, last)) {
            memset(&block.bounds[start], quantise(0), end - start);
            continue;
        }
        for (size_t i = start; i < end; i++)
            block.bounds[i] = bound_summary(
                planner, segment_bundle(block.segment, kind, block.first + i).summary);
    }
}

// Fills in the bounds of one block, and adds it to a thread's own counts.
static void bound_block(const struct planner *planner, size_t index, struct bound_counts *counts)
{
    const struct block block = planner->blocks[index];
    if (block_has_bundles(&block)) {
        bound_bundles(planner, block);
    } else {
        mark_wanted_parts(*planner->scan, block, counts);
        // A method that has bundles cannot bound a single part.
        if (planner->prepared && !method_has_bundles(planner->method))
            bound_wanted_parts(planner, block);
    }

    if (index >= planner->first_planned_block) {
        for (size_t i = 0; i < block.count; i++)
            counts->items_by_bound[block.bounds[i]]++;
    }
}

// Runs on each thread, and takes blocks until none is left.
static void bound_blocks(void *context)
{
    struct planner *planner = context;
    struct bound_counts counts = {0};
    for (;;) {
        size_t index = atomic_fetch_add(&planner->next_block, 1);
        if (index >= planner->block_count)
            break;
        bound_block(planner, index, &counts);
    }

    pthread_mutex_lock(&planner->lock);
    planner->counts.searched += counts.searched;
    for (size_t shard = 0; shard < SHARD_COUNT; shard++) {
        planner->counts.outdated_by_shard[shard] += counts.outdated_by_shard[shard];
        planner->counts.confined_by_shard[shard] += counts.confined_by_shard[shard];
    }
    for (size_t bound = 0; bound <= HIGHEST_BOUND; bound++)
        planner->counts.items_by_bound[bound] += counts.items_by_bound[bound];
    pthread_mutex_unlock(&planner->lock);
}

static size_t whole_rows(size_t count)
{
    return (count + ROW - 1) / ROW * ROW;
}

// The number of bytes for the bounds of all the parts and bundles.
static size_t bounds_size(struct segment_list segments, enum search_kind kind)
{
    size_t size = 0;
    for (size_t s = 0; s < segments.count; s++) {
        const struct segment *segment = segments.items[s];
        size += whole_rows(segment->part_count) + whole_rows(segment->bundles[kind].count);
    }
    return size;
}

static size_t block_length_for(size_t item_count)
{
    size_t length = whole_rows(item_count / FEWEST_BLOCKS + 1);
    return length < LONGEST_BLOCK ? length : LONGEST_BLOCK;
}

// Adds all of one segment's parts, or all its bundles, as blocks of that length or less.
static void add_blocks(struct planner *planner, struct arena *arena, struct block all,
                       size_t length)
{
    for (size_t first = 0; first < all.count; first += length) {
        struct block block = all;
        block.first = first;
        block.count = all.count - first < length ? all.count - first : length;
        block.bounds = all.bounds + first;
        *ARENA_PUSH(arena, planner->blocks, planner->block_count) = block;
    }
}

// With `since`, only the few parts that are newer than a cached answer are wanted. Those are simply
// scored, without a look at the bundles.
static bool goes_by_bundles(const struct planner *planner)
{
    return planner->prepared && method_has_bundles(planner->method) && planner->scan->since == 0;
}

// Shares out the memory for the bounds: first to each segment's parts, and then to its bundles.
static void cut_into_blocks(struct planner *planner, struct arena *arena,
                            struct segment_list segments, uint8_t *bounds, size_t length)
{
    const struct folders folders = planner->scan->query->folders;
    size_t part_count = 0;
    size_t in_folders = 0;
    size_t passing = 0;
    uint8_t *unused = bounds;
    for (size_t s = 0; s < segments.count; s++) {
        const struct segment *segment = segments.items[s];
        struct block parts = {.segment = segment, .count = segment->part_count, .bounds = unused};
        part_count += parts.count;
        in_folders += mark_parts_in_folders(segment, folders, parts.bounds);
        if (planner->filter && segment->footer->last_added_at > planner->scan->since) {
            parts.passing = segment_filter(arena, segment, planner->filter);
            passing += bitmap_count(parts.passing);
        }
        add_blocks(planner, arena, parts, length);
        unused += whole_rows(parts.count);
    }
    const size_t few = part_count / PARTS_PER_FEW;
    bool wants_few =
        (!folders_are_all(folders) && in_folders <= few) || (planner->filter && passing <= few);
    if (!goes_by_bundles(planner) || wants_few)
        return;

    planner->first_planned_block = planner->block_count;
    uint8_t *bounds_of_parts = bounds;
    for (size_t s = 0; s < segments.count; s++) {
        const struct segment *segment = segments.items[s];
        struct block bundles = {
            .segment = segment,
            .count = segment->bundles[planner->scan->query->kind].count,
            .bounds = unused,
            .untried_parts = bounds_of_parts,
        };
        add_blocks(planner, arena, bundles, length);
        unused += whole_rows(bundles.count);
        bounds_of_parts += whole_rows(segment->part_count);
    }
}

// Goes down through the bounds, and ends a wave whenever it has gathered enough items.
static void cut_into_waves(struct scan_plan *plan, const struct bound_counts *counts, size_t top)
{
    size_t wanted = FIRST_WAVE + top;
    size_t gathered = 0;
    uint8_t highest = HIGHEST_BOUND;

    for (uint8_t bound = HIGHEST_BOUND; bound > NOT_WANTED; bound--) {
        gathered += counts->items_by_bound[bound];
        bool is_last = bound == NOT_WANTED + 1 && gathered > 0;
        if (gathered >= wanted || is_last) {
            plan->waves[plan->wave_count] = (struct wave){.lowest = bound, .highest = highest};
            plan->wave_count++;
            highest = bound - 1;
            wanted *= WAVE_GROWTH;
            gathered = 0;
        }
    }
}

static void list_shard_counts(struct scan_plan *plan, struct arena *arena, const struct scan *scan,
                              const struct bound_counts *counts)
{
    for (uint32_t shard = 0; shard < SHARD_COUNT; shard++) {
        if (counts->outdated_by_shard[shard] > 0)
            *ARENA_PUSH(arena, plan->outdated_shards, plan->outdated_shard_count) =
                (struct shard_count){.shard = shard, .parts = counts->outdated_by_shard[shard]};
        if (!folders_are_all(scan->query->folders) && shards_has(&scan->shards, shard))
            *ARENA_PUSH(arena, plan->confined_shards, plan->confined_shard_count) =
                (struct shard_count){.shard = shard, .parts = counts->confined_by_shard[shard]};
    }
}

struct scan_plan scan_plan_make(struct arena *arena, const struct scan *scan,
                                const struct filter *filter, const void *prepared,
                                struct segment_list segments, struct fork_join *team)
{
    struct planner planner = {
        .scan = scan,
        .filter = filter,
        .method = method_for(scan->query->kind),
        .prepared = prepared,
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    size_t size = bounds_size(segments, scan->query->kind);
    struct scan_plan plan = {.bounds = memory_zeroed(size, 1)};
    cut_into_blocks(&planner, arena, segments, plan.bounds, block_length_for(size));

    if (size >= ITEMS_FOR_THREADS)
        fork_join_run(team, bound_blocks, &planner);
    else
        bound_blocks(&planner);

    plan.searched = planner.counts.searched;
    list_shard_counts(&plan, arena, scan, &planner.counts);
    plan.block_count = planner.block_count - planner.first_planned_block;
    if (plan.block_count > 0)
        plan.blocks = planner.blocks + planner.first_planned_block;
    cut_into_waves(&plan, &planner.counts, scan->query->top);
    return plan;
}

void scan_plan_clear(struct scan_plan *plan)
{
    free(plan->bounds);
    *plan = (struct scan_plan){0};
}

// How far a bound lies above the bottom of a wave. One that lies below wraps round to a height
// above the wave, so one comparison tests both ends.
static uint8_t height_in(struct wave wave, uint8_t bound)
{
    return (uint8_t)(bound - wave.lowest);
}

// The loop has a fixed length and no branch, so that it becomes a few vector instructions.
static bool row_has_any(const uint8_t *bounds, struct wave wave)
{
    uint8_t least = UINT8_MAX;
    for (size_t i = 0; i < ROW; i++) {
        uint8_t height = height_in(wave, bounds[i]);
        least = height < least ? height : least;
    }
    return least <= height_in(wave, wave.highest);
}

size_t block_select(const struct block *block, struct wave wave, uint16_t positions[LONGEST_BLOCK])
{
    assert(wave.lowest > NOT_WANTED && wave.lowest <= wave.highest);
    const uint8_t *bounds = block->bounds;
    const uint8_t wave_height = height_in(wave, wave.highest);
    size_t count = 0;

    for (size_t first = 0; first < block->count; first += ROW) {
        // Most rows have no item of the wave.
        if (!row_has_any(bounds + first, wave))
            continue;

        // Each position is written, but counted only if it is in the wave. That spares a branch
        // which is hard to predict.
        for (size_t i = first; i < first + ROW; i++) {
            positions[count] = (uint16_t)i;
            count += height_in(wave, bounds[i]) <= wave_height ? 1 : 0;
        }
    }
    return count;
}
