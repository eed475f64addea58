// Finds the top hits of a query in a shard set, by branch and bound.
//
//  1. scan_plan.h takes an upper bound on every score, and sorts the parts into waves by it.
//  2. The threads score the parts wave by wave, the highest bounds first, and offer them to one
//     list of the best (top_k.h). The score that a part needs to enter that list, the cutoff, rises
//     as they go. Where a method has tighter bounds to offer, a part first waits on a shortlist
//     (shortlist.h) until no other has a higher bound.
//  3. The scan ends at the first wave whose bounds are all below the cutoff.
//
// An index is quicker to read if only high scores are of interest. So a scan that has one goes
// through those steps in rounds. The first looks only for the parts that could score very well, and
// each later one for lower scores. The round that fills the list with such parts is the last.
//
// Only parts that could not have entered are passed over, so the hits are those of `--exhaustive`,
// however many threads there are and whichever comes first.
#include "common/filter/filter.h"
#include "worker/shard/scan_plan.h"
#include "worker/shard/shortlist.h"
#include "worker/shard/state.h"
#include "worker/shard/top_k.h"

#include <math.h>
#include <stdalign.h>

// While one item is scored, the entries of this many more are fetched from memory, each up to this
// many bytes. Of a part in a bundle, only the start is likely to be read.
enum { PREFETCHED_ITEMS = 2, PREFETCHED_BYTES = 16384, PREFETCHED_IN_A_BUNDLE = 2048 };

// A round is for the parts that could score this much, and the last for all the rest. The more
// parts there are, the likelier it is that a round fills the list, and the more it then saves.
struct round_rule {
    double score;
    size_t fewest_parts; // for which it is worth a try
};
static const struct round_rule ROUNDS[] = {
    {0.9995, 50000}, {0.995, 10000}, {0.97, 10000}, {0.9, 0}, {0, 0}};

// An index's bound is seldom further than this above the bound from a part's summary.
static const double USUAL_SLACK = 0.15;

// Threads that added to one shortlist would mostly wait for its lock. So each has its own, up to
// this many, and takes from the others' only between waves.
enum { SHORTLIST_COUNT = 8 };

// For `--histogram`: how many parts of each shard fall into each bucket of scores.
struct score_counts {
    pthread_mutex_t lock;
    struct shard_histogram *by_shard; // NULL unless the query asks for them
};

// What the threads of one scan share.
struct scanner {
    const struct scan *scan;
    const struct search_method *method;
    const void *prepared;
    const struct filter *filter; // or NULL
    bool prunes;                 // false where every part has to be scored in full

    unsigned refinements;  // of each part's bound, before it is scored
    struct scan_plan plan; // of the current round

    // What the threads write lies apart, or each write would take the rest from the others' caches.
    // A task is one block in one wave, and they are numbered wave by wave.
    alignas(CACHE_LINE) atomic_size_t next_task;
    alignas(CACHE_LINE) atomic_size_t thread_count; // that have joined the round
    struct shortlist shortlists[SHORTLIST_COUNT];
    struct top_k top;
    struct score_counts counts;
};

// What one thread has to itself.
struct scan_thread {
    struct scanner *scanner;
    void *scorer;
    struct shortlist *shortlist; // which it adds to
};

// Whether an item with this quantised bound still has to be tried.
static bool could_enter(const struct scanner *scanner, uint8_t bound)
{
    return !scanner->prunes || bound_as_score(bound) >= top_k_cutoff(&scanner->top);
}

static void count_score(struct score_counts *counts, struct candidate candidate, double score)
{
    uint32_t shard = candidate.segment->headers[candidate.index].shard;
    pthread_mutex_lock(&counts->lock);
    counts->by_shard[shard].parts[score_bucket(score)]++;
    pthread_mutex_unlock(&counts->lock);
}

