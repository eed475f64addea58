// The worker's event loop, and how it ends.
#include "worker/node/state.h"

#include "common/base/clock.h"
#include "worker/node/timing.h"

#include <math.h>
#include <zmq.h>

// One item for each broker, whose socket is filled in at each turn, and a last one for the mailbox.
static zmq_pollitem_t *make_poll_items(struct worker *worker)
{
    size_t count = worker->broker_count;
    zmq_pollitem_t *items = ARENA_ARRAY(&worker->arena, zmq_pollitem_t, count + 1);
    for (size_t i = 0; i < count; i++)
        items[i] = (zmq_pollitem_t){.events = ZMQ_POLLIN};
    items[count] =
        (zmq_pollitem_t){.fd = mailbox_descriptor(worker->mailbox), .events = ZMQ_POLLIN};
    return items;
}

static void finish_returned_tasks(struct worker *worker)
{
    struct task *task = mailbox_take(worker->mailbox);
    while (task) {
        struct task *next = task->next;
        worker_task_finish(worker, (struct worker_task *)task);
        task = next;
    }
}

static void run_one_turn(struct worker *worker, zmq_pollitem_t *items)
{
    for (size_t i = 0; i < worker->broker_count; i++) {
        connection_maintain(worker, &worker->brokers[i]);
        items[i].socket = worker->brokers[i].socket;
    }
    if (clock_steady() >= worker->next_heartbeat)
        worker_send_heartbeats(worker, false);

    zmq_poll(items, (int)worker->broker_count + 1, LOOP_TICK_MS);
    for (size_t i = 0; i < worker->broker_count; i++) {
        if (items[i].revents)
            worker_receive_from(worker, &worker->brokers[i]);
    }
    if (items[worker->broker_count].revents)
        finish_returned_tasks(worker);

    catch_up_start_step(worker);
}

// A broker takes a draining worker's shards away once other workers have loaded them.
static bool has_drained(const struct worker *worker)
{
    return !worker_has_assigned_shards(worker, drain_patience) && LIST_EMPTY(&worker->tasks);
}

static bool may_leave(const struct worker *worker, double drain_deadline)
{
    int requests = worker->stop_requests;
    if (requests == 0)
        return false;
    if (worker->embedded || requests > 1)
        return true;
    return has_drained(worker) || clock_steady() > drain_deadline;
}

// Cancels all tasks, and waits until their threads have ended.
static void stop_pools(struct worker *worker)
{
    for (struct worker_task *task = LIST_FIRST(&worker->tasks); task; task = LIST_NEXT(task, entry))
        task->cancelled = true;

    // An embedded worker's broker is in the same process, and is still needed to catch up.
    worker->interrupt_links = !worker->embedded;

    for (size_t kind = 0; kind < TASK_KIND_COUNT; kind++) {
        thread_pool_destroy(worker->pools[kind]);
        worker->pools[kind] = NULL;
    }
}

// Gives up in silence on a failure, since the next start carries on from wherever it got to.
static void follow_to_end_of_log(struct worker *worker)
{
    bool more = true;
    while (more) {
        struct error ignored;
        if (follower_step(worker->follower, worker->follower_link, worker->catch_up.library,
                          worker->catch_up.wanted, &more, &ignored) != STATUS_OK)
            return;
    }
}

static void shut_down(struct worker *worker)
{
    stop_pools(worker);

    // The command that checks parts in takes the time to index them, so the next search need not.
    if (worker->embedded && worker->has_checked_in)
        follow_to_end_of_log(worker);

    // No scan follows, so the parts that have been removed can all be released.
    shard_set_expire(worker->shard_set, follower_progress(worker->follower).position.sequence);
    struct error error;
    if (follower_save(worker->follower, &error) != STATUS_OK)
        log_event(worker->log, LOG_WARNING, "snapshot_not_saved", 0, "%s", error.message);

    worker_send_heartbeats(worker, true);
}

void worker_run(struct worker *worker)
{
    zmq_pollitem_t *items = make_poll_items(worker);
    bool is_draining = false;
    double drain_deadline = INFINITY;

    while (!may_leave(worker, drain_deadline)) {
        if (worker->stop_requests > 0 && !is_draining) {
            log_event(worker->log, LOG_INFO, "draining", 0, "%s", worker->name);
            is_draining = true;
            drain_deadline = clock_steady() + worker->settings->drain_timeout;
            worker->next_heartbeat = 0; // tell the brokers at once
        }
        run_one_turn(worker, items);
    }
    shut_down(worker);
}

void worker_stop(struct worker *worker)
{
    worker->stop_requests++;
    mailbox_wake(worker->mailbox);
}
