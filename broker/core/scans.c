// Scatter and gather. A run's shards are split among the workers that hold them, each worker gets
// one scan of its share, and the replies are merged into one ranking.
//
// A shard is asked of another worker when its own is lost, leaves it out of the reply, or is slow.
// In the last case the first scan goes on, and whichever answers first counts. That is the hedged
// request of Dean and Barroso, "The Tail at Scale" (2013).
#include "broker/core/search_run.h"

#include "common/codec/pack.h"

#include <assert.h>
#include <math.h>

// A scan counts as slow after this many times the typical time, and after no fewer than these
// seconds. Lower values hide a stalled worker sooner, and do more work twice.
static const double slow_scan_factor = 4;
static const double least_slow_scan_time = 0.25;

// The typical time of a scan is a moving average over about this many replies.
static const double scans_averaged = 16;

// The seconds that a run waits after a worker has left shards out of its reply. The worker's next
// heartbeat may be needed to learn why, and until then the same scan would be sent over and over.
static const double pause_after_refusal = 0.05;

// A worker that has been silent for these seconds has missed several heartbeats. It is not lost
// yet, but it gets only the shards that no other can take.
static const double suspicious_silence = 1.5;

static void end_scan(struct scan *scan)
{
    assert(scan->worker && scan->worker->open_scans > 0);
    scan->worker->open_scans--;
    scan->worker = NULL;
}

void scans_cancel_open(struct core *core, struct search_run *run)
{
    for (size_t i = 0; i < run->scan_count; i++) {
        struct scan *scan = &run->scans[i];
        if (scan->worker) {
            core_send_cancel(core, scan->worker, scan->message_id);
            end_scan(scan);
        }
    }
}

void scans_give_up_lost(struct core *core, const struct known_worker *worker,
                        const struct heartbeat *heartbeat)
{
    for (struct search_run *run = core->runs; run && worker->open_scans > 0; run = run->next) {
        for (size_t i = 0; i < run->scan_count; i++) {
            struct scan *scan = &run->scans[i];
            if (scan->worker == worker &&
                core_message_is_lost(core, heartbeat, scan->message_id, scan->sent_at))
                end_scan(scan);
        }
    }
}

static void drop_counts(struct shard_count *counts, size_t *length, const struct shards *dropped)
{
    size_t kept = 0;
    EACH_IN (count, counts, *length)
        if (!shards_has(dropped, count->shard % SHARD_COUNT))
            counts[kept++] = *count;
    *length = kept;
}

// Takes the hits and the histograms of some shards out of a ranking. The ranking comes from a
// worker, so a hit may lack its name and a shard's number may be out of range.
static void drop_shards(struct ranking *ranking, const struct shards *dropped)
{
    size_t kept_hits = 0;
    EACH_IN (hit, ranking->hits, ranking->hit_count)
        if (hit->name && !shards_has(dropped, shard_of(hit->name)))
            ranking->hits[kept_hits++] = *hit;
    ranking->hit_count = kept_hits;

    size_t kept_histograms = 0;
    EACH_IN (histogram, ranking->histograms, ranking->histogram_count)
        if (!shards_has(dropped, histogram->shard % SHARD_COUNT))
            ranking->histograms[kept_histograms++] = *histogram;
    ranking->histogram_count = kept_histograms;

    drop_counts(ranking->outdated_shards, &ranking->outdated_shard_count, dropped);
    drop_counts(ranking->confined_shards, &ranking->confined_shard_count, dropped);
}

// How many of a worker's hits may still enter the run's top. Of many workers, most have none.
static size_t count_contenders(const struct search_run *run, const struct ranking *ranking)
{
    size_t count = ranking->hit_count;
    if (run->ranking.hit_count == 0 || run->ranking.hit_count < run->search.top)
        return count;

    double cutoff = run->ranking.hits[run->ranking.hit_count - 1].score;
    while (count > 0 && ranking->hits[count - 1].score < cutoff)
        count--;
    return count;
}

// Merges a reply into the run's ranking. A hedged shard may answer twice. A score depends only on
// the query and the part, so the second answer has nothing new, and is dropped.
static void gather(struct search_run *run, const struct scan_reply *reply)
{
    struct ranking contenders = reply->ranking;
    contenders.hit_count = count_contenders(run, &contenders);
    struct ranking ranking;
    pack_copy(&run->arena, &ranking_schema, &contenders, &ranking);
    drop_shards(&ranking, &run->answered);

    // The count of searched parts is not kept by shard, so it is left out sooner than doubled.
    if (shards_count(shards_intersection(reply->shards, run->answered)) > 0)
        ranking.searched = 0;

    ranking_merge(&run->arena, &run->ranking, &ranking, run->search.top);
    run->answered = shards_union(run->answered, reply->shards);
}

// An answer to a catalog query is not kept by shard. So one that covers a shard which has answered
// already is dropped whole, and its other shards are asked for again.
static void gather_answer(struct search_run *run, const struct scan_reply *reply)
{
    if (shards_count(shards_intersection(reply->shards, run->answered)) > 0)
        return;
    *ARENA_PUSH(&run->arena, run->answers.items, run->answers.count) =
        bytes_copy(&run->arena, reply->answer);
    run->answered = shards_union(run->answered, reply->shards);
}

static void finish_scan(struct core *core, struct search_run *run, struct scan *scan,
                        const struct scan_reply *reply)
{
    end_scan(scan);
    if (reply->failure) {
        run->failure = ARENA_NEW(&run->arena, struct failure);
        pack_copy(&run->arena, &failure_schema, reply->failure, run->failure);
    } else if (shards_count(reply->shards) > 0 && run->search.is_catalog_query) {
        // These are much quicker than searches, and are kept out of the typical time.
        gather_answer(run, reply);
    } else if (shards_count(reply->shards) > 0) {
        gather(run, reply);
        double took = core->now - scan->sent_at;
        core->typical_scan_time += (took - core->typical_scan_time) / scans_averaged;
    }

    if (!shards_equal(reply->shards, scan->shards))
        run->paused_until = core->now + pause_after_refusal;
}

