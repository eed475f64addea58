#include "worker/shard/scan_plan.h"

#include "common/base/memory.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

// The first wave has this many items more than the query wants hits, and each later wave has
// WAVE_GROWTH times as many as the one before. Smaller waves would keep closer to the order of the
// bounds, but each one is another pass over all the bounds.
enum { FIRST_WAVE = 32 };
static const double WAVE_GROWTH = 3;

// Parts that go on a shortlist raise the cutoff only once their wave has ended, so all of the last
// wave is tried. Such waves grow more slowly.
static const double SHORTLIST_WAVE_GROWTH = 1.4;

// A small library is cut into about this many short blocks, so that all the threads get some.
enum { FEWEST_BLOCKS = 128 };

// With fewer items than this, the bounds are taken on one thread, which spares waking the others.
enum { ITEMS_FOR_THREADS = 4096 };

// Where no more than one part in so many of a segment is wanted, it is quicker to look at each of
// those than at bundles or an index, which hold mostly others.
enum { PARTS_PER_FEW = 40 };

// block_select reads this many bounds at a time. So every block starts on a whole row, and each
// segment's bounds are padded to a whole row with NOT_WANTED.
enum { ROW = 32 };

// While a summary is bounded, this many cache lines are fetched from this many bytes further on,
// because the processor does not read ahead across pages by itself.
enum { READ_AHEAD_LINES = 4, READ_AHEAD_BYTES = 4096 };

struct bound_counts {
    size_t items_by_bound[HIGHEST_BOUND + 1];
};

// What the threads share while they take the bounds.
struct planner {
    const struct round *round;
    const struct search_method *method;

    // A thread bounds one of these at a time. They are the blocks, but an index is read for a
    // whole segment at once.
    struct block *tasks;
    size_t task_count;
    atomic_size_t next_task;

    pthread_mutex_t lock; // guards the counts
    struct bound_counts counts;
};

static size_t whole_rows(size_t count)
{
    return (count + ROW - 1) / ROW * ROW;
}

static uint8_t quantise(float bound)
{
    double lack = bound < 1 ? 1 - (double)bound : 0;
    return (uint8_t)(HIGHEST_BOUND - (int)(sqrt(lack < 1 ? lack : 1) * BOUND_STEPS));
}

static inline uint8_t bound_summary(const struct planner *planner, struct bytes summary)
{
#pragma GCC unroll 4
    for (size_t line = 0; line < READ_AHEAD_LINES; line++)
        __builtin_prefetch(summary.data + READ_AHEAD_BYTES + line * CACHE_LINE);
    return quantise(planner->method->bound(planner->round->prepared, summary));
}

static uint8_t bound_part(const struct planner *planner, const struct block *block, size_t position)
{
    if (block->bounding == BOUNDED_BY_NOTHING)
        return HIGHEST_BOUND;
    size_t column = summary_column(planner->round->query->kind);
    return bound_summary(planner,
                         segment_cell(block->scoped->segment, column, block->first + position));
}

static void bound_parts(const struct planner *planner, const struct block block,
                        struct bound_counts *counts)
{
    for (size_t i = 0; i < block.count; i++) {
        if (scope_is_untried(block.scoped, block.first + i)) {
            block.bounds[i] = bound_part(planner, &block, i);
            counts->items_by_bound[block.bounds[i]]++;
        }
    }
}

static void bound_bundles(const struct planner *planner, const struct block block,
                          struct bound_counts *counts)
{
    // Bundles are passed over in runs of this many. A longer run would more often be mixed.
    enum { RUN = 32 };
    const enum search_kind kind = planner->round->query->kind;
    for (size_t start = 0; start < block.count; start += RUN) {
        size_t end = start + RUN < block.count ? start + RUN : block.count;
        if (planner->method->ignores_bundles(planner->round->prepared,
                                             block_entry(&block, kind, start).summary,
                                             block_entry(&block, kind, end - 1).summary))
            continue;
        for (size_t i = start; i < end; i++) {
            block.bounds[i] = bound_summary(planner, block_entry(&block, kind, i).summary);
            counts->items_by_bound[block.bounds[i]]++;
        }
    }
}

// The block is a whole segment.
static void bound_by_index(const struct planner *planner, const struct block all,
                           struct bound_counts *counts)
{
    const struct round *round = planner->round;
    struct found_part *found = memory_resize(NULL, all.count, sizeof *found);
    size_t count = planner->method->look_up(round->prepared,
                                            segment_index(all.scoped->segment, round->query->kind),
                                            round->least, found);

    EACH_IN (one, found, count) {
        if (!scope_is_untried(all.scoped, one->part))
            continue;
        uint8_t bound = one->is_rough ? bound_part(planner, &all, one->part) : quantise(one->bound);
        if (bound_as_score(bound) >= round->least) {
            all.bounds[one->part] = bound;
            counts->items_by_bound[bound]++;
        }
    }
    free(found);
}

// Runs on each thread, and takes tasks until none is left.
static void take_bounds(void *context)
{
    struct planner *planner = context;
    struct bound_counts counts = {0};
    for (;;) {
        size_t index = atomic_fetch_add(&planner->next_task, 1);
        if (index >= planner->task_count)
            break;

        const struct block task = planner->tasks[index];
        memset(task.bounds, NOT_WANTED, whole_rows(task.count));
        if (task.bounding == BOUNDED_BY_INDEX)
            bound_by_index(planner, task, &counts);
        else if (task.bounding == BOUNDED_BY_BUNDLES)
            bound_bundles(planner, task, &counts);
        else
            bound_parts(planner, task, &counts);
    }

    pthread_mutex_lock(&planner->lock);
    for (size_t bound = 0; bound <= HIGHEST_BOUND; bound++)
        planner->counts.items_by_bound[bound] += counts.items_by_bound[bound];
    pthread_mutex_unlock(&planner->lock);
}

