// Scatter and gather: each search runs as scans of disjoint shards, asked again elsewhere when a
// worker is lost, refuses or is slow.
#include "broker/core/state.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <math.h>
#include <stdlib.h>

// Enough to keep each worker busy; the rest wait here, where they can be served fairly.
enum { RUNS_PER_WORKER = 4 };

static const double least_hedge_delay = 0.25, hedge_factor = 4, pause_after_refusal = 0.05,
                    wait_for_a_worker = 2;

struct scan {
    struct member *member; // NULL once it has ended
    uint64_t id;
    struct shards shards;
    double sent;
    bool slow;
};

struct run {
    struct run *next;
    struct arena arena;
    struct search search;
    uint64_t *waiters;
    size_t waiter_count;
    double arrived, resume;
    bool started;
    struct scan *scans;
    size_t scan_count;
    struct shards answered;
    struct ranking ranking;
    struct failure *failure;
};

void searches_add(struct core *core, uint64_t id, const struct search *search)
{
    struct run **place = &core->runs;
    for (; *place; place = &(*place)->next) {
        const struct search *other = &(*place)->search;
        if (!search->alone && digest_equal(other->key, search->key) &&
            other->since == search->since &&
            other->position.sequence == search->position.sequence &&
            other->position.mark == search->position.mark &&
            fabs(other->deadline - search->deadline) < other->deadline - core->now)
            break;
    }
    if (*place) {
        core->shared++;
    } else {
        *place = NEW(struct run);
        **place = (struct run){.search = *search, .arrived = core->now};
        (*place)->search.query = bytes_copy(&(*place)->arena, search->query);
    }
    *ARENA_PUSH(&(*place)->arena, (*place)->waiters, (*place)->waiter_count) = id;
}

static void end_scan(struct scan *scan)
{
    scan->member->scans--;
    scan->member = NULL;
}

static void end_run(struct core *core, struct run **place)
{
    struct run *run = *place;
    for (size_t i = 0; i < run->scan_count; i++)
        if (run->scans[i].member) {
            core_send(core, run->scans[i].member, MESSAGE_CANCEL, run->scans[i].id,
                      (struct bytes){0});
            end_scan(&run->scans[i]);
        }
    *place = run->next;
    arena_clear(&run->arena);
    free(run);
}

void searches_abandon(struct core *core, uint64_t id)
{
    for (struct run **place = &core->runs; *place; place = &(*place)->next) {
        struct run *run = *place;
        for (size_t i = 0; i < run->waiter_count; i++) {
            if (run->waiters[i] != id)
                continue;
            run->waiters[i] = run->waiters[--run->waiter_count];
            core->cancelled++;
            if (run->waiter_count == 0)
                end_run(core, place);
            return;
        }
    }
}

// A hedged shard may answer twice. Scores are pure, so its hits are the same both times.
static void gather(struct run *run, struct shards shards, const struct ranking *theirs)
{
    struct ranking fresh;
    pack_copy(&run->arena, &ranking_schema, theirs, &fresh);
    size_t count = 0;
    for (size_t i = 0; i < fresh.hit_count; i++)
        if (fresh.hits[i].name && !shards_has(&run->answered, shard_of(fresh.hits[i].name)))
            fresh.hits[count++] = fresh.hits[i];
    fresh.hit_count = count;
    count = 0;
    EACH_IN (tally, fresh.histograms, fresh.histogram_count)
        if (!shards_has(&run->answered, tally->shard % SHARD_COUNT))
            fresh.histograms[count++] = *tally;
    fresh.histogram_count = count;
    if (shards_count(shards_common(shards, run->answered)))
        fresh.searched = 0;
    ranking_merge(&run->arena, &run->ranking, &fresh, run->search.top);
    run->answered = shards_union(run->answered, shards);
}

void searches_take_reply(struct core *core, struct member *member, uint64_t id,
                         const struct scan_reply *reply)
{
    for (struct run *run = core->runs; run && member; run = run->next)
        for (size_t i = 0; i < run->scan_count; i++) {
            struct scan *scan = &run->scans[i];
            if (scan->member != member || scan->id != id)
                continue;
            end_scan(scan);
            if (reply->failure) {
                run->failure = ARENA_NEW(&run->arena, struct failure);
                pack_copy(&run->arena, &failure_schema, reply->failure, run->failure);
            } else if (shards_count(reply->shards)) {
                gather(run, reply->shards, &reply->ranking);
                core->typical_scan += (core->now - scan->sent - core->typical_scan) / 16;
            }
            if (!shards_equal(reply->shards, scan->shards))
                run->resume = core->now + pause_after_refusal;
            return;
        }
}

void searches_recall(struct core *core, struct member *member, const struct heartbeat *heartbeat)
{
    for (struct run *run = core->runs; run && member->scans; run = run->next)
        for (size_t i = 0; i < run->scan_count; i++) {
            struct scan *scan = &run->scans[i];
            if (scan->member == member &&
                (!heartbeat || core_was_dropped(core, heartbeat, scan->id, scan->sent)))
                end_scan(scan);
        }
}