// Takes a part one step on: to a tighter bound, with which it goes on the shortlist, or else to its
// score, with which it is offered to the top hits.
static void advance_part(const struct scan_thread *thread, struct shortlisted part)
{
    struct scanner *scanner = thread->scanner;
    const struct candidate candidate = part.candidate;
    double cutoff = scanner->prunes ? top_k_cutoff(&scanner->top) : 0;

    // Once the top is full of exact copies, only an earlier name can get a part in.
    if (cutoff >= 1 && !top_k_would_admit(&scanner->top, candidate, 1))
        return;

    struct index_entry entry =
        segment_part(candidate.segment, scanner->scan->query->kind, candidate.index);
    if (part.refinements < scanner->refinements) {
        double bound = scanner->method->refine(thread->scorer, entry, part.refinements, cutoff);
        part.bound = bound < part.bound ? bound : part.bound;
        part.refinements++;
        if (part.bound >= cutoff)
            shortlist_add(thread->shortlist, part);
        return;
    }

    double score = scanner->method->score(thread->scorer, entry, cutoff);
    if (scanner->counts.by_shard)
        count_score(&scanner->counts, candidate, score);
    if (score > 0 && score >= top_k_cutoff(&scanner->top))
        top_k_offer(&scanner->top, candidate, score, thread->scorer);
}

// Goes on with the parts on a shortlist that have this bound or more, and may still enter.
static void work_off(const struct scan_thread *thread, struct shortlist *list, double least)
{
    const struct scanner *scanner = thread->scanner;
    struct shortlisted part;
    while (!scan_is_cancelled(scanner->scan)) {
        // A part that it has taken from another list goes on in its own.
        const double needed = fmax(least, top_k_cutoff(&scanner->top));
        if (!shortlist_take(thread->shortlist, needed, &part) &&
            !shortlist_take(list, needed, &part))
            return;
        advance_part(thread, part);
    }
}

static void work_off_all(const struct scan_thread *thread, double least)
{
    EACH_IN (list, thread->scanner->shortlists, SHORTLIST_COUNT)
        work_off(thread, list, least);
}

static void prefetch(struct bytes bytes, size_t most)
{
    // GCC takes a function that only prefetches for one without effect, and drops the calls to it.
    __asm__ volatile("");
    for (size_t at = 0; at < bytes.size && at < most; at += CACHE_LINE)
        __builtin_prefetch(bytes.data + at);
}

static void prefetch_entry(struct index_entry entry, size_t most)
{
    prefetch(entry.summary, most);
    prefetch(entry.body, most);
}

static void try_untried_part(const struct scan_thread *thread, const struct scoped_segment *scoped,
                             size_t index)
{
    const struct candidate candidate = {.segment = scoped->segment, .index = index};
    if (scope_claim(scoped, index))
        advance_part(thread, (struct shortlisted){.bound = INFINITY, .candidate = candidate});
}

// Tries the parts of a bundle that may reach the cutoff.
static void try_bundle(const struct scan_thread *thread, const struct block *block, size_t position)
{
    const struct scanner *scanner = thread->scanner;
    const enum search_kind kind = scanner->scan->query->kind;
    struct index_entry bundle = block_entry(block, kind, position);
    uint32_t parts[BUNDLE_SIZE];
    size_t count =
        scanner->method->open_bundle(scanner->prepared, bundle, top_k_cutoff(&scanner->top), parts);

    // Where a query has folders, most of them may lie outside those.
    EACH_IN (part, parts, count)
        if (scope_is_untried(block->scoped, *part))
            prefetch_entry(segment_part(block->scoped->segment, kind, *part),
                           PREFETCHED_IN_A_BUNDLE);
    EACH_IN (part, parts, count)
        try_untried_part(thread, block->scoped, *part);
}

