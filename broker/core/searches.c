// The queue of searches. Equal searches share a run. Only a few runs for each worker go on at once,
// and the rest wait here, where the next can be picked fairly among the clients. A run is answered
// when all its shards have answered, when it has failed, or when waiting longer is of no use.
#include "broker/core/search_run.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <stdlib.h>

// This many runs keep a worker busy. More would only queue at the worker, in order of arrival.
enum { RUNS_PER_WORKER = 4 };

// The seconds for which a search waits while there is no worker at all, before it is answered as
// incomplete. A longer wait bridges a slower restart, and a shorter one tells the user sooner.
static const double longest_wait_without_workers = 2;

// Tells whether a new search can take the answer of a run that is there already.
static bool can_share(const struct core *core, const struct search_run *run,
                      const struct search *search)
{
    const struct search *running = &run->search;
    bool same_question = digest_equal(running->key, search->key) &&
                         running->since == search->since &&
                         shards_equal(running->left_out, search->left_out);
    bool same_state = running->position.sequence == search->position.sequence &&
                      running->position.mark == search->position.mark;

    // The run keeps its own deadline, which then holds for the new search too. So that must not be
    // later than the search's own, and must leave it over half of its time.
    double time_left = running->deadline - core->now;
    double time_lost = search->deadline - running->deadline;
    bool enough_time = time_lost >= 0 && time_lost < time_left;
    return !search->fresh && same_question && same_state && enough_time;
}

static struct search_run *run_new(const struct core *core, const struct search *search)
{
    struct search_run *run = NEW(struct search_run);
    run->search = *search;
    run->search.query = bytes_copy(&run->arena, search->query);
    run->arrived_at = core->now;
    run->answered = search->left_out;
    return run;
}

void searches_add(struct core *core, uint64_t id, const struct search *search)
{
    struct search_run **link = &core->runs;
    while (*link && !can_share(core, *link, search))
        link = &(*link)->next;

    if (*link)
        core->shared_searches++;
    else
        *link = run_new(core, search);

    struct search_run *run = *link;
    *ARENA_PUSH(&run->arena, run->waiters, run->waiter_count) = id;
}

// Takes a run out of the list and frees it. The link then points to the next run.
static void remove_run(struct core *core, struct search_run **link)
{
    struct search_run *run = *link;
    scans_cancel_open(core, run);
    *link = run->next;
    arena_clear(&run->arena);
    free(run);
}

// Gives whether the search was among the run's waiters.
static bool remove_waiter(struct search_run *run, uint64_t id)
{
    for (size_t i = 0; i < run->waiter_count; i++) {
        if (run->waiters[i] == id) {
            run->waiter_count--;
            run->waiters[i] = run->waiters[run->waiter_count];
            return true;
        }
    }
    return false;
}

void searches_abandon(struct core *core, uint64_t id)
{
    for (struct search_run **link = &core->runs; *link; link = &(*link)->next) {
        if (remove_waiter(*link, id)) {
            core->cancelled_searches++;
            if ((*link)->waiter_count == 0)
                remove_run(core, link);
            return;
        }
    }
}

// Gives the shards that some worker has found damaged, and that no other has ready.
static struct shards unusable_shards(const struct core *core)
{
    struct shards damaged = {0};
    struct shards ready = {0};
    for (size_t i = 0; i < core->worker_count; i++) {
        damaged = shards_union(damaged, core->workers[i]->heartbeat.damaged);
        ready = shards_union(ready, core->workers[i]->heartbeat.ready);
    }
    return shards_without(damaged, ready);
}

// Tells whether waiting could not bring any of the shards that are still open.
static bool is_hopeless(const struct core *core, const struct search_run *run)
{
    if (core->worker_count == 0)
        return core->settled && core->now - run->arrived_at > longest_wait_without_workers;
    return shards_equal(shards_union(run->answered, unusable_shards(core)), shards_all());
}

static bool is_over(const struct core *core, const struct search_run *run)
{
    if (run->failure || core->now >= run->search.deadline)
        return true;
    bool waits_for_its_turn = !run->started && core->worker_count > 0;
    if (waits_for_its_turn)
        return false;
    return shards_count(run->answered) == SHARD_COUNT || is_hopeless(core, run);
}

struct catalog_answers catalog_answers_copy(struct arena *arena, struct catalog_answers answers)
{
    struct catalog_answers copy = {0};
    EACH_IN (answer, answers.items, answers.count)
        *ARENA_PUSH(arena, copy.items, copy.count) = bytes_copy(arena, *answer);
    return copy;
}

// Gives each of the run's waiters what has been found. The actions get copies, which outlast it.
static void answer_waiters(struct core *core, const struct search_run *run)
{
    struct arena *arena = core->actions->arena;
    struct bytes ranking = pack(arena, &ranking_schema, &run->ranking);
    struct catalog_answers answers = catalog_answers_copy(arena, run->answers);
    struct failure *failure = NULL;
    if (run->failure) {
        failure = ARENA_NEW(arena, struct failure);
        pack_copy(arena, &failure_schema, run->failure, failure);
    }

    for (size_t i = 0; i < run->waiter_count; i++) {
        struct action *action = core_add_action(core, ACTION_ANSWER, run->waiters[i]);
        action->ranking = ranking;
        action->answers = answers;
        action->shards =
            shards_union(shards_without(shards_all(), run->answered), run->search.left_out);
        action->failure = failure;
    }
}

static void answer_finished_runs(struct core *core)
{
    struct search_run **link = &core->runs;
    while (*link) {
        struct search_run *run = *link;
        if (is_over(core, run)) {
            answer_waiters(core, run);
            remove_run(core, link);
        } else {
            link = &run->next;
        }
    }
}

static size_t count_started_by(const struct core *core, uint64_t client_id)
{
    size_t count = 0;
    for (const struct search_run *run = core->runs; run; run = run->next)
        if (run->started && run->search.client_id == client_id)
            count++;
    return count;
}

// Gives the oldest waiting run of a client with the fewest started, or NULL if none waits. A client
// that floods the broker then can't starve the others.
static struct search_run *next_to_start(const struct core *core)
{
    struct search_run *best = NULL;
    size_t fewest = SIZE_MAX;
    for (struct search_run *run = core->runs; run && fewest > 0; run = run->next) {
        if (run->started)
            continue;
        size_t started = count_started_by(core, run->search.client_id);
        if (started < fewest) {
            best = run;
            fewest = started;
        }
    }
    return best;
}

static void start_waiting_runs(struct core *core)
{
    size_t started = 0;
    for (const struct search_run *run = core->runs; run; run = run->next)
        if (run->started)
            started++;

    while (started < RUNS_PER_WORKER * core->worker_count) {
        struct search_run *run = next_to_start(core);
        if (!run)
            return;
        run->started = true;
        started++;
    }
}

void searches_advance(struct core *core)
{
    answer_finished_runs(core);
    start_waiting_runs(core);
    for (struct search_run *run = core->runs; run; run = run->next)
        if (run->started)
            scans_send_needed(core, run);
}

void searches_clear(struct core *core)
{
    while (core->runs)
        remove_run(core, &core->runs);
}
