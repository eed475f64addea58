// The core among simulated workers that crash, freeze, drain and lose messages. Time passes in
// turns of one second. In each, every worker sends a heartbeat and answers what it has been sent.
#include "broker/core/core.h"
#include "common/base/random.h"
#include "common/codec/pack.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_WORKERS = 200,
    MOST_REQUESTS = 256, // searches and extract jobs
    PARTS = 48,
    TOP = 5,
    SEQUENCES = 4, // Part i is in the library from the sequence i % SEQUENCES on.
    LAST_SEQUENCE = SEQUENCES - 1,
};

static const double search_timeout = 8;

// The bytes of a simulated peer.
enum { PEER_WORKER_INDEX, PEER_CONNECTION_COUNT, PEER_SIZE };

struct simulated_worker {
    struct peer peer;
    char name[16];
    bool alive, frozen, draining;
    struct shards assigned, ready;
    uint64_t shards_loaded;
};

// A scan or an extract job that a worker has not answered yet.
struct sent_work {
    struct simulated_worker *worker;
    uint64_t id;
    enum message_type type;
    struct scan_request scan;
};

struct simulation {
    struct arena *arena;
    struct random random;
    struct core *core;
    double now;
    double loss; // the share of messages that are lost

    struct simulated_worker workers[MOST_WORKERS];
    size_t worker_count;
    struct sent_work *sent;
    size_t sent_count;
    struct hit parts[PARTS]; // best first

    // A request's id is its index in these.
    uint64_t sequence_of[MOST_REQUESTS];
    bool is_catalog_query[MOST_REQUESTS];
    bool answered[MOST_REQUESTS];
    uint64_t requests, answers, complete_answers, scans;
};

// The oracle: the best parts of these shards at that sequence.
static struct ranking true_ranking(struct simulation *sim, struct shards shards, uint64_t sequence)
{
    struct ranking ranking = {0};
    for (size_t i = 0; i < PARTS && ranking.hit_count < TOP; i++)
        if (i % SEQUENCES <= sequence && shards_has(&shards, shard_of(sim->parts[i].name)))
            *ARENA_PUSH(sim->arena, ranking.hits, ranking.hit_count) = sim->parts[i];
    return ranking;
}

static bool chance(struct simulation *sim, double share)
{
    return random_unit(&sim->random) < share;
}

// A simulated worker answers a catalog query with the shards that it has scanned. Together they
// have to be just those that count as answered, and none may be there twice.
static void check_catalog_answers(const struct action *action)
{
    struct shards covered = action->shards;
    EACH_IN (answer, action->answers.items, action->answers.count) {
        struct shards shards;
        assert_int_equal(answer->size, sizeof shards);
        memcpy(&shards, answer->data, sizeof shards);
        assert_int_equal(shards_count(shards_intersection(covered, shards)), 0);
        covered = shards_union(covered, shards);
    }
    assert_true(shards_equal(covered, shards_all()));
}

// Checks that a request is answered only once, and that a complete answer is right.
static void check_answer(struct simulation *sim, struct arena *arena, const struct action *action)
{
    assert_false(sim->answered[action->id]);
    sim->answered[action->id] = true;
    sim->answers++;

    if (action->kind == ACTION_ANSWER && sim->is_catalog_query[action->id]) {
        check_catalog_answers(action);
        sim->complete_answers += shards_count(action->shards) == 0 ? 1 : 0;
    } else if (action->kind == ACTION_ANSWER && shards_count(action->shards) == 0) {
        struct ranking expected = true_ranking(sim, shards_all(), sim->sequence_of[action->id]);
        assert_true(bytes_equal(action->ranking, pack(arena, &ranking_schema, &expected)));
        sim->complete_answers++;
    }
}

// Brings a message to its worker, unless that has died or reconnected, or the message is lost.
static void deliver(struct simulation *sim, struct arena *arena, const struct action *action)
{
    struct simulated_worker *worker = &sim->workers[action->peer.bytes[PEER_WORKER_INDEX]];
    if (!worker->alive || !peer_equal(&worker->peer, &action->peer) || chance(sim, sim->loss))
        return;
    if (action->kind == ACTION_ASSIGN) {
        worker->assigned = action->shards;
        return;
    }
    if (action->type == MESSAGE_CANCEL)
        return;

    struct sent_work *work = ARENA_PUSH(sim->arena, sim->sent, sim->sent_count);
    *work = (struct sent_work){.worker = worker, .id = action->id, .type = action->type};
    if (action->type == MESSAGE_SCAN) {
        struct error *error = ARENA_NEW(arena, struct error);
        assert_ok(unpack(sim->arena, action->body, &scan_request_schema, &work->scan, error));
        sim->scans++;
    }
}

