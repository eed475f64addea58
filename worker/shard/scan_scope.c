#include "worker/shard/scan_scope.h"

#include "worker/shard/selection.h"

#include <pthread.h>

// With fewer segments than this, the other threads are not worth waking.
enum { SEGMENTS_FOR_THREADS = 8 };

struct scope_counts {
    size_t searched;
    uint32_t outdated_by_shard[SHARD_COUNT];
    uint32_t confined_by_shard[SHARD_COUNT];
};

// What the threads share.
struct scoper {
    const struct scan *scan;
    const struct filter *filter;
    struct scoped_segment *segments;
    size_t segment_count;
    atomic_size_t next_segment;

    pthread_mutex_t lock; // guards the counts
    struct scope_counts counts;
};

static void count_searched(const struct scan *scan, const struct scoped_segment *scoped,
                           struct scope_counts *counts)
{
    const struct segment *segment = scoped->segment;
    const struct bitmap rows = scoped->table.selected;
    counts->searched += bitmap_count(rows);
    if (!folders_are_all(scan->query->folders))
        EACH_MEMBER (row, rows)
            counts->confined_by_shard[segment->row_shards[row]]++;
    if (segment->footer->outdated_count > 0)
        EACH_MEMBER (row, rows)
            if (segment->headers[segment->by_name[row]].is_outdated)
                counts->outdated_by_shard[segment->row_shards[row]]++;
}

static void drop_added_by(const struct segment *segment, uint64_t sequence, struct bitmap rows)
{
    for (size_t index = 0; index < segment->part_count; index++)
        if (segment->headers[index].added_at <= sequence)
            bitmap_remove(rows, segment->rows[index]);
}

static void scope_segment(const struct scoper *scoper, struct scoped_segment *scoped,
                          struct scope_counts *counts)
{
    const struct scan *scan = scoper->scan;
    segment_keep_present(scoped->segment, scan, scoped->table.selected);
    catalog_narrow(&scoped->table, &(struct catalog_scope){.folders = scan->query->folders}, NULL);
    count_searched(scan, scoped, counts);
    if (scoped->segment->footer->last_added_at <= scan->since)
        return;

    if (scan->since > 0)
        drop_added_by(scoped->segment, scan->since, scoped->table.selected);
    catalog_narrow(&scoped->table, &(struct catalog_scope){0}, scoper->filter);
    scoped->wanted = bitmap_count(scoped->table.selected);
}

// Runs on each thread, and takes segments until none is left.
static void scope_segments(void *context)
{
    struct scoper *scoper = context;
    struct scope_counts counts = {0};
    for (;;) {
        size_t index = atomic_fetch_add(&scoper->next_segment, 1);
        if (index >= scoper->segment_count)
            break;
        scope_segment(scoper, &scoper->segments[index], &counts);
    }

    pthread_mutex_lock(&scoper->lock);
    scoper->counts.searched += counts.searched;
    for (size_t shard = 0; shard < SHARD_COUNT; shard++) {
        scoper->counts.outdated_by_shard[shard] += counts.outdated_by_shard[shard];
        scoper->counts.confined_by_shard[shard] += counts.confined_by_shard[shard];
    }
    pthread_mutex_unlock(&scoper->lock);
}

static void list_shard_counts(struct scan_scope *scope, struct arena *arena,
                              const struct scan *scan, const struct scope_counts *counts)
{
    for (uint32_t shard = 0; shard < SHARD_COUNT; shard++) {
        if (counts->outdated_by_shard[shard] > 0)
            *ARENA_PUSH(arena, scope->outdated_shards, scope->outdated_shard_count) =
                (struct shard_count){.shard = shard, .parts = counts->outdated_by_shard[shard]};
        if (!folders_are_all(scan->query->folders) && shards_has(&scan->shards, shard))
            *ARENA_PUSH(arena, scope->confined_shards, scope->confined_shard_count) =
                (struct shard_count){.shard = shard, .parts = counts->confined_by_shard[shard]};
    }
}

struct scan_scope scan_scope_make(struct arena *arena, const struct scan *scan,
                                  const struct filter *filter, struct segment_list segments,
                                  struct fork_join *team)
{
    struct scoper scoper = {
        .scan = scan,
        .filter = filter,
        .segments = ARENA_ARRAY(arena, struct scoped_segment, segments.count),
        .segment_count = segments.count,
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    for (size_t s = 0; s < segments.count; s++)
        scoper.segments[s] = (struct scoped_segment){
            .segment = segments.items[s],
            .table = segment_as_table(arena, segments.items[s]),
        };

    if (segments.count >= SEGMENTS_FOR_THREADS)
        fork_join_run(team, scope_segments, &scoper);
    else
        scope_segments(&scoper);

    struct scan_scope scope = {.segments = scoper.segments, .searched = scoper.counts.searched};
    EACH_IN (scoped, scoper.segments, scoper.segment_count)
        if (scoped->wanted > 0)
            scope.segments[scope.segment_count++] = *scoped;
    list_shard_counts(&scope, arena, scan, &scoper.counts);
    return scope;
}
