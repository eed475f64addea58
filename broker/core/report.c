// Tells what the core knows of its workers: to `akin status`, and to compaction.
#include "broker/core/state.h"

#include <stdlib.h>
#include <string.h>

static const char *state_name(const struct core *core, const struct known_worker *worker)
{
    if (worker->heartbeat.draining)
        return "draining";
    if (core->settled && shards_equal(worker->wanted, worker->heartbeat.ready))
        return "ready";
    return "moving";
}

static struct worker_status describe_worker(const struct core *core, struct arena *arena,
                                            const struct known_worker *worker)
{
    const struct heartbeat *heartbeat = &worker->heartbeat;
    return (struct worker_status){
        .name = arena_text(arena, worker->name),
        .state = state_name(core, worker),
        .kernel = arena_text(arena, worker->kernel),
        .threads = heartbeat->threads,
        .shards = shards_count(heartbeat->ready),
        .sequence = heartbeat->sequence,
        .parts = heartbeat->parts,
        .faces = heartbeat->faces,
        .bytes = heartbeat->bytes,
        .loaded = worker->shards_loaded,
    };
}

static int compare_names(const void *a, const void *b)
{
    const struct worker_status *first = a;
    const struct worker_status *second = b;
    return strcmp(first->name, second->name);
}

// Counts the shards that at least one worker has ready, and those that at least two have.
static struct shard_status describe_shards(const struct core *core)
{
    struct shards available = {0};
    struct shards replicated = {0};
    for (size_t i = 0; i < core->worker_count; i++) {
        struct shards ready = core->workers[i]->heartbeat.ready;
        replicated = shards_union(replicated, shards_intersection(available, ready));
        available = shards_union(available, ready);
    }
    return (struct shard_status){
        .total = SHARD_COUNT,
        .available = shards_count(available),
        .replicated = shards_count(replicated),
    };
}

static bool is_listed(const struct library_status *status, const char *suffix)
{
    EACH_IN (listed, status->converters, status->converter_count)
        if (text_equal(*listed, suffix))
            return true;
    return false;
}

static void list_converters(const struct core *core, struct arena *arena,
                            struct library_status *status)
{
    for (size_t i = 0; i < core->worker_count; i++)
        EACH_IN (suffix, core->workers[i]->converters, core->workers[i]->converter_count)
            if (!is_listed(status, *suffix))
                *ARENA_PUSH(arena, status->converters, status->converter_count) =
                    arena_text(arena, *suffix);
}

void core_report(const struct core *core, struct arena *arena, struct library_status *status)
{
    status->worker_count = core->worker_count;
    status->workers = ARENA_ARRAY(arena, struct worker_status, core->worker_count);
    for (size_t i = 0; i < core->worker_count; i++)
        status->workers[i] = describe_worker(core, arena, core->workers[i]);
    qsort(status->workers, status->worker_count, sizeof *status->workers, compare_names);

    list_converters(core, arena, status);
    status->shards = describe_shards(core);
    status->counters.shared = core->shared_searches;
    status->counters.hedged = core->hedged_scans;
    status->counters.cancelled = core->cancelled_searches;
}

size_t core_worker_count(const struct core *core)
{
    return core->worker_count;
}

uint64_t core_slowest_sequence(const struct core *core)
{
    uint64_t slowest = UINT64_MAX;
    for (size_t i = 0; i < core->worker_count; i++) {
        uint64_t sequence = core->workers[i]->heartbeat.sequence;
        if (sequence > 0 && sequence < slowest)
            slowest = sequence;
    }
    return slowest;
}