static void step(struct simulation *sim, struct event event)
{
    struct arena arena = {0};
    struct actions actions = {.arena = &arena};
    event.now = sim->now;
    core_step(sim->core, &event, &actions);
    EACH_IN (action, actions.items, actions.count) {
        if (action->kind == ACTION_ANSWER || action->kind == ACTION_EXTRACTED)
            check_answer(sim, &arena, action);
        else if (action->kind == ACTION_SEND || action->kind == ACTION_ASSIGN)
            deliver(sim, &arena, action);
    }
    arena_clear(&arena);
}

// The worker loads what it has been assigned, and says so.
static void send_heartbeat(struct simulation *sim, struct simulated_worker *worker)
{
    worker->shards_loaded += shards_count(shards_without(worker->assigned, worker->ready));
    worker->ready = worker->assigned;
    struct heartbeat heartbeat = {
        .name = worker->name,
        .extractors = 1,
        .draining = worker->draining,
        .ready = worker->ready,
    };
    step(sim,
         (struct event){.kind = EVENT_HEARTBEAT, .peer = &worker->peer, .heartbeat = &heartbeat});
}

static void send_reply(struct simulation *sim, const struct sent_work *work)
{
    struct event event = {.peer = &work->worker->peer, .id = work->id};
    struct scan_reply scanned = {0};
    struct extract_reply extracted = {0};
    if (work->type == MESSAGE_SCAN) {
        scanned.shards = shards_intersection(work->scan.shards, work->worker->ready);
        scanned.ranking = true_ranking(sim, scanned.shards, work->scan.position.sequence);
        if (work->scan.catalog_query.size > 0)
            scanned.answer = (struct bytes){scanned.shards.bits, sizeof scanned.shards};
        event.kind = EVENT_SCANNED;
        event.scanned = &scanned;
    } else {
        event.kind = EVENT_EXTRACTED;
        event.extracted = &extracted;
    }
    step(sim, event);
}

static void run_turn(struct simulation *sim)
{
    sim->now += 1;
    for (size_t i = 0; i < sim->worker_count; i++) {
        struct simulated_worker *worker = &sim->workers[i];
        if (worker->alive && !worker->frozen && !chance(sim, sim->loss))
            send_heartbeat(sim, worker);
    }

    // What the replies cause to be sent waits for the next turn, and so does a frozen worker's
    // work.
    const struct sent_work *due = sim->sent;
    size_t due_count = sim->sent_count;
    sim->sent_count = 0;
    for (size_t i = 0; i < due_count; i++) {
        if (due[i].worker->frozen)
            *ARENA_PUSH(sim->arena, sim->sent, sim->sent_count) = due[i];
        else if (due[i].worker->alive && !chance(sim, sim->loss))
            send_reply(sim, &due[i]);
    }
    step(sim, (struct event){.kind = EVENT_TICK});
}

static void run_turns(struct simulation *sim, int count)
{
    for (int i = 0; i < count; i++)
        run_turn(sim);
}

// All searches have the same query, so those that are not fresh can share a run.
static void add_search(struct simulation *sim, uint64_t client_id, uint64_t sequence, bool fresh)
{
    uint64_t id = sim->requests++;
    sim->sequence_of[id] = sequence;
    struct search search = {
        .client_id = client_id,
        .top = TOP,
        .fresh = fresh,
        .position = {.sequence = sequence, .mark = sequence},
        .deadline = sim->now + search_timeout,
    };
    // To the core, a catalog query differs only in how its answers are gathered.
    if (fresh && id % 3 == 2) {
        search.query = bytes_of_text("list");
        search.key = digest_of(search.query);
        search.is_catalog_query = sim->is_catalog_query[id] = true;
    }
    step(sim, (struct event){.kind = EVENT_SEARCH, .id = id, .search = &search});
}

static void add_extract_job(struct simulation *sim)
{
    uint64_t id = sim->requests++;
    step(sim, (struct event){.kind = EVENT_EXTRACT_JOB, .id = id, .urgent = true});
}

// Makes a cluster whose workers have had the time to load their shards.
static struct simulation *start_simulation(struct arena *arena, uint64_t seed, size_t worker_count)
{
    struct simulation *sim = ARENA_NEW(arena, struct simulation);
    sim->arena = arena;
    sim->random = (struct random){seed};
    sim->worker_count = worker_count;
    sim->core = core_new(&(struct core_options){.replicas = 2, .lease = 4, .settle_at = 1.5});

    for (size_t i = 0; i < MOST_WORKERS; i++) {
        struct simulated_worker *worker = &sim->workers[i];
        worker->peer.size = PEER_SIZE;
        worker->peer.bytes[PEER_WORKER_INDEX] = (uint8_t)i;
        worker->alive = true;
        snprintf(worker->name, sizeof worker->name, "w%u", (unsigned)random_next(&sim->random));
    }

    // There are few different scores, so that many parts tie.
    for (size_t i = 0; i < PARTS; i++) {
        sim->parts[i].name = arena_format(arena, "p%u", (unsigned)random_next(&sim->random));
        sim->parts[i].score = 1 + random_below(&sim->random, 9);
    }
    qsort(sim->parts, PARTS, sizeof *sim->parts, hit_order);