static enum bounding bounding_of(const struct planner *planner, const struct scoped_segment *scoped)
{
    const struct search_method *method = planner->method;
    const bool wants_few = scoped->wanted <= scoped->segment->part_count / PARTS_PER_FEW;
    if (!planner->round->prepared)
        return BOUNDED_BY_NOTHING;

    // A method that has bundles cannot bound a single part.
    if (method_has_bundles(method))
        return wants_few ? BOUNDED_BY_NOTHING : BOUNDED_BY_BUNDLES;
    if (method->make_index && method->uses_index(planner->round->prepared) && !wants_few)
        return BOUNDED_BY_INDEX;
    return BOUNDED_BY_SUMMARIES;
}

// All of a segment's parts or all its bundles, without memory for their bounds yet.
static struct block whole_segment(const struct planner *planner,
                                  const struct scoped_segment *scoped)
{
    struct block all = {.scoped = scoped, .bounding = bounding_of(planner, scoped)};
    all.count = all.bounding == BOUNDED_BY_BUNDLES
                    ? scoped->segment->bundles[planner->round->query->kind].count
                    : scoped->segment->part_count;
    return all;
}

static size_t block_length_for(size_t item_count)
{
    size_t length = whole_rows(item_count / FEWEST_BLOCKS + 1);
    return length < LONGEST_BLOCK ? length : LONGEST_BLOCK;
}

// Shares out the memory for the bounds, and lists the blocks and the tasks.
static void cut_into_blocks(struct planner *planner, struct arena *arena, size_t length,
                            struct scan_plan *plan)
{
    const struct scan_scope *scope = planner->round->scope;
    struct block *blocks = NULL;
    uint8_t *unused = plan->bounds;
    EACH_IN (scoped, scope->segments, scope->segment_count) {
        struct block all = whole_segment(planner, scoped);
        all.bounds = unused;
        unused += whole_rows(all.count);
        if (all.bounding == BOUNDED_BY_INDEX) {
            *ARENA_PUSH(arena, planner->tasks, planner->task_count) = all;
            plan->is_partial = true;
        }

        for (size_t first = 0; first < all.count; first += length) {
            struct block block = all;
            block.first = first;
            block.count = all.count - first < length ? all.count - first : length;
            block.bounds = all.bounds + first;
            *ARENA_PUSH(arena, blocks, plan->block_count) = block;
            if (all.bounding != BOUNDED_BY_INDEX)
                *ARENA_PUSH(arena, planner->tasks, planner->task_count) = block;
        }
    }
    plan->blocks = blocks;
}

// For threads to share work out costs about as much as to try an item. So a thread takes enough
// blocks to hold a few, but no more than leaves some for the others.
static uint16_t blocks_at_a_time(const struct scan_plan *plan, size_t item_count)
{
    enum { ITEMS_AT_A_TIME = 4, FEWEST_SHARES = 16 };
    const size_t blocks = 1 + ITEMS_AT_A_TIME * plan->block_count / item_count;
    const size_t most = 1 + plan->block_count / FEWEST_SHARES;
    return (uint16_t)(blocks < most ? blocks : most);
}

// Goes down through the bounds, and ends a wave whenever it has gathered enough items.
static void cut_into_waves(struct scan_plan *plan, const struct bound_counts *counts, size_t top,
                           double growth)
{
    size_t wanted = FIRST_WAVE + top;
    size_t gathered = 0;
    uint8_t highest = HIGHEST_BOUND;

    for (uint8_t bound = HIGHEST_BOUND; bound > NOT_WANTED; bound--) {
        gathered += counts->items_by_bound[bound];
        bool is_last = bound == NOT_WANTED + 1 && gathered > 0;
        if (gathered >= wanted || is_last) {
            plan->waves[plan->wave_count] =
                (struct wave){.lowest = bound,
                              .highest = highest,
                              .blocks_at_a_time = blocks_at_a_time(plan, gathered)};
            plan->wave_count++;
            highest = bound - 1;
            wanted = (size_t)((double)wanted * growth);
            gathered = 0;
        }
    }
}

struct scan_plan scan_plan_make(struct arena *arena, const struct round *round,
                                struct fork_join *team)
{
    struct planner planner = {
        .round = round,
        .method = method_for(round->query->kind),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    size_t size = 0;
    EACH_IN (scoped, round->scope->segments, round->scope->segment_count)
        size += whole_rows(whole_segment(&planner, scoped).count);
    struct scan_plan plan = {.bounds = memory_resize(NULL, size, 1)};
    cut_into_blocks(&planner, arena, block_length_for(size), &plan);

    if (size >= ITEMS_FOR_THREADS)
        fork_join_run(team, take_bounds, &planner);
    else
        take_bounds(&planner);
    bool shortlists = round->prepared && method_refinements(planner.method, round->prepared) > 0;
    cut_into_waves(&plan, &planner.counts, round->query->top,
                   shortlists ? SHORTLIST_WAVE_GROWTH : WAVE_GROWTH);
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
