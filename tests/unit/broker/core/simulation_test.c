// The core among simulated workers that crash, freeze, drain and lose messages.
#include "broker/core/core.h"
#include "common/base/random.h"
#include "common/codec/pack.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WORKERS = 200, PARTS = 48, TOP = 5, MOST_CALLS = 256 };

struct simulated {
    struct peer peer;
    char name[16];
    bool alive, frozen, draining;
    struct shards assigned, ready;
    uint64_t loaded;
};

struct letter {
    size_t worker;
    uint64_t id;
    enum message_type type;
    struct scan_request scan;
};

struct world {
    struct arena *arena;
    struct random random;
    struct core *core;
    double now, loss;
    struct simulated workers[MOST_WORKERS];
    size_t count;
    struct letter *letters;
    size_t letter_count;
    struct hit parts[PARTS]; // best first; part i is there from sequence i % 4 on
    uint64_t sequence_of[MOST_CALLS], calls, answers, complete, scans;
    bool answered[MOST_CALLS];
};

static struct ranking truth(struct world *world, struct shards shards, uint64_t sequence)
{
    struct ranking ranking = {0};
    for (size_t i = 0; i < PARTS && ranking.hit_count < TOP; i++)
        if (i % 4 <= sequence && shards_has(&shards, shard_of(world->parts[i].name)))
            *ARENA_PUSH(world->arena, ranking.hits, ranking.hit_count) = world->parts[i];
    return ranking;
}

static bool chance(struct world *world, double share)
{
    return random_unit(&world->random) < share;
}

static void step(struct world *world, struct event event)
{
    struct arena arena = {0};
    struct actions actions = {.arena = &arena};
    struct error *error = ARENA_NEW(&arena, struct error);
    event.now = world->now;
    core_step(world->core, &event, &actions);
    for (const struct action *action = actions.items;
         action && action < actions.items + actions.count; action++) {
        struct simulated *worker = &world->workers[action->peer.bytes[0]];
        if (action->kind == ACTION_ANSWER || action->kind == ACTION_EXTRACTED) {
            assert_false(world->answered[action->id]);
            world->answered[action->id] = true;
            world->answers++;
        }
        if (action->kind == ACTION_ANSWER && shards_count(action->shards) == 0) {
            struct ranking expected = truth(world, shards_all(), world->sequence_of[action->id]);
            assert_true(bytes_equal(action->ranking, pack(&arena, &ranking_schema, &expected)));
            world->complete++;
        }
        if (!worker->alive || !peer_equal(&worker->peer, &action->peer) ||
            chance(world, world->loss))
            continue;
        if (action->kind == ACTION_ASSIGN)
            worker->assigned = action->shards;
        if (action->kind == ACTION_SEND && action->type != MESSAGE_CANCEL) {
            struct letter *letter = ARENA_PUSH(world->arena, world->letters, world->letter_count);
            *letter = (struct letter){
                .worker = action->peer.bytes[0], .id = action->id, .type = action->type};
            if (action->type == MESSAGE_SCAN)
                assert_ok(
                    unpack(world->arena, action->body, &scan_request_schema, &letter->scan, error));
            world->scans += action->type == MESSAGE_SCAN;
        }
    }
    arena_clear(&arena);
}

static void turn(struct world *world)
{
    world->now += 1;
    for (struct simulated *worker = world->workers; worker < world->workers + world->count;
         worker++) {
        if (!worker->alive || worker->frozen || chance(world, world->loss))
            continue;
        worker->loaded += shards_count(shards_without(worker->assigned, worker->ready));
        worker->ready = worker->assigned;
        step(world, (struct event){.kind = EVENT_HEARTBEAT,
                                   .peer = &worker->peer,
                                   .heartbeat = &(struct heartbeat){.name = worker->name,
                                                                    .extractors = 1,
                                                                    .draining = worker->draining,
                                                                    .ready = worker->ready}});
    }
    struct letter *letters = world->letters;
    size_t count = world->letter_count;
    world->letter_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct simulated *worker = &world->workers[letters[i].worker];
        struct scan_reply reply = {.shards = shards_common(letters[i].scan.shards, worker->ready)};
        reply.ranking = truth(world, reply.shards, letters[i].scan.position.sequence);
        if (worker->frozen)
            *ARENA_PUSH(world->arena, world->letters, world->letter_count) = letters[i];
        else if (worker->alive && !chance(world, world->loss))
            step(world, (struct event){.kind = letters[i].type == MESSAGE_SCAN ? EVENT_SCANNED
                                                                               : EVENT_EXTRACTED,
                                       .peer = &worker->peer,
                                       .id = letters[i].id,
                                       .scanned = &reply,
                                       .extracted = &(struct extract_reply){0}});
    }
    step(world, (struct event){.kind = EVENT_TICK});
}

