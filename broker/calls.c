// The life of a call: through its pool, perhaps through the core and its pool again, to its reply.
#include "broker/loop.h"

#include "broker/library/audit.h"
#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <stdlib.h>

// A call that is younger than these seconds gets no `wait` message. Most have their reply by then.
static const double least_age_for_wait_message = 0.2;

struct call *call_new(struct broker *broker, enum call_purpose purpose, enum pool_kind pool,
                      handler *first_handler)
{
    struct call *call = NEW(struct call);
    call->serial = ++broker->last_serial;
    call->purpose = purpose;
    call->pool = pool;
    call->arrived_at = clock_steady();
    call->request.arrived_at = call->arrived_at;
    call->request.next_handler = first_handler;
    if (pool == POOL_MAINTENANCE)
        call->request.cluster = cluster_view_now(broker);

    TAILQ_INSERT_TAIL(&broker->calls, call, in_list);
    broker->call_counts[purpose]++;
    return call;
}

void call_destroy(struct broker *broker, struct call *call)
{
    assert(broker->call_counts[call->purpose] > 0);
    TAILQ_REMOVE(&broker->calls, call, in_list);
    broker->call_counts[call->purpose]--;
    request_clear(&call->request);
    free(call);
}

struct call *call_find(const struct broker *broker, uint64_t serial)
{
    struct call *call = TAILQ_FIRST(&broker->calls);
    while (call && call->serial != serial)
        call = TAILQ_NEXT(call, in_list);
    return call;
}

void call_submit(struct broker *broker, struct call *call)
{
    assert(call->request.next_handler);
    call->in_core = false;
    thread_pool_submit(broker->pools[call->pool].threads, &call->request.task);
}

// To wake a pool's thread and be woken by it would take longer than a quick handler itself.
void call_resume(struct broker *broker, struct call *call)
{
    struct request *request = &call->request;
    if (!request->next_handler_is_quick) {
        call_submit(broker, call);
        return;
    }

    struct store_session without_store = {.library = &broker->library};
    call->in_core = false;
    request->need = NEED_NOTHING;
    call->status = request->next_handler(&without_store, request, &call->error);
    assert(request->need == NEED_NOTHING);
    call_take_back(broker, call);
}

void call_run_handler(void *context, unsigned thread, struct task *task)
{
    assert(thread < THREADS_PER_POOL);
    struct session_pool *pool = context;
    struct store_session *session = &pool->sessions[thread];
    struct call *call = (struct call *)task;

    call->request.need = NEED_NOTHING;
    if (call->request.abandoned)
        return;
    call->status = store_session_open(session, &call->error);
    if (call->status == STATUS_OK)
        call->status = call->request.next_handler(session, &call->request, &call->error);

    if (call->status == STATUS_DENIED && call->request.operation && session->store) {
        const char *subject = call->error.subject[0] ? call->error.subject : NULL;
        audit_refusal(session, &call->request, (struct audit_event){.subject = subject});
    }
}

void broker_send_error(struct broker *broker, const struct peer *peer, uint64_t message_id,
                       const struct error *error)
{
    broker->counters.errors++;
    enum log_level level = status_is_our_fault(error->code) ? LOG_ERROR : LOG_DEBUG;
    log_event(broker->library.log, level, "refused", message_id, "%s", error->message);

    struct failure failure = {
        .code = error->code,
        .message = error->message,
        .subject = error->subject[0] ? error->subject : NULL,
    };
    wire_send_body(broker->router, peer, MESSAGE_ERROR, message_id, &failure);
}

static void count_search(struct counters *counters, const struct request *request, double seconds)
{
    const struct search_reply *reply = request->reply;
    counters->searches++;
    counters->search_seconds += seconds;
    if (reply->cached)
        counters->cached++;
    if (request->refreshed)
        counters->refreshed++;
    if (!reply->complete)
        counters->incomplete++;
}

static void send_reply(struct broker *broker, struct call *call)
{
    struct request *request = &call->request;
    double seconds = clock_steady() - call->arrived_at;
    if (call->type == MESSAGE_SEARCH)
        count_search(&broker->counters, request, seconds);
    log_event(broker->library.log, LOG_DEBUG, message_type_names[call->type], call->message_id,
              "%.3f ms", seconds * 1000);

    struct bytes body =
        pack(&request->arena, message_schemas_for(call->type).reply, request->reply);
    wire_send(broker->router, &call->peer, MESSAGE_REPLY, call->message_id, body);
}

