#include "broker/write_failures.h"

#include "common/base/clock.h"
#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>

// Seconds after its last try for which a failure is shown. `watch` tries again within a minute.
static const double failure_lifetime = 600;

// Failures at once have one cause, so this many say enough.
enum { MOST_WRITE_FAILURES = 100 };

struct write_failure {
    LIST_ENTRY(write_failure) in_list;
    char *name; // or NULL
    struct error error;
    uint32_t tries;
    double time; // of the last, in seconds since 1970
};

static void forget(struct write_failures *failures, struct write_failure *failure)
{
    LIST_REMOVE(failure, in_list);
    failures->count--;
    free(failure->name);
    free(failure);
}

// Forgets those whose last try was before the time.
static void forget_before(struct write_failures *failures, double time)
{
    struct write_failure *failure = LIST_FIRST(&failures->list);
    while (failure) {
        struct write_failure *next = LIST_NEXT(failure, in_list);
        if (failure->time < time)
            forget(failures, failure);
        failure = next;
    }
}

static struct write_failure *find(const struct write_failures *failures, const char *name)
{
    struct write_failure *failure = LIST_FIRST(&failures->list);
    while (failure && !text_equal(failure->name, name))
        failure = LIST_NEXT(failure, in_list);
    return failure;
}

void write_failures_note(struct write_failures *failures, const char *name,
                         const struct error *error)
{
    forget_before(failures, clock_wall() - failure_lifetime);
    struct write_failure *failure = find(failures, name);
    if (!error) {
        if (failure)
            forget(failures, failure);
        return;
    }

    if (!failure) {
        if (failures->count == MOST_WRITE_FAILURES)
            return;
        failure = NEW(struct write_failure);
        failure->name = name ? memory_text(name) : NULL;
        LIST_INSERT_HEAD(&failures->list, failure, in_list);
        failures->count++;
    }
    failure->tries++;
    failure->time = clock_wall();
    failure->error = *error;
    error_wrap(&failure->error, name ? "it could not be stored" : "an upload could not be stored");
    if (name)
        error_blame(&failure->error, name);
}

void write_failures_report(struct write_failures *failures, struct arena *arena,
                           struct folders folders, struct library_status *status)
{
    forget_before(failures, clock_wall() - failure_lifetime);
    for (const struct write_failure *failure = LIST_FIRST(&failures->list); failure;
         failure = LIST_NEXT(failure, in_list)) {
        if (!folders_hold(folders, failure->name))
            continue;
        *ARENA_PUSH(arena, status->failures, status->failure_count) = (struct parked_job){
            .failure = failure_of(arena, &failure->error),
            .tries = failure->tries,
            .time = failure->time,
        };
        status->jobs.failed++;
    }
}

void write_failures_clear(struct write_failures *failures)
{
    forget_before(failures, INFINITY);
}
