// Which workers there are, and which shards each should hold.
#include "broker/core/state.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct member *members_find(const struct core *core, const struct peer *peer)
{
    for (size_t i = 0; i < core->member_count; i++) {
        assert(core->members[i]);
        if (peer_equal(&core->members[i]->peer, peer))
            return core->members[i];
    }
    return NULL;
}

// Each shard goes to the members with the highest claims to it, so a change moves only its share.
static void place(struct core *core)
{
    for (size_t i = 0; i < core->member_count; i++)
        core->members[i]->wanted = (struct shards){0};
    for (unsigned shard = 0; shard < SHARD_COUNT; shard++)
        for (uint32_t replica = 0; replica < core->options.replicas; replica++) {
            struct member *best = NULL;
            for (size_t i = 0; i < core->member_count; i++) {
                struct member *member = core->members[i];
                if ((!best || member->rank[shard] > best->rank[shard]) &&
                    !member->latest.draining && !shards_has(&member->wanted, shard))
                    best = member;
            }
            if (!best)
                break;
            shards_add(&best->wanted, shard);
        }
}

static void tell(struct core *core, struct member *member)
{
    struct action *action = core_act(core, ACTION_ASSIGN, 0);
    action->peer = member->peer;
    action->shards = member->assigned;
}

// An old holder keeps a shard until all of its new ones have loaded it.
static void assign(struct core *core, const struct member *listener)
{
    struct shards moving = {0};
    for (size_t i = 0; i < core->member_count; i++)
        moving = shards_union(
            moving, shards_without(core->members[i]->wanted, core->members[i]->latest.ready));
    for (size_t i = 0; i < core->member_count; i++) {
        struct member *member = core->members[i];
        struct shards held = shards_union(member->latest.ready, member->latest.damaged);
        struct shards assigned = core->settled
                                     ? shards_union(member->wanted, shards_common(held, moving))
                                     : shards_union(held, member->assigned);
        bool changed = !shards_equal(assigned, member->assigned);
        member->assigned = assigned;
        if (changed || member == listener)
            tell(core, member);
    }
}

void members_remove(struct core *core, struct member *member)
{
    searches_recall(core, member, NULL);
    errands_recall(core, member, NULL);
    core_act(core, ACTION_LEFT, 0)->name = arena_text(core->actions->arena, member->name);
    for (size_t i = 0; i < core->member_count; i++)
        if (core->members[i] == member)
            core->members[i] = core->members[--core->member_count];
    free(member->name);
    free(member->kernel);
    free(member);
    place(core);
    assign(core, NULL);
}

static struct member *join(struct core *core, const struct peer *peer,
                           const struct heartbeat *heartbeat)
{
    size_t known = 0;
    while (known < core->member_count && strcmp(core->members[known]->name, heartbeat->name) != 0)
        known++;
    struct member *member;
    if (known < core->member_count) {
        member = core->members[known];
        // It has connected again, and what was sent over the old connection is gone.
        searches_recall(core, member, NULL);
        errands_recall(core, member, NULL);
    } else {
        // Workers that start together are placed together, so that no shard moves twice.
        const double gathering = 0.5;
        if (core->settled && core->member_count)
            core->options.settle = core->now + gathering;
        member = NEW(struct member);
        member->name = memory_text(heartbeat->name);
        member->kernel = memory_text(heartbeat->kernel ? heartbeat->kernel : "");
        member->latest.ready = heartbeat->ready;
        for (unsigned shard = 0; shard < SHARD_COUNT; shard++)
            member->rank[shard] = quick_hash(member->name, strlen(member->name), shard);
        core->members = memory_resize(core->members, core->member_count + 1, sizeof *core->members);
        core->members[core->member_count++] = member;
        core_act(core, ACTION_JOINED, 0)->name = heartbeat->name;
    }
    member->peer = *peer;
    return member;
}

void members_hear(struct core *core, const struct peer *peer, const struct heartbeat *heartbeat)
{
    struct member *member = members_find(core, peer);
    if (heartbeat->leaving) {
        if (member)
            members_remove(core, member);
        return;
    }
    bool moves_shards = !member || member->latest.draining != heartbeat->draining;
    member = member ? member : join(core, peer, heartbeat);
    member->loaded += shards_count(shards_without(heartbeat->ready, member->latest.ready));
    member->latest = *heartbeat;
    member->latest.name = member->latest.kernel = NULL;
    member->latest.busy = NULL;
    member->heard = core->now;
    searches_recall(core, member, heartbeat);
    errands_recall(core, member, heartbeat);
    if (moves_shards)
        place(core);
    core->settled = core->now >= core->options.settle;
    assign(core, member);
}

void members_tick(struct core *core)
{
    for (size_t i = core->member_count; i-- > 0;)
        if (core->now - core->members[i]->heard > core->options.lease)
            members_remove(core, core->members[i]);
    core->settled = core->now >= core->options.settle;
    assign(core, NULL);
    // Writing to a worker that has died is the quickest way to learn of it.
    for (size_t i = 0; i < core->member_count; i++)
        if (core->members[i]->scans || core->members[i]->orders)
            tell(core, core->members[i]);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct worker_status *)a)->name, ((const struct worker_status *)b)->name);
}

void core_report(const struct core *core, struct arena *arena, struct library_status *status)
{
    uint32_t holders[SHARD_COUNT] = {0};
    status->worker_count = core->member_count;
    status->workers = ARENA_ARRAY(arena, struct worker_status, core->member_count);
    for (size_t i = 0; i < core->member_count; i++) {
        const struct member *member = core->members[i];
        const struct heartbeat *latest = &member->latest;
        bool in_place = core->settled && shards_equal(member->wanted, latest->ready);
        status->workers[i] = (struct worker_status){arena_text(arena, member->name),
                                                    latest->draining ? "draining"
                                                    : in_place       ? "ready"
                                                                     : "moving",
                                                    arena_text(arena, member->kernel),
                                                    latest->threads,
                                                    shards_count(latest->ready),
                                                    latest->sequence,
                                                    latest->parts,
                                                    latest->faces,
                                                    latest->bytes,
                                                    member->loaded};
        for (unsigned shard = 0; shard < SHARD_COUNT; shard++)
            holders[shard] += shards_has(&latest->ready, shard);
    }
    qsort(status->workers, status->worker_count, sizeof *status->workers, by_name);
    status->shards.total = SHARD_COUNT;
    for (unsigned shard = 0; shard < SHARD_COUNT; shard++) {
        status->shards.available += holders[shard] >= 1;
        status->shards.replicated += holders[shard] >= 2;
    }
    status->counters.shared = core->shared;
    status->counters.hedged = core->hedged;
    status->counters.cancelled = core->cancelled;
}