// A store that can't be reached is left out: the client then tries another broker, and `status`
// fails with the cause.
static void note_if_write_failed(struct broker *broker, const struct call *call)
{
    bool stores_file = call->type == MESSAGE_CHECK_IN || call->type == MESSAGE_PUT_BLOB;
    if (call->purpose != CALL_FOR_PEER || !stores_file || call->request.abandoned)
        return;
    const char *name = NULL;
    if (call->type == MESSAGE_CHECK_IN)
        name = ((const struct job *)call->request.body)->name;

    if (call->status == STATUS_OK)
        write_failures_note(&broker->write_failures, name, NULL);
    else if (status_is_our_fault(call->status) && call->status != STATUS_UNAVAILABLE)
        write_failures_note(&broker->write_failures, name, &call->error);
}

// Tells the peer how its call has ended. A failure that nobody waits to hear of goes to the log.
static void report_end(struct broker *broker, struct call *call)
{
    bool peer_waits = call->purpose == CALL_FOR_PEER && !call->request.abandoned;
    if (call->status == STATUS_OK) {
        if (peer_waits)
            send_reply(broker, call);
    } else if (peer_waits) {
        broker_send_error(broker, &call->peer, call->message_id, &call->error);
    } else {
        log_event(broker->library.log, LOG_ERROR, "chore_failed", call->ticket, "%s",
                  call->error.message);
    }
}

// Takes over what the call's handler has learnt about the store.
static void learn_from(struct broker *broker, struct call *call)
{
    struct request *request = &call->request;
    if (request->position.sequence > 0)
        broker->position = request->position;

    // After a failure, looking for a job again at once could go round and round. The next
    // maintenance will look.
    if (request->jobs_may_wait && call->status == STATUS_OK)
        broker->jobs_may_wait = true;
    request->jobs_may_wait = false;

    bool is_back_from_claiming = call->purpose == CALL_FOR_CHECK_IN_JOB && call->ticket == 0;
    if (is_back_from_claiming) {
        broker->claiming = false;
        call->ticket = request->ticket;
    }
}

// Gives the core the search or the extract job that the call needs.
static void pass_to_core(struct broker *broker, struct call *call)
{
    struct request *request = &call->request;
    struct event event = {.id = call->serial};
    if (request->need == NEED_SEARCH) {
        uint64_t connection = quick_hash(call->peer.bytes, call->peer.size, 0);
        request->search.client_id = call->account ? call->account : connection;
        turns_release(broker, call);
        event.kind = EVENT_SEARCH;
        event.search = &request->search;
    } else {
        assert(request->need == NEED_EXTRACTION);
        broker->counters.extractions++;
        event.kind = EVENT_EXTRACT_JOB;
        event.extract_job = pack(&request->arena, &extract_job_schema, &request->extract_job);
        event.urgent = request->extract_job.urgent;
        const struct source *source = &request->extract_job.source;
        event.file = source->file_count > 0 ? source->files[0].path : NULL;
    }
    call->in_core = true;
    broker_step_core(broker, event);
}

void call_take_back(struct broker *broker, struct call *call)
{
    assert(!call->in_core);
    learn_from(broker, call);
    if (call->status == STATUS_OK && call->request.need != NEED_NOTHING &&
        !call->request.abandoned) {
        pass_to_core(broker, call);
        return;
    }
    note_if_write_failed(broker, call);
    report_end(broker, call);
    turns_release(broker, call);
    call_destroy(broker, call);
}

// A call ends only when it comes back from its pool, so one that is in the core is sent through it.
static void abandon(struct broker *broker, struct call *call)
{
    call->request.abandoned = true;
    if (call->in_core) {
        broker_step_core(broker, (struct event){.kind = EVENT_ABANDONED, .id = call->serial});
        call_submit(broker, call);
    }
}

void calls_send_waits(struct broker *broker)
{
    double latest_arrival = clock_steady() - least_age_for_wait_message;
    for (struct call *call = TAILQ_FIRST(&broker->calls); call; call = TAILQ_NEXT(call, in_list)) {
        if (call->purpose != CALL_FOR_PEER || call->request.abandoned ||
            call->arrived_at > latest_arrival)
            continue;
        enum delivery delivery =
            wire_send_body(broker->router, &call->peer, MESSAGE_WAIT, call->message_id, NULL);
        if (delivery == PEER_IS_GONE)
            abandon(broker, call);
        else
            presence_note_client(broker, call);
    }
}