// A part's own summary gives a closer bound than an index does. This keeps the positions of the
// parts that pass that too, before any of their bodies is fetched, and gives their number.
static size_t sift_by_summaries(const struct scanner *scanner, const struct block *block,
                                uint16_t *positions, size_t count)
{
    const enum search_kind kind = scanner->scan->query->kind;
    const double cutoff = top_k_cutoff(&scanner->top);
    size_t kept = 0;
    size_t fetched = 0;
    for (size_t i = 0; i < count; i++) {
        for (; fetched < count && fetched <= i + PREFETCHED_ITEMS; fetched++)
            prefetch(block_entry(block, kind, positions[fetched]).summary, PREFETCHED_BYTES);

        struct bytes summary = block_entry(block, kind, positions[i]).summary;
        bool is_clear = bound_as_score(block->bounds[positions[i]]) > cutoff + USUAL_SLACK;
        if (is_clear || scanner->method->bound(scanner->prepared, summary) >= cutoff)
            positions[kept++] = positions[i];
        else
            scope_claim(block->scoped, block->first + positions[i]);
    }
    return kept;
}

// Tries the items of one block that are in the wave.
static void try_block(const struct scan_thread *thread, const struct block *block, struct wave wave)
{
    const struct scanner *scanner = thread->scanner;
    const enum search_kind kind = scanner->scan->query->kind;
    uint16_t positions[LONGEST_BLOCK];
    size_t count = block_select(block, wave, positions);
    if (block->bounding == BOUNDED_BY_INDEX)
        count = sift_by_summaries(scanner, block, positions, count);

    size_t fetched = 0;
    for (size_t i = 0; i < count && !scan_is_cancelled(scanner->scan); i++) {
        for (; fetched < count && fetched <= i + PREFETCHED_ITEMS; fetched++)
            prefetch_entry(block_entry(block, kind, positions[fetched]), PREFETCHED_BYTES);

        // The cutoff may have risen since the wave began.
        size_t position = positions[i];
        if (!could_enter(scanner, block->bounds[position]))
            continue;

        if (block->bounding == BOUNDED_BY_BUNDLES)
            try_bundle(thread, block, position);
        else
            try_untried_part(thread, block->scoped, block->first + position);
    }
}

// Gives false if nothing in the task's wave or a later one can enter any more.
static bool do_task(const struct scan_thread *thread, size_t task, size_t *last_wave)
{
    const struct scanner *scanner = thread->scanner;
    const struct scan_plan *plan = &scanner->plan;
    const size_t number = task / plan->block_count;
    struct wave wave = plan->waves[number];
    if (scanner->refinements > 0 && number != *last_wave)
        work_off_all(thread, bound_as_score(wave.highest));
    *last_wave = number;

    if (!could_enter(scanner, wave.highest) || scan_is_cancelled(scanner->scan))
        return false;
    while (wave.lowest < wave.highest && !could_enter(scanner, wave.lowest))
        wave.lowest++;
    try_block(thread, &plan->blocks[task % plan->block_count], wave);
    return true;
}

// Takes tasks until no more can matter. A thread goes on to the next wave without waiting for the
// others to finish the last.
static void do_tasks(const struct scan_thread *thread)
{
    const struct scan_plan *plan = &thread->scanner->plan;
    const size_t task_count = plan->wave_count * plan->block_count;
    for (size_t wave = 0;;) {
        const size_t count = plan->waves[wave].blocks_at_a_time;
        const size_t first = atomic_fetch_add(&thread->scanner->next_task, count);
        for (size_t task = first; task < first + count; task++)
            if (task >= task_count || !do_task(thread, task, &wave))
                return;
    }
}

// Runs on each thread.
static void join_round(void *context)
{
    struct scanner *scanner = context;
    const size_t number = atomic_fetch_add(&scanner->thread_count, 1);
    const struct scan_thread thread = {
        .scanner = scanner,
        .scorer = scanner->method->scorer_new(scanner->prepared),
        .shortlist = &scanner->shortlists[number % SHORTLIST_COUNT],
    };
    do_tasks(&thread);
    work_off_all(&thread, 0);
    scanner->method->scorer_destroy(thread.scorer);
}

static void run_rounds(struct scanner *scanner, struct arena *arena, const struct scan_scope *scope,
                       struct fork_join *team)
{
    struct round round = {
        .query = scanner->scan->query,
        .prepared = scanner->prunes ? scanner->prepared : NULL,
        .scope = scope,
    };
    size_t part_count = 0;
    EACH_IN (scoped, scope->segments, scope->segment_count)
        part_count += scoped->wanted;

