// Keeps the list of workers. A worker joins with its first heartbeat. It is removed when it says
// that it leaves, when a message to it can't be delivered, or when it is silent for a whole lease.
#include "broker/core/state.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// The seconds to wait for more workers after one has joined. Those that start together are then
// placed together, so that no shard moves twice.
static const double wait_after_join = 0.5;

struct known_worker *workers_find(const struct core *core, const struct peer *peer)
{
    for (size_t i = 0; i < core->worker_count; i++) {
        assert(core->workers[i]);
        if (peer_equal(&core->workers[i]->peer, peer))
            return core->workers[i];
    }
    return NULL;
}

static struct known_worker *find_by_name(const struct core *core, const char *name)
{
    for (size_t i = 0; i < core->worker_count; i++)
        if (strcmp(core->workers[i]->name, name) == 0)
            return core->workers[i];
    return NULL;
}

// Gives up the work that the heartbeat shows to be lost, or with NULL all the worker's work.
static void give_up_lost_work(struct core *core, const struct known_worker *worker,
                              const struct heartbeat *heartbeat)
{
    scans_give_up_lost(core, worker, heartbeat);
    extract_queue_give_up_lost(core, worker, heartbeat);
}

void workers_remove(struct core *core, struct known_worker *worker)
{
    give_up_lost_work(core, worker, NULL);
    assert(worker->open_scans == 0 && worker->open_extract_jobs == 0);

    struct action *action = core_add_action(core, ACTION_WORKER_LEFT, 0);
    action->name = arena_text(core->actions->arena, worker->name);

    for (size_t i = 0; i < core->worker_count; i++) {
        if (core->workers[i] == worker) {
            core->worker_count--;
            core->workers[i] = core->workers[core->worker_count];
            break;
        }
    }
    free(worker->name);
    free(worker->kernel);
    arena_clear(&worker->arena);
    free(worker);

    placement_plan(core);
    placement_assign(core, NULL);
}

static struct known_worker *add_worker(struct core *core, const struct heartbeat *heartbeat)
{
    // The first worker gets its shards without that wait, since nobody else holds them.
    if (core->settled && core->worker_count > 0)
        core->settle_at = core->now + wait_after_join;

    struct known_worker *worker = NEW(struct known_worker);
    worker->name = memory_text(heartbeat->name);
    worker->kernel = memory_text(heartbeat->kernel ? heartbeat->kernel : "");
    // The shards that it brings along do not count as loaded.
    worker->heartbeat.ready = heartbeat->ready;
    placement_weigh_shards(worker);

    core->workers = memory_resize(core->workers, core->worker_count + 1, sizeof *core->workers);
    core->workers[core->worker_count++] = worker;

    struct action *action = core_add_action(core, ACTION_WORKER_JOINED, 0);
    action->name = heartbeat->name;
    return worker;
}

// Takes in the first heartbeat of a connection, and gives the worker that it comes from.
static struct known_worker *join(struct core *core, const struct peer *peer,
                                 const struct heartbeat *heartbeat)
{
    struct known_worker *worker = find_by_name(core, heartbeat->name);
    if (worker) {
        // It has connected again, and what was sent over the old connection is gone.
        give_up_lost_work(core, worker, NULL);
    } else {
        worker = add_worker(core, heartbeat);
    }
    worker->peer = *peer;

    // It may have been started again with other settings.
    arena_clear(&worker->arena);
    worker->converters = NULL;
    worker->converter_count = 0;
    EACH_IN (suffix, heartbeat->converters, heartbeat->converter_count)
        if (*suffix)
            *ARENA_PUSH(&worker->arena, worker->converters, worker->converter_count) =
                arena_text(&worker->arena, *suffix);
    return worker;
}

static void record_heartbeat(struct known_worker *worker, const struct heartbeat *heartbeat,
                             double now)
{
    struct shards newly_ready = shards_without(heartbeat->ready, worker->heartbeat.ready);
    worker->shards_loaded += shards_count(newly_ready);
    worker->heard_at = now;

    // What the heartbeat points to lasts only for this step.
    worker->heartbeat = *heartbeat;
    worker->heartbeat.name = NULL;
    worker->heartbeat.kernel = NULL;
    worker->heartbeat.busy = NULL;
    worker->heartbeat.busy_count = 0;
    worker->heartbeat.converters = NULL;
    worker->heartbeat.converter_count = 0;
}

void workers_take_heartbeat(struct core *core, const struct peer *peer,
                            const struct heartbeat *heartbeat)
{
    assert(heartbeat->name);
    struct known_worker *worker = workers_find(core, peer);
    if (heartbeat->leaving) {
        if (worker)
            workers_remove(core, worker);
        return;
    }

    bool changes_plan = !worker || worker->heartbeat.draining != heartbeat->draining;
    if (!worker)
        worker = join(core, peer, heartbeat);
    record_heartbeat(worker, heartbeat, core->now);
    give_up_lost_work(core, worker, heartbeat);

    if (changes_plan)
        placement_plan(core);
    core->settled = core->now >= core->settle_at;
    // Each heartbeat is answered with the assignment, which makes up for any that was lost.
    placement_assign(core, worker);
}

void workers_tick(struct core *core)
{
    // This goes backwards, since a removal moves the last worker into the gap.
    for (size_t i = core->worker_count; i > 0; i--) {
        struct known_worker *worker = core->workers[i - 1];
        if (core->now - worker->heard_at > core->options.lease)
            workers_remove(core, worker);
    }

    core->settled = core->now >= core->settle_at;
    placement_assign(core, NULL);

    // Writing to a worker that has died is the quickest way to learn of it, so those that somebody
    // waits for are sent their assignment again.
    for (size_t i = 0; i < core->worker_count; i++) {
        const struct known_worker *worker = core->workers[i];
        if (worker->open_scans || worker->open_extract_jobs)
            placement_send_assignment(core, worker);
    }
}