// An idle cluster splits a search for speed, and a busy one gives it to whoever has least to do.
// One that has missed heartbeats comes last.
static bool is_better(const struct core *core, const struct member *a, const struct member *b,
                      unsigned shard)
{
    const double overdue = 1.5;
    bool a_silent = core->now - a->heard > overdue, b_silent = core->now - b->heard > overdue;
    if (a_silent != b_silent)
        return b_silent;
    if (a->scans != b->scans)
        return a->scans < b->scans;
    // Each piece of a search finds its own floor to prune by, so pieces cost more than the whole.
    shard = a->scans ? 0 : shard;
    return a->rank[shard] > b->rank[shard];
}

static void scatter(struct core *core, struct run *run, struct shards needed)
{
    struct arena *arena = core->actions->arena;
    struct shards *offers = ARENA_ARRAY(arena, struct shards, core->member_count);
    struct shards *shares = ARENA_ARRAY(arena, struct shards, core->member_count);
    for (size_t m = 0; m < core->member_count; m++) {
        offers[m] = shards_common(core->members[m]->latest.ready, core->members[m]->assigned);
        for (size_t i = 0; i < run->scan_count; i++)
            if (run->scans[i].member == core->members[m])
                offers[m] = shards_without(offers[m], run->scans[i].shards);
    }
    for (unsigned shard = 0; shard < SHARD_COUNT; shard++) {
        size_t best = SIZE_MAX;
        for (size_t m = 0; m < core->member_count && shards_has(&needed, shard); m++)
            if (shards_has(&offers[m], shard) &&
                (best == SIZE_MAX || is_better(core, core->members[m], core->members[best], shard)))
                best = m;
        if (best != SIZE_MAX)
            shards_add(&shares[best], shard);
    }
    for (size_t m = 0; m < core->member_count; m++) {
        if (shards_count(shares[m]) == 0)
            continue;
        struct scan *scan = ARENA_PUSH(&run->arena, run->scans, run->scan_count);
        *scan = (struct scan){core->members[m], ++core->last_id, shares[m], core->now, false};
        scan->member->scans++;
        struct scan_request request = {run->search.query, shares[m], run->search.position,
                                       run->search.since, run->search.request};
        core_send(core, scan->member, MESSAGE_SCAN, scan->id,
                  pack(arena, &scan_request_schema, &request));
    }
}

// The shards that nobody is scanning, or only somebody slow.
static struct shards unattended(struct core *core, struct run *run)
{
    double delay = fmax(least_hedge_delay, hedge_factor * core->typical_scan);
    struct shards open = shards_without(shards_all(), run->answered);
    for (size_t i = 0; i < run->scan_count; i++) {
        struct scan *scan = &run->scans[i];
        if (scan->member && !scan->slow && core->now - scan->sent > delay) {
            scan->slow = true;
            core->hedged += core->member_count > 1;
        }
        if (scan->member && !scan->slow)
            open = shards_without(open, scan->shards);
    }
    return open;
}

// Whether waiting could not bring any of the shards that are still open.
static bool is_hopeless(const struct core *core, const struct run *run)
{
    if (core->member_count == 0)
        return core->settled && core->now - run->arrived > wait_for_a_worker;
    struct shards damaged = {0}, ready = {0};
    for (size_t i = 0; i < core->member_count; i++) {
        damaged = shards_union(damaged, core->members[i]->latest.damaged);
        ready = shards_union(ready, core->members[i]->latest.ready);
    }
    return shards_equal(shards_union(run->answered, shards_without(damaged, ready)), shards_all());
}

static void answer(struct core *core, struct run **place)
{
    struct run *run = *place;
    struct arena *arena = core->actions->arena;
    struct bytes ranking = pack(arena, &ranking_schema, &run->ranking);
    struct failure *failure = run->failure ? ARENA_NEW(arena, struct failure) : NULL;
    if (failure)
        pack_copy(arena, &failure_schema, run->failure, failure);
    for (size_t i = 0; i < run->waiter_count; i++) {
        struct action *action = core_act(core, ACTION_ANSWER, run->waiters[i]);
        action->ranking = ranking;
        action->shards = shards_without(shards_all(), run->answered);
        action->failure = failure;
    }
    end_run(core, place);
}

// The oldest waiting search of a client with the fewest running.
static struct run *next_in_line(const struct core *core)
{
    struct run *best = NULL;
    size_t fewest = SIZE_MAX;
    for (struct run *run = core->runs; run && fewest; run = run->next) {
        size_t running = 0;
        for (const struct run *other = core->runs; other && !run->started; other = other->next)
            running += other->started && other->search.client == run->search.client;
        if (!run->started && running < fewest) {
            best = run;
            fewest = running;
        }
    }
    return best;
}

void searches_advance(struct core *core)
{
    size_t running = 0;
    for (struct run **place = &core->runs; *place;) {
        struct run *run = *place;
        bool over = run->failure || core->now >= run->search.deadline ||
                    ((run->started || !core->member_count) &&
                     (shards_count(run->answered) == SHARD_COUNT || is_hopeless(core, run)));
        if (over) {
            answer(core, place);
            continue;
        }
        running += run->started;
        place = &run->next;
    }
    for (struct run *run;
         running < RUNS_PER_WORKER * core->member_count && (run = next_in_line(core)); running++)
        run->started = true;
    for (struct run *run = core->runs; run; run = run->next) {
        struct shards open =
            run->started && core->now >= run->resume ? unattended(core, run) : (struct shards){0};
        if (shards_count(open))
            scatter(core, run, open);
    }
}

void searches_clear(struct core *core)
{
    while (core->runs)
        end_run(core, &core->runs);
}
