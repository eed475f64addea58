// Starts the broker's own tasks: check-in jobs, maintenance, housekeeping and garbage collection.
//
// An embedded broker starts none until it is asked to change the library's files. A command that
// only reads then neither takes on the jobs that others have queued, nor waits for them at its end.
#include "broker/loop.h"

#include "common/base/clock.h"

#include <math.h>

// The seconds between two runs of maintenance, at most. A job that another broker has queued, and
// has no room for, may wait that long.
static const double longest_maintenance_interval = 0.25;

// Maintenance renews the claims this often in a lease at least, so one late renewal does no harm.
static const double renewals_per_lease = 4;

// The seconds between two runs of housekeeping, which mostly finds nothing to do.
static const double housekeeping_interval = 1;

// The seconds between two looks at whether garbage is due to be collected.
static const double collection_check_interval = 3600;

void background_enable(struct broker *broker)
{
    if (broker->runs_background_tasks)
        return;
    broker->runs_background_tasks = true;
    broker->jobs_may_wait = true;
}

void background_postpone_collection(struct broker *broker)
{
    broker->next_collection_at = clock_steady() + collection_check_interval;
}

size_t background_running_jobs(const struct broker *broker)
{
    size_t calls = broker->call_counts[CALL_FOR_CHECK_IN_JOB];
    return broker->claiming ? calls - 1 : calls;
}

// Jobs are claimed one at a time, and only as many as the workers have room for. The rest stay in
// the store, where other brokers can take them.
static void claim_job_if_room(struct broker *broker)
{
    if (!broker->jobs_may_wait || broker->claiming)
        return;
    if (broker->call_counts[CALL_FOR_CHECK_IN_JOB] >= core_extract_capacity(broker->core))
        return;

    broker->jobs_may_wait = false;
    broker->claiming = true;
    call_submit(broker, call_new(broker, CALL_FOR_CHECK_IN_JOB, POOL_WRITE, run_check_in_job));
}

struct ticket_list *background_list_claims(const struct broker *broker, struct arena *arena)
{
    struct ticket_list *claims = ARENA_NEW(arena, struct ticket_list);
    for (const struct call *call = TAILQ_FIRST(&broker->calls); call;
         call = TAILQ_NEXT(call, in_list))
        if (call->ticket)
            *ARENA_PUSH(arena, claims->tickets, claims->ticket_count) = call->ticket;
    return claims;
}

static void start_maintenance_if_due(struct broker *broker, double now)
{
    if (now < broker->next_maintenance_at || broker->call_counts[CALL_FOR_MAINTENANCE] > 0)
        return;
    double renewal_interval = broker->library.settings->lease / renewals_per_lease;
    broker->next_maintenance_at = now + fmin(longest_maintenance_interval, renewal_interval);

    struct call *call = call_new(broker, CALL_FOR_MAINTENANCE, POOL_MAINTENANCE, run_maintenance);
    call->request.body = background_list_claims(broker, &call->request.arena);
    call_submit(broker, call);
}

static void start_housekeeping_if_due(struct broker *broker, double now)
{
    if (now < broker->next_housekeeping_at || broker->call_counts[CALL_FOR_UPKEEP] > 0)
        return;
    broker->next_housekeeping_at = now + housekeeping_interval;

    struct call *call = call_new(broker, CALL_FOR_UPKEEP, POOL_MAINTENANCE, run_housekeeping);
    call->request.body = &broker->risk_watch;
    call_submit(broker, call);
}

static void check_collection_if_due(struct broker *broker, double now)
{
    if (now < broker->next_collection_at || broker->call_counts[CALL_FOR_UPKEEP] > 0)
        return;
    background_postpone_collection(broker);
    call_submit(broker, call_new(broker, CALL_FOR_UPKEEP, POOL_MAINTENANCE, run_collection_if_due));
}

void background_start_due(struct broker *broker)
{
    if (!broker->runs_background_tasks || broker->library.store_options.read_only)
        return;
    double now = clock_steady();
    claim_job_if_room(broker);
    start_maintenance_if_due(broker, now);
    check_collection_if_due(broker, now);
    start_housekeeping_if_due(broker, now);
}
