// A scan may take only a millisecond, so it matters how soon a helper is at work, and where.
//
// Linux often wakes a thread on the core of the one that woke it, and moves it to an idle core only
// milliseconds later. It does so above all in a virtual machine that does not tell it which cores
// share a cache. So a sleeping helper is barred from the caller's core until it has woken.
//
// To wake a core takes some tens of microseconds too. So a thread that has to wait first looks out
// for a short while, which bridges the gaps between the runs of one scan.
#include "worker/shard/fork_join.h"

#include "common/base/arena.h"
#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/base/thread_pool.h"

#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

// In seconds. It is about two wakings, so a wait in vain costs little more than a sleep.
static const double longest_lookout = 150e-6;

struct helper {
    struct fork_join *team;
    pthread_t thread;
    bool is_asleep;
    bool is_barred; // from one of the team's cores
};

struct fork_join {
    pthread_mutex_t lock; // guards all the rest; the atomic members are also watched without it
    pthread_cond_t run_started;
    pthread_cond_t helpers_done;

    struct helper *helpers;
    unsigned helpers_wanted;
    unsigned helpers_started;
    atomic_uint helpers_working;
    cpu_set_t cores; // that the last caller who woke a helper was allowed

    bool is_running;             // some thread's run has the helpers
    atomic_ulong run_number;     // tells a helper whether it has joined this run already
    void (*work)(void *context); // NULL once the run takes no more helpers
    void *context;
    bool is_stopping;
};

struct fork_join *fork_join_new(unsigned threads)
{
    assert(threads >= 1);
    struct fork_join *team = NEW(struct fork_join);
    team->helpers_wanted = threads - 1;
    team->helpers = NEW_ARRAY(struct helper, team->helpers_wanted);
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->run_started, NULL);
    pthread_cond_init(&team->helpers_done, NULL);
    return team;
}

// Takes part in the current run. The lock is held before and after, but not during the work.
static void help_with_run(struct fork_join *team)
{
    void (*work)(void *) = team->work;
    void *context = team->context;
    team->helpers_working++;

    pthread_mutex_unlock(&team->lock);
    work(context);
    pthread_mutex_lock(&team->lock);

    team->helpers_working--;
    if (team->helpers_working == 0)
        pthread_cond_signal(&team->helpers_done);
}

static bool keeps_looking(double since)
{
    return clock_steady() - since < longest_lookout;
}

// Returns once a run after that one has started, or the team is stopping. The lock is held before
// and after.
static void await_run(struct helper *helper, unsigned long last_run)
{
    struct fork_join *team = helper->team;
    pthread_mutex_unlock(&team->lock);
    const double since = clock_steady();
    while (team->run_number == last_run && keeps_looking(since))
        sched_yield();
    pthread_mutex_lock(&team->lock);

    helper->is_asleep = true;
    while (team->run_number == last_run && !team->is_stopping)
        pthread_cond_wait(&team->run_started, &team->lock);
    helper->is_asleep = false;

    if (helper->is_barred)
        sched_setaffinity(0, sizeof team->cores, &team->cores);
    helper->is_barred = false;
}

static void *helper_main(void *argument)
{
    struct helper *helper = argument;
    struct fork_join *team = helper->team;

    pthread_mutex_lock(&team->lock);
    while (!team->is_stopping) {
        const unsigned long run = team->run_number;
        if (team->work)
            help_with_run(team);
        await_run(helper, run);
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

// If a helper cannot be started, the run does without it, and the next run tries again.
static void start_helpers(struct fork_join *team)
{
    while (team->helpers_started < team->helpers_wanted) {
        struct helper *helper = &team->helpers[team->helpers_started];
        helper->team = team;
        if (!thread_start(&helper->thread, helper_main, helper))
            return;
        team->helpers_started++;
    }
}

// It is only a hint, so nothing is done where the system refuses, or there is no other core.
static void bar_sleepers_from_own_core(struct fork_join *team)
{
    const int own = sched_getcpu();
    cpu_set_t others;
    if (own < 0 || sched_getaffinity(0, sizeof others, &others) != 0 || CPU_COUNT(&others) < 2)
        return;
    team->cores = others;
    CPU_CLR(own, &others);

    EACH_IN (helper, team->helpers, team->helpers_started)
        if (helper->is_asleep &&
            pthread_setaffinity_np(helper->thread, sizeof others, &others) == 0)
            helper->is_barred = true;
}

// Offers the work to the helpers. Gives false if there are none, or another run has them.
static bool fork_run(struct fork_join *team, void (*work)(void *context), void *context)
{
    pthread_mutex_lock(&team->lock);
    bool has_helpers = team->helpers_wanted > 0 && !team->is_running;
    if (has_helpers) {
        start_helpers(team);
        bar_sleepers_from_own_core(team);
        team->is_running = true;
        team->work = work;
        team->context = context;
        team->run_number++;
    }
    pthread_mutex_unlock(&team->lock);
    if (has_helpers)
        pthread_cond_broadcast(&team->run_started);
    return has_helpers;
}

// Lets no more helpers join the run, and waits for those that have.
static void join_run(struct fork_join *team)
{
    pthread_mutex_lock(&team->lock);
    team->work = NULL;
    pthread_mutex_unlock(&team->lock);

    // Unlike a helper, the caller does not yield: on a busy machine that would cost it a whole
    // turn.
    const double since = clock_steady();
    while (team->helpers_working > 0 && keeps_looking(since))
        continue;

    pthread_mutex_lock(&team->lock);
    while (team->helpers_working > 0)
        pthread_cond_wait(&team->helpers_done, &team->lock);
    team->is_running = false;
    pthread_mutex_unlock(&team->lock);
}

void fork_join_run(struct fork_join *team, void (*work)(void *context), void *context)
{
    bool has_helpers = fork_run(team, work, context);
    work(context);
    if (has_helpers)
        join_run(team);
}

void fork_join_destroy(struct fork_join *team)
{
    pthread_mutex_lock(&team->lock);
    assert(!team->is_running);
    team->is_stopping = true;
    pthread_cond_broadcast(&team->run_started);
    pthread_mutex_unlock(&team->lock);

    for (unsigned i = 0; i < team->helpers_started; i++)
        pthread_join(team->helpers[i].thread, NULL);
    pthread_cond_destroy(&team->run_started);
    pthread_cond_destroy(&team->helpers_done);
    pthread_mutex_destroy(&team->lock);
    free(team->helpers);
    free(team);
}
