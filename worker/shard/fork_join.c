#include "worker/shard/fork_join.h"

#include "common/base/memory.h"

#include <assert.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct fork_join {
    pthread_mutex_t lock; // guards all the rest
    pthread_cond_t run_started;
    pthread_cond_t helpers_done;

    pthread_t *helpers;
    unsigned helpers_wanted;
    unsigned helpers_started;
    unsigned helpers_working;

    bool is_running;             // some thread's run has the helpers
    unsigned long run_number;    // tells a helper whether it has joined this run already
    void (*work)(void *context); // NULL once the run takes no more helpers
    void *context;
    bool is_stopping;
};

struct fork_join *fork_join_new(unsigned threads)
{
    assert(threads >= 1);
    struct fork_join *team = NEW(struct fork_join);
    team->helpers_wanted = threads - 1;
    team->helpers = NEW_ARRAY(pthread_t, team->helpers_wanted);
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

static void *helper_main(void *argument)
{
    struct fork_join *team = argument;
    unsigned long last_joined = 0;

    pthread_mutex_lock(&team->lock);
    while (!team->is_stopping) {
        if (team->work && team->run_number != last_joined) {
            last_joined = team->run_number;
            help_with_run(team);
        } else {
            pthread_cond_wait(&team->run_started, &team->lock);
        }
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

// If a helper cannot be started, the run does without it, and the next run tries again.
static void start_helpers(struct fork_join *team)
{
    while (team->helpers_started < team->helpers_wanted) {
        if (pthread_create(&team->helpers[team->helpers_started], NULL, helper_main, team) != 0)
            return;
        team->helpers_started++;
    }
}

// Offers the work to the helpers. Gives false if there are none, or another run has them.
static bool fork_run(struct fork_join *team, void (*work)(void *context), void *context)
{
    pthread_mutex_lock(&team->lock);
    bool has_helpers = team->helpers_wanted > 0 && !team->is_running;
    if (has_helpers) {
        start_helpers(team);
        team->is_running = true;
        team->work = work;
        team->context = context;
        team->run_number++;
        pthread_cond_broadcast(&team->run_started);
    }
    pthread_mutex_unlock(&team->lock);
    return has_helpers;
}

// Lets no more helpers join the run, and waits for those that have.
static void join_run(struct fork_join *team)
{
    pthread_mutex_lock(&team->lock);
    team->work = NULL;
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
        pthread_join(team->helpers[i], NULL);
    pthread_cond_destroy(&team->run_started);
    pthread_cond_destroy(&team->helpers_done);
    pthread_mutex_destroy(&team->lock);
    free(team->helpers);
    free(team);
}