    EACH_IN (rule, ROUNDS, COUNT_OF(ROUNDS)) {
        if (part_count < rule->fewest_parts)
            continue;
        round.least = fmax(rule->score, top_k_cutoff(&scanner->top));
        scanner->plan = scan_plan_make(arena, &round, team);
        scanner->next_task = 0;
        scanner->thread_count = 0;
        if (scanner->plan.wave_count > 0)
            fork_join_run(team, join_round, scanner);

        bool is_finished = !scanner->plan.is_partial || top_k_cutoff(&scanner->top) >= round.least;
        scan_plan_clear(&scanner->plan);
        if (is_finished || scan_is_cancelled(scanner->scan))
            return;
    }
}

static void write_histograms(const struct scanner *scanner, struct arena *arena,
                             struct ranking *ranking)
{
    for (uint32_t shard = 0; shard < SHARD_COUNT; shard++) {
        if (!shards_has(&scanner->scan->shards, shard))
            continue;

        struct shard_histogram histogram = scanner->counts.by_shard[shard];
        histogram.shard = shard;
        *ARENA_PUSH(arena, ranking->histograms, ranking->histogram_count) = histogram;
    }
}

// Checks the query, and sets up all that depends on it alone.
static enum status prepare_scanner(struct scanner *scanner, struct arena *arena,
                                   const struct scan *scan, const struct kernels *kernels,
                                   struct error *error)
{
    const struct query *query = scan->query;
    *scanner = (struct scanner){
        .scan = scan,
        .method = method_for(query->kind),
        .prunes = !query->exhaustive && !query->histogram,
        .counts = {.lock = PTHREAD_MUTEX_INITIALIZER},
    };
    if (query->top == 0)
        return FAIL(error, STATUS_INVALID, "top must be 1 or more");
    if (query->where)
        TRY(filter_parse(arena, query->where, query->filter_context, &scanner->filter, NULL,
                         error));
    if (query->histogram)
        scanner->counts.by_shard = ARENA_ARRAY(arena, struct shard_histogram, SHARD_COUNT);
    TRY(scanner->method->prepare(arena, query, kernels, &scanner->prepared, error));
    if (scanner->prunes)
        scanner->refinements = method_refinements(scanner->method, scanner->prepared);
    return STATUS_OK;
}

enum status shard_set_scan(struct shard_set *shard_set, const struct scan *scan,
                           struct arena *arena, struct ranking *ranking, struct error *error)
{
    struct scanner scanner;
    TRY(prepare_scanner(&scanner, arena, scan, shard_set->kernels, error));

    struct segment_list segments = shard_set_retain_segments(shard_set, arena);
    struct scan_scope scope =
        scan_scope_make(arena, scan, scanner.filter, segments, shard_set->team);
    top_k_init(&scanner.top, arena, scan->query, scope.searched);
    EACH_IN (list, scanner.shortlists, SHORTLIST_COUNT)
        shortlist_init(list);
    run_rounds(&scanner, arena, &scope, shard_set->team);
    EACH_IN (list, scanner.shortlists, SHORTLIST_COUNT)
        shortlist_clear(list);

    *ranking = (struct ranking){
        .searched = scope.searched,
        .outdated_shards = scope.outdated_shards,
        .outdated_shard_count = scope.outdated_shard_count,
        .confined_shards = scope.confined_shards,
        .confined_shard_count = scope.confined_shard_count,
    };
    top_k_explain_late(&scanner.top, scan, scanner.prepared);
    top_k_finish(&scanner.top, ranking);
    if (scanner.counts.by_shard)
        write_histograms(&scanner, arena, ranking);
    segment_list_release(segments);

    if (scan_is_cancelled(scan))
        return FAIL(error, STATUS_TIMEOUT, "the search was cancelled");
    return STATUS_OK;
}
