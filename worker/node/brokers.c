// The worker's side of its connections to brokers. It sends heartbeats, and receives assignments of
// shards, scans, extractions and cancellations. docs/protocol.md describes the messages.
#include "worker/node/state.h"

#include "common/base/clock.h"
#include "common/model/store_format.h"
#include "worker/node/timing.h"

// Adds the ids of the broker's tasks that are still here, which shows it any that were lost.
static void send_heartbeat(const struct worker *worker, const struct broker_connection *broker,
                           struct heartbeat heartbeat)
{
    struct arena arena = {0};
    for (const struct worker_task *task = LIST_FIRST(&worker->tasks); task;
         task = LIST_NEXT(task, entry)) {
        if (task->broker == broker)
            *ARENA_PUSH(&arena, heartbeat.busy, heartbeat.busy_count) = task->id;
    }

    EACH_IN (converter, worker->settings->converters, worker->settings->converter_count)
        *ARENA_PUSH(&arena, heartbeat.converters, heartbeat.converter_count) = converter->suffix;

    wire_send_body(broker->socket, NULL, MESSAGE_HEARTBEAT, 0, &heartbeat);
    arena_clear(&arena);
}

static void note_store_format(struct broker_connection *broker, uint32_t format)
{
    broker->store_format = format;
    broker->store_format_until = clock_steady() + assignment_lifetime;
}

// The newest format that this worker reads, and all the brokers that it has heard lately.
static uint32_t common_store_format(const struct worker *worker)
{
    uint32_t format = STORE_FORMAT;
    EACH_IN (broker, worker->brokers, worker->broker_count) {
        if (clock_steady() < broker->store_format_until && broker->store_format < format)
            format = broker->store_format;
    }
    return format;
}

void worker_send_heartbeats(struct worker *worker, bool leaving)
{
    struct follower_progress progress = follower_progress(worker->follower);
    struct shard_set_size size = shard_set_size(worker->shard_set);
    struct heartbeat heartbeat = {
        .name = worker->name,
        .analysis_version = ANALYSIS_VERSION,
        .method_version = METHOD_VERSION,
        .store_format = common_store_format(worker),
        .threads = worker->settings->threads,
        .extractors = worker->settings->extractors,
        .kernel = shard_set_kernel(worker->shard_set),
        .draining = worker->stop_requests > 0,
        .leaving = leaving,
        .ready = progress.ready,
        .damaged = progress.damaged,
        .sequence = progress.position.sequence,
        .parts = size.parts,
        .faces = size.faces,
        .bytes = size.bytes,
    };

    for (size_t i = 0; i < worker->broker_count; i++)
        send_heartbeat(worker, &worker->brokers[i], heartbeat);
    worker->next_heartbeat = clock_steady() + heartbeat_interval;
}

// All the shards that the brokers have assigned in the last `seconds`. Each broker places shards by
// itself, on the workers that it hears, so two may differ; a worker holds what any of them wants.
static struct shards assigned_lately(const struct worker *worker, double seconds)
{
    struct shards assigned = {0};
    EACH_IN (broker, worker->brokers, worker->broker_count) {
        if (clock_steady() - broker->assigned_at < seconds)
            assigned = shards_union(assigned, broker->assigned);
    }
    return assigned;
}

bool worker_has_assigned_shards(const struct worker *worker, double seconds)
{
    return shards_count(assigned_lately(worker, seconds)) > 0;
}

static void take_assignment(struct worker *worker, struct broker_connection *broker,
                            const struct assignment *assignment)
{
    connection_note_assignment(worker, broker);
    note_store_format(broker, assignment->store_format);
    broker->assigned = assignment->shards;
    broker->assigned_at = clock_steady();

    // A draining worker keeps its shards for its snapshot, although the brokers take them away.
    struct shards wanted = worker->catch_up.wanted;
    if (worker->stop_requests == 0)
        wanted = assigned_lately(worker, assignment_lifetime);

    catch_up_set_target(worker, assignment->library, wanted);
    catch_up_note_log_end(worker, assignment->position);
}

// The task takes the arena over, because the request lives in it.
static struct worker_task *task_for_request(struct worker *worker, enum task_kind kind,
                                            struct broker_connection *broker, uint64_t id,
                                            const void *request, struct arena *arena)
{
    struct worker_task *task = worker_task_new(worker, kind);
    task->broker = broker;
    task->id = id;
    task->request = request;
    task->arena = *arena;
    *arena = (struct arena){0};
    return task;
}

static void take_extraction(struct worker *worker, struct broker_connection *broker, uint64_t id,
                            const struct extract_job *job, struct arena *arena)
{
    enum task_kind kind = job->urgent ? TASK_URGENT_EXTRACTION : TASK_BACKGROUND_EXTRACTION;
    if (!job->urgent)
        worker->has_checked_in = true;
    worker_task_submit(worker, task_for_request(worker, kind, broker, id, job, arena));
}

static void cancel_task(struct worker *worker, const struct broker_connection *broker, uint64_t id)
{
    for (struct worker_task *task = LIST_FIRST(&worker->tasks); task;
         task = LIST_NEXT(task, entry)) {
        if (task->broker == broker && task->id == id)
            task->cancelled = true;
    }
}

// Fails if the message is malformed, or is the broker's refusal of one of ours.
static enum status act_on(struct worker *worker, struct broker_connection *broker,
                          const struct message *message, struct arena *arena, struct error *error)
{
    void *body;
    TRY(wire_body(arena, message, &body, error));

    switch (message->type) {
    case MESSAGE_ERROR:
        return failure_raise(body, error);
    case MESSAGE_ASSIGN:
        take_assignment(worker, broker, body);
        break;
    case MESSAGE_SCAN:
        catch_up_admit_scan(worker,
                            task_for_request(worker, TASK_SCAN, broker, message->id, body, arena));
        break;
    case MESSAGE_EXTRACT:
        take_extraction(worker, broker, message->id, body, arena);
        break;
    case MESSAGE_CANCEL:
        cancel_task(worker, broker, message->id);
        break;
    default:
        break;
    }
    return STATUS_OK;
}

void worker_receive_from(struct worker *worker, struct broker_connection *broker)
{
    struct arena arena = {0};
    struct message message;
    struct error error;
    while (wire_receive(broker->socket, false, &arena, &message, &error)) {
        enum status status = error.code;
        if (status == STATUS_OK)
            status = act_on(worker, broker, &message, &arena, &error);
        if (status != STATUS_OK)
            connection_note_refusal(worker, broker, &error);
        if (status == STATUS_UNSUPPORTED)
            note_store_format(broker, 0);
        arena_clear(&arena);
    }
}
