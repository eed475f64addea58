// Decides which workers hold which shards.
//
// The plan comes from rendezvous hashing, also called highest random weight (Thaler and
// Ravishankar, 1998). Each worker has a weight for each shard, which is a hash of its name and the
// shard's number, and a shard goes to the workers with the highest weights:
//
//                 shard 0   shard 1   shard 2        With two replicas, each shard goes to
//     worker a      [91]      12       [60]          the workers in brackets.
//     worker b      [47]     [83]       25
//     worker c       30      [55]      [78]
//
// A worker that comes or goes changes no other's weights, so only its own share of the shards
// moves. Brokers that hear the same workers reach the same plan without talking to each other.
// A plan takes shards x replicas x workers steps.
//
// The assignments follow the plan without a gap: an old holder keeps a shard until all of its new
// holders have loaded it.
#include "broker/core/state.h"

#include <string.h>

void placement_weigh_shards(struct known_worker *worker)
{
    for (unsigned shard = 0; shard < SHARD_COUNT; shard++)
        worker->shard_weights[shard] = quick_hash(worker->name, strlen(worker->name), shard);
}

// Gives the worker with the highest weight that can still take the shard, or NULL.
static struct known_worker *next_holder(const struct core *core, unsigned shard)
{
    struct known_worker *best = NULL;
    for (size_t i = 0; i < core->worker_count; i++) {
        struct known_worker *worker = core->workers[i];
        bool outweighs = !best || worker->shard_weights[shard] > best->shard_weights[shard];
        if (outweighs && !worker->heartbeat.draining && !shards_has(&worker->wanted, shard))
            best = worker;
    }
    return best;
}

void placement_plan(struct core *core)
{
    for (size_t i = 0; i < core->worker_count; i++)
        core->workers[i]->wanted = (struct shards){0};

    for (unsigned shard = 0; shard < SHARD_COUNT; shard++) {
        for (uint32_t replica = 0; replica < core->options.replicas; replica++) {
            struct known_worker *holder = next_holder(core, shard);
            if (!holder)
                break;
            shards_add(&holder->wanted, shard);
        }
    }
}

void placement_send_assignment(struct core *core, const struct known_worker *worker)
{
    struct action *action = core_add_action(core, ACTION_ASSIGN, 0);
    action->peer = worker->peer;
    action->shards = worker->assigned;
}

// Gives the shards that some worker should hold, and has not loaded yet.
static struct shards moving_shards(const struct core *core)
{
    struct shards moving = {0};
    for (size_t i = 0; i < core->worker_count; i++) {
        const struct known_worker *worker = core->workers[i];
        moving = shards_union(moving, shards_without(worker->wanted, worker->heartbeat.ready));
    }
    return moving;
}

static struct shards next_assignment(const struct core *core, const struct known_worker *worker,
                                     struct shards moving)
{
    struct shards held = shards_union(worker->heartbeat.ready, worker->heartbeat.damaged);
    // While more workers are expected the plan may change again, so each keeps what it has.
    if (!core->settled)
        return shards_union(held, worker->assigned);
    return shards_union(worker->wanted, shards_intersection(held, moving));
}

void placement_assign(struct core *core, const struct known_worker *always_tell)
{
    struct shards moving = moving_shards(core);
    for (size_t i = 0; i < core->worker_count; i++) {
        struct known_worker *worker = core->workers[i];
        struct shards assigned = next_assignment(core, worker, moving);
        bool changed = !shards_equal(assigned, worker->assigned);
        worker->assigned = assigned;
        if (changed || worker == always_tell)
            placement_send_assignment(core, worker);
    }
}