void scans_take_reply(struct core *core, const struct known_worker *worker, uint64_t id,
                      const struct scan_reply *reply)
{
    assert(worker);
    for (struct search_run *run = core->runs; run; run = run->next) {
        for (size_t i = 0; i < run->scan_count; i++) {
            struct scan *scan = &run->scans[i];
            if (scan->worker == worker && scan->message_id == id) {
                finish_scan(core, run, scan, reply);
                return;
            }
        }
    }
}

static bool is_suspiciously_silent(const struct core *core, const struct known_worker *worker)
{
    return core->now - worker->heard_at > suspicious_silence;
}

// Tells whether worker `a` should scan the shard sooner than `b`.
static bool is_preferred(const struct core *core, const struct known_worker *a,
                         const struct known_worker *b, unsigned shard)
{
    if (is_suspiciously_silent(core, a) != is_suspiciously_silent(core, b))
        return is_suspiciously_silent(core, b);
    if (a->open_scans != b->open_scans)
        return a->open_scans < b->open_scans;

    // Between idle workers each shard's own weights decide, which spreads the search for speed.
    if (a->open_scans == 0)
        return a->shard_weights[shard] > b->shard_weights[shard];

    // Each piece of a search has to find its own score to prune by, so pieces cost more than the
    // whole. Between busy workers one order therefore holds for all shards, and keeps them
    // together.
    return a->shard_weights[0] > b->shard_weights[0];
}

// Gives the shards that a worker can be asked for, which leaves out those that it is at already.
static struct shards scannable_by(const struct known_worker *worker, const struct search_run *run)
{
    struct shards shards = shards_intersection(worker->heartbeat.ready, worker->assigned);
    for (size_t i = 0; i < run->scan_count; i++)
        if (run->scans[i].worker == worker)
            shards = shards_without(shards, run->scans[i].shards);
    return shards;
}

// A worker, while the shards of a run are split.
struct scan_plan {
    struct known_worker *worker;
    struct shards scannable, share;
};

// Gives the plan of the worker that should scan the shard, or NULL if none can.
static struct scan_plan *choose_worker(const struct core *core, struct scan_plan *plans,
                                       unsigned shard)
{
    struct scan_plan *best = NULL;
    for (size_t i = 0; i < core->worker_count; i++) {
        struct scan_plan *plan = &plans[i];
        if (shards_has(&plan->scannable, shard) &&
            (!best || is_preferred(core, plan->worker, best->worker, shard)))
            best = plan;
    }
    return best;
}

static void send_scan(struct core *core, struct search_run *run, struct known_worker *worker,
                      struct shards shards)
{
    uint64_t message_id = ++core->last_message_id;
    *ARENA_PUSH(&run->arena, run->scans, run->scan_count) = (struct scan){
        .worker = worker,
        .message_id = message_id,
        .shards = shards,
        .sent_at = core->now,
    };
    worker->open_scans++;

    struct scan_request request = {
        .shards = shards,
        .position = run->search.position,
        .since = run->search.since,
        .request = run->search.request_id,
    };
    if (run->search.is_catalog_query)
        request.catalog_query = run->search.query;
    else
        request.query = run->search.query;
    struct bytes body = pack(core->actions->arena, &scan_request_schema, &request);
    core_send(core, worker, MESSAGE_SCAN, message_id, body);
}

// Splits the shards among the workers. One that nobody can scan now is tried again at a later step.
static void scatter(struct core *core, struct search_run *run, struct shards needed)
{
    struct scan_plan *plans =
        ARENA_ARRAY(core->actions->arena, struct scan_plan, core->worker_count);
    for (size_t i = 0; i < core->worker_count; i++) {
        plans[i].worker = core->workers[i];
        plans[i].scannable = scannable_by(core->workers[i], run);
    }

    for (unsigned shard = 0; shard < SHARD_COUNT; shard++) {
        if (!shards_has(&needed, shard))
            continue;
        struct scan_plan *chosen = choose_worker(core, plans, shard);
        if (chosen)
            shards_add(&chosen->share, shard);
    }

    for (size_t i = 0; i < core->worker_count; i++)
        if (shards_count(plans[i].share) > 0)
            send_scan(core, run, plans[i].worker, plans[i].share);
}

static void mark_slow_scans(struct core *core, struct search_run *run)
{
    double slow_time = fmax(least_slow_scan_time, slow_scan_factor * core->typical_scan_time);
    for (size_t i = 0; i < run->scan_count; i++) {
        struct scan *scan = &run->scans[i];
        if (scan->worker && !scan->slow && core->now - scan->sent_at > slow_time) {
            scan->slow = true;
            if (core->worker_count > 1)
                core->hedged_scans++;
        }
    }
}

static struct shards needed_shards(const struct search_run *run)
{
    struct shards needed = shards_without(shards_all(), run->answered);
    for (size_t i = 0; i < run->scan_count; i++) {
        const struct scan *scan = &run->scans[i];
        if (scan->worker && !scan->slow)
            needed = shards_without(needed, scan->shards);
    }
    return needed;
}

void scans_send_needed(struct core *core, struct search_run *run)
{
    assert(run->started);
    if (core->now < run->paused_until)
        return;

    mark_slow_scans(core, run);
    struct shards needed = needed_shards(run);
    if (shards_count(needed) > 0)
        scatter(core, run, needed);
}
