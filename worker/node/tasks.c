// The life of a task. The event loop makes and submits it, a thread of its kind's pool runs it, and
// the loop finishes it. Only worker_task_run, and what it calls, is on a pool's thread.
#include "worker/node/state.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <stdlib.h>

struct worker_task *worker_task_new(struct worker *worker, enum task_kind kind)
{
    struct worker_task *task = NEW(struct worker_task);
    task->kind = kind;
    LIST_INSERT_HEAD(&worker->tasks, task, entry);
    return task;
}

void worker_task_submit(struct worker *worker, struct worker_task *task)
{
    assert(!task->awaits_log);
    thread_pool_submit(worker->pools[task->kind], &task->queued);
}

static enum status search(struct worker *worker, struct worker_task *task, struct scan scan,
                          struct scan_reply *reply, struct error *error)
{
    const struct scan_request *request = task->request;
    struct query query;
    TRY(unpack(&task->arena, request->query, &query_schema, &query, error));
    scan.query = &query;
    return shard_set_scan(worker->shard_set, &scan, &task->arena, &reply->ranking, error);
}

static enum status query_catalog(struct worker *worker, struct worker_task *task, struct scan scan,
                                 struct scan_reply *reply, struct error *error)
{
    const struct scan_request *request = task->request;
    struct catalog_query query;
    TRY(unpack(&task->arena, request->catalog_query, &catalog_query_schema, &query, error));
    return shard_set_query_catalog(worker->shard_set, &scan, &query, &task->arena, &reply->answer,
                                   error);
}

// Scans those of the shards asked for that can answer for the request's position. The reply names
// them, and the broker asks again for the rest.
static void run_scan(struct worker *worker, struct worker_task *task)
{
    const struct scan_request *request = task->request;
    struct scan_reply *reply = ARENA_NEW(&task->arena, struct scan_reply);
    task->reply = reply;

    uint64_t drops_before = follower_progress(worker->follower).drop_count;
    struct shards available = follower_shards_at(worker->follower, request->position);
    struct scan scan = {.shards = shards_intersection(request->shards, available),
                        .sequence = request->position.sequence,
                        .since = request->since,
                        .cancelled = &task->cancelled};

    struct error error;
    enum status status = request->catalog_query.size > 0
                             ? query_catalog(worker, task, scan, reply, &error)
                             : search(worker, task, scan, reply, &error);
    log_event(worker->log, LOG_DEBUG, "scanned", request->request, "%u shards",
              shards_count(scan.shards));

    if (status != STATUS_OK) {
        reply->failure = ARENA_NEW(&task->arena, struct failure);
        *reply->failure = failure_of(&task->arena, &error);
        return;
    }

    // If shards were dropped meanwhile, some may have been half scanned, so none counts.
    if (follower_progress(worker->follower).drop_count == drops_before)
        reply->shards = scan.shards;
}

static void run_extraction(struct extract_slot *slot, struct worker_task *task)
{
    struct extract_reply *reply = ARENA_NEW(&task->arena, struct extract_reply);
    task->reply = reply;
    extract_job_run(slot, task->request, &task->cancelled, &task->arena, reply);
}

static void run_follow_step(struct worker *worker, struct follow_step *step)
{
    struct error error;
    enum status status = follower_step(worker->follower, worker->follower_link, step->library,
                                       step->wanted, &step->more, &error);
    if (status == STATUS_OK && step->save)
        status = follower_save(worker->follower, &error);

    if (status != STATUS_OK) {
        log_event(worker->log, LOG_WARNING, "follow_failed", 0, "%s", error.message);
        step->failed = true;
    }
}

static struct extract_slot *slot_of(struct worker *worker, enum task_kind kind, unsigned thread)
{
    size_t index = thread;
    if (kind == TASK_URGENT_EXTRACTION)
        index += worker->settings->extractors;
    assert(index < worker->slot_count);
    return &worker->slots[index];
}

void worker_task_run(void *context, unsigned thread, struct task *queued)
{
    struct worker *worker = context;
    struct worker_task *task = (struct worker_task *)queued;
    if (task->cancelled)
        return;

    if (task->kind == TASK_SCAN)
        run_scan(worker, task);
    else if (task->kind == TASK_FOLLOW)
        run_follow_step(worker, &task->step);
    else
        run_extraction(slot_of(worker, task->kind, thread), task);
}

void worker_task_finish(struct worker *worker, struct worker_task *task)
{
    if (task->kind == TASK_FOLLOW) {
        catch_up_finish_step(worker, &task->step);
    } else if (!task->cancelled) {
        assert(task->reply);
        enum message_type type = task->kind == TASK_SCAN ? MESSAGE_SCANNED : MESSAGE_EXTRACTED;
        wire_send_body(task->broker->socket, NULL, type, task->id, task->reply);
    }
    worker_task_destroy(task);
}

void worker_task_destroy(struct worker_task *task)
{
    LIST_REMOVE(task, entry);
    arena_clear(&task->arena);
    free(task);
}