static void ask(struct world *world, uint64_t client, uint64_t sequence, bool alone)
{
    world->sequence_of[world->calls] = sequence;
    struct search search = {.client = client,
                            .top = TOP,
                            .alone = alone,
                            .position = {sequence, sequence},
                            .deadline = world->now + 8};
    step(world, (struct event){.kind = EVENT_SEARCH, .id = world->calls++, .search = &search});
}

static void turns(struct world *world, int count)
{
    while (count--)
        turn(world);
}

static struct world *make_world(struct arena *arena, uint64_t seed, size_t workers)
{
    struct world *world = ARENA_NEW(arena, struct world);
    *world = (struct world){.arena = arena,
                            .random = {seed},
                            .count = workers,
                            .core = core_new(&(struct core_options){2, 4, 1.5})};
    for (size_t i = 0; i < MOST_WORKERS; i++) {
        world->workers[i] = (struct simulated){.peer = {2, {(uint8_t)i}}, .alive = true};
        snprintf(world->workers[i].name, sizeof world->workers[i].name, "w%u",
                 (unsigned)random_next(&world->random));
    }
    for (size_t i = 0; i < PARTS; i++)
        world->parts[i] =
            (struct hit){.name = arena_format(arena, "p%u", (unsigned)random_next(&world->random)),
                         .score = 1 + random_below(&world->random, 9)};
    qsort(world->parts, PARTS, sizeof *world->parts, hit_order);
    turns(world, 3);
    return world;
}

TEST(every_call_is_answered_once_and_a_complete_answer_is_right)
{
    uint64_t complete = 0;
    for (uint64_t seed = 0; seed < 1000; seed++, arena_clear(arena)) {
        struct world *world =
            make_world(arena, seed, seed % 200 == 0 ? MOST_WORKERS : 1 + seed % 12);
        world->loss = (double)(seed % 4) * 0.05;
        for (int round = 0; round < 10; round++, turn(world)) {
            struct simulated *worker =
                &world->workers[random_below(&world->random, (uint32_t)world->count)];
            ask(world, round % 3, random_below(&world->random, 4), chance(world, 0.5));
            if (round % 3 == 0)
                step(world,
                     (struct event){.kind = EVENT_ORDER, .id = world->calls++, .urgent = true});
            worker->frozen ^= chance(world, 0.3);
            worker->draining |= chance(world, 0.1);
            if (chance(world, 0.3)) {
                if (chance(world, 0.5))
                    step(world, (struct event){.kind = EVENT_LOST, .peer = &worker->peer});
                worker->alive = !worker->alive;
                worker->peer.bytes[1]++;
                worker->assigned = worker->ready = (struct shards){0};
            }
        }
        turns(world, 15);
        assert_int_equal(world->answers, world->calls);
        complete += world->complete;
        core_destroy(world->core);
    }
    // Both endings have to occur for the runs to show anything.
    assert_in_range(complete, 5000, 9999);
}

TEST(a_join_moves_only_its_share_and_no_search_notices)
{
    struct world *world = make_world(arena, 1, 2);
    world->count = 4;
    for (int round = 0; round < 5; round++, turn(world))
        ask(world, 0, 3, true);
    turns(world, 3);
    assert_int_equal(world->complete, world->calls);
    assert_int_equal(world->workers[0].loaded + world->workers[1].loaded, 2 * SHARD_COUNT);
    assert_in_range(world->workers[2].loaded + world->workers[3].loaded, 200, SHARD_COUNT * 6 / 5);
    core_destroy(world->core);
}

TEST(equal_searches_share_a_run_and_a_flood_does_not_starve_another_client)
{
    struct world *world = make_world(arena, 1, 1);
    for (int i = 0; i < 10; i++)
        ask(world, i, 3, false);
    turn(world);
    assert_true(world->scans == 1 && world->complete == 10);
    for (int i = 0; i < 30; i++)
        ask(world, 1, 3, true);
    ask(world, 2, 3, true);
    turns(world, 2);
    assert_true(world->answered[world->calls - 1] && !world->answered[world->calls - 2]);
    core_destroy(world->core);
}