    run_turns(sim, 3);
    return sim;
}

// A worker that lives dies, and one that is dead starts again, empty and over a new connection. The
// broker may or may not notice that the old one has ended.
static void crash_or_restart(struct simulation *sim, struct simulated_worker *worker)
{
    if (chance(sim, 0.5))
        step(sim, (struct event){.kind = EVENT_PEER_LOST, .peer = &worker->peer});
    worker->alive = !worker->alive;
    worker->peer.bytes[PEER_CONNECTION_COUNT]++;
    worker->assigned = (struct shards){0};
    worker->ready = (struct shards){0};
}

// Asks for some work, and then perhaps upsets one worker.
static void run_troubled_turn(struct simulation *sim, int turn)
{
    uint32_t victim = random_below(&sim->random, (uint32_t)sim->worker_count);
    bool fresh = chance(sim, 0.5);
    uint64_t sequence = random_below(&sim->random, SEQUENCES);
    add_search(sim, turn % 3, sequence, fresh);
    if (turn % 3 == 0)
        add_extract_job(sim);

    struct simulated_worker *worker = &sim->workers[victim];
    if (chance(sim, 0.3))
        worker->frozen = !worker->frozen;
    if (chance(sim, 0.1))
        worker->draining = true;
    if (chance(sim, 0.3))
        crash_or_restart(sim, worker);
    run_turn(sim);
}

TEST(every_request_is_answered_once_and_a_complete_answer_is_right)
{
    enum { SEEDS = 1000, SEARCHES_PER_SEED = 10, SEARCHES = SEEDS * SEARCHES_PER_SEED };
    uint64_t complete_answers = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        size_t worker_count = seed % 200 == 0 ? MOST_WORKERS : 1 + seed % 12;
        struct simulation *sim = start_simulation(arena, seed, worker_count);
        sim->loss = (double)(seed % 4) * 0.05;
        for (int turn = 0; turn < SEARCHES_PER_SEED; turn++)
            run_troubled_turn(sim, turn);
        run_turns(sim, 15);

        assert_int_equal(sim->answers, sim->requests);
        complete_answers += sim->complete_answers;
        core_destroy(sim->core);
        arena_clear(arena);
    }
    // Both complete and incomplete answers have to occur for the runs to show anything.
    assert_in_range(complete_answers, SEARCHES / 2, SEARCHES - 1);
}

TEST(a_join_moves_only_its_share_and_no_search_notices)
{
    struct simulation *sim = start_simulation(arena, 1, 2);
    sim->worker_count = 4;
    for (int turn = 0; turn < 5; turn++) {
        add_search(sim, 0, LAST_SEQUENCE, true);
        run_turn(sim);
    }
    run_turns(sim, 3);
    assert_int_equal(sim->complete_answers, sim->requests);

    // The first two loaded every shard at the start, and nothing since. The newcomers load about
    // half of the two replicas.
    const struct simulated_worker *workers = sim->workers;
    assert_int_equal(workers[0].shards_loaded + workers[1].shards_loaded, 2 * SHARD_COUNT);
    assert_in_range(workers[2].shards_loaded + workers[3].shards_loaded, 200, SHARD_COUNT * 6 / 5);
    core_destroy(sim->core);
}

TEST(equal_searches_share_a_run_and_a_flood_does_not_starve_another_client)
{
    struct simulation *sim = start_simulation(arena, 1, 1);
    for (uint64_t client = 0; client < 10; client++)
        add_search(sim, client, LAST_SEQUENCE, false);
    run_turn(sim);
    assert_int_equal(sim->scans, 1);
    assert_int_equal(sim->complete_answers, 10);

    for (int i = 0; i < 30; i++)
        add_search(sim, 1, LAST_SEQUENCE, true);
    uint64_t last_of_the_flood = sim->requests - 1;
    uint64_t of_the_other_client = sim->requests;
    add_search(sim, 2, LAST_SEQUENCE, true);
    run_turns(sim, 2);
    assert_true(sim->answered[of_the_other_client]);
    assert_false(sim->answered[last_of_the_flood]);
    core_destroy(sim->core);
}

TEST(a_search_does_not_share_a_run_that_outlasts_its_own_deadline)
{
    struct simulation *sim = start_simulation(arena, 1, 1);
    sim->workers[0].frozen = true;
    add_search(sim, 0, LAST_SEQUENCE, false);

    uint64_t hurried = sim->requests++;
    struct search search = {
        .top = TOP,
        .position = {.sequence = LAST_SEQUENCE, .mark = LAST_SEQUENCE},
        .deadline = sim->now + 1,
    };
    step(sim, (struct event){.kind = EVENT_SEARCH, .id = hurried, .search = &search});
    run_turn(sim);
    assert_true(sim->answered[hurried]);
    assert_int_equal(sim->answers, 1);
    core_destroy(sim->core);
}
