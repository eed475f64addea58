// Decides when the follower takes a step, and holds scans back until it has reached their position.
//
// The worker does not poll the change log. Every assignment and every scan names a position in it,
// and a step is due when the follower is not there, or when the wanted shards have changed. A step
// is also taken for each snapshot, so that only the follower's thread ever changes or saves shards.
#include "worker/node/state.h"

#include "common/base/clock.h"
#include "worker/node/timing.h"

#include <assert.h>

void catch_up_set_target(struct worker *worker, struct digest library, struct shards wanted)
{
    struct catch_up *catch_up = &worker->catch_up;
    if (!shards_equal(wanted, catch_up->wanted) || !digest_equal(library, catch_up->library))
        catch_up->is_due = true;
    catch_up->library = library;
    catch_up->wanted = wanted;
}

// Whether the position lies ahead of the follower's. A step is then due, and so it is for the same
// sequence with another mark, which means that the log has been rewound and has grown again.
static bool note_position(struct worker *worker, struct log_position position)
{
    struct log_position own = follower_progress(worker->follower).position;
    bool is_ahead = position.sequence > own.sequence;
    bool has_diverged = position.sequence == own.sequence && position.mark != own.mark;
    if (is_ahead || has_diverged)
        worker->catch_up.is_due = true;
    return is_ahead;
}

void catch_up_note_log_end(struct worker *worker, struct log_position end)
{
    // A log that ends before the follower's position may have been rewound, and a step finds out.
    // That does not hold for an embedded broker, whose position is 0 until it has served a request.
    uint64_t own_sequence = follower_progress(worker->follower).position.sequence;
    if (!worker->embedded && end.sequence < own_sequence)
        worker->catch_up.is_due = true;

    note_position(worker, end);
}

void catch_up_admit_scan(struct worker *worker, struct worker_task *scan)
{
    assert(scan->kind == TASK_SCAN);
    const struct scan_request *request = scan->request;

    // One that is cancelled passes through the pool without being run, and ends in the usual way.
    scan->awaits_log = !scan->cancelled && note_position(worker, request->position);
    if (!scan->awaits_log)
        worker_task_submit(worker, scan);
}

void catch_up_start_step(struct worker *worker)
{
    struct catch_up *catch_up = &worker->catch_up;
    double now = clock_steady();
    if (catch_up->is_running || now < catch_up->not_before || digest_is_none(catch_up->library))
        return;

    bool save = now >= catch_up->next_save;
    if (!catch_up->is_due && !save)
        return;

    catch_up->is_running = true;
    catch_up->is_due = false;
    if (save)
        catch_up->next_save = now + snapshot_interval;

    struct worker_task *task = worker_task_new(worker, TASK_FOLLOW);
    task->step = (struct follow_step){
        .library = catch_up->library, .wanted = catch_up->wanted, .save = save};
    worker_task_submit(worker, task);
}

void catch_up_finish_step(struct worker *worker, const struct follow_step *step)
{
    struct catch_up *catch_up = &worker->catch_up;
    assert(catch_up->is_running);
    catch_up->is_running = false;
    if (step->more || step->failed)
        catch_up->is_due = true;
    catch_up->not_before = step->failed ? clock_steady() + pause_after_failed_step : 0;

    for (struct worker_task *task = LIST_FIRST(&worker->tasks); task;
         task = LIST_NEXT(task, entry)) {
        if (task->awaits_log)
            catch_up_admit_scan(worker, task);
    }

    // A broker sends scans only for shards that it knows to be ready, so it is told at once.
    if (!step->more || step->save)
        worker->next_heartbeat = 0;
}
