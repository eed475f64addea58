// What the broker does with each message that arrives. It checks that the sender may send it, and
// then either makes a call of it or, if it is a worker's report, gives it straight to the core.
#include "broker/read_only.h"
#include "broker/routes.h"

#include <assert.h>

// One connection may have this many requests open at once, so that it can't fill the whole queue.
enum { MOST_CALLS_PER_PEER = 32 };

// No more refused keys than this wait for the audit log. The others are only in the broker's log.
enum { MOST_REFUSED_KEYS = 16 };

static enum status check_heartbeat(const struct heartbeat *heartbeat, struct error *error)
{
    if (!heartbeat->name)
        return FAIL(error, STATUS_INVALID, "a worker needs a name");
    if (heartbeat->analysis_version != ANALYSIS_VERSION ||
        heartbeat->method_version != METHOD_VERSION)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "this worker would score differently; run akin %s, as its broker does",
                    AKIN_VERSION);
    return STATUS_OK;
}

static enum status report_to_core(struct broker *broker, const struct message *message,
                                  const void *body, struct error *error)
{
    struct event event = {.peer = &message->peer, .id = message->id};
    if (message->type == MESSAGE_SCANNED) {
        event.kind = EVENT_SCANNED;
        event.scanned = body;
    } else if (message->type == MESSAGE_EXTRACTED) {
        event.kind = EVENT_EXTRACTED;
        event.extracted = body;
    } else {
        assert(message->type == MESSAGE_HEARTBEAT);
        cluster_view_note_heartbeat(broker, body);
        TRY(check_heartbeat(body, error));
        event.kind = EVENT_HEARTBEAT;
        event.heartbeat = body;
    }
    broker_step_core(broker, event);
    return STATUS_OK;
}

static size_t count_calls_of(const struct broker *broker, const struct peer *peer)
{
    size_t count = 0;
    for (const struct call *call = TAILQ_FIRST(&broker->calls); call;
         call = TAILQ_NEXT(call, in_list))
        if (peer_equal(&call->peer, peer))
            count++;
    return count;
}

static bool is_too_busy_for(const struct broker *broker, const struct message *message,
                            const struct caller *caller)
{
    if (count_calls_of(broker, &message->peer) >= MOST_CALLS_PER_PEER ||
        turns_is_over_quota(broker, caller))
        return true;
    // What workers may send is let through a full queue, since they need it to finish their work.
    if (route_of(message->type)->rights & role_rights(ROLE_WORKER))
        return false;
    return broker->call_counts[CALL_FOR_PEER] >= broker->library.settings->max_queue;
}

static bool changes_library(enum message_type type)
{
    return route_of(type)->rights & (RIGHT_CHANGE | RIGHT_MAINTAIN);
}

// Tells whether a message shows that its sender means to change the library's files. Setting an
// alias does not, since `akin map` also sends the aliases that it has learnt.
static bool changes_files(enum message_type type)
{
    return changes_library(type) && type != MESSAGE_SET_ALIASES;
}

// Puts into a status what only the loop may read. Its handler adds the rest.
static void begin_status(struct broker *broker, struct request *request)
{
    struct library_status *status = request->reply;
    status->counters = broker->counters;
    status->jobs.running = background_running_jobs(broker);
    request->state = background_list_claims(broker, &request->arena);
    core_report(broker->core, &request->arena, status);
    write_failures_report(&broker->write_failures, &request->arena, request->caller.folders,
                          status);
}

// A message whose sender is known and whose body is unpacked. All of it lives in the arena.
struct arrival {
    struct arena *arena;
    const struct message *message;
    struct caller caller;
    void *body;
};

// Makes a call of the message, which takes over the arena.
static struct call *make_call(struct broker *broker, const struct arrival *arrival,
                              enum pool_kind pool, handler *first_handler)
{
    const struct message *message = arrival->message;
    struct call *call = call_new(broker, CALL_FOR_PEER, pool, first_handler);
    call->peer = message->peer;
    call->descriptor = message->descriptor;
    call->type = message->type;
    call->message_id = message->id;
    call->account = turns_account_of(&arrival->caller);
    presence_note_client(broker, call);

    const char *operation = route_of(message->type)->operation;
    struct request *request = &call->request;
    request->arena = *arrival->arena;
    *arrival->arena = (struct arena){0};
    request->id = message->id;
    request->caller = arrival->caller;
    request->operation = operation ? operation : message_type_names[message->type];
    request->body = arrival->body;
    request->reply =
        arena_alloc(&request->arena, 1, message_schemas_for(message->type).reply->size);
    return call;
}

// A handler that fails with the struct failure in the request's state.
static enum status fail_as_decided(struct store_session *session, struct request *request,
                                   struct error *error)
{
    (void)session;
    return failure_raise(request->state, error);
}

// A refusal goes through a pool like any request, so that it is in the audit log before its sender
// hears of it.
static enum status refuse(struct broker *broker, const struct arrival *arrival, struct error *error)
{
    const char *subject = route_subject(arrival->message->type, arrival->body);
    if (subject)
        error_blame(error, subject);
    if (is_too_busy_for(broker, arrival->message, &arrival->caller))
        return STATUS_DENIED;

    struct call *call = make_call(broker, arrival, POOL_WRITE, fail_as_decided);
    struct failure *failure = ARENA_NEW(&call->request.arena, struct failure);
    *failure = failure_of(&call->request.arena, error);
    call->request.state = failure;
    turns_submit(broker, call);
    return STATUS_OK;
}

static enum status take_request(struct broker *broker, const struct arrival *arrival,
                                struct error *error)
{
    enum message_type type = arrival->message->type;
    broker->counters.requests++;
    if (changes_library(type))
        TRY(library_check_writable(&broker->library, error));
    if (is_too_busy_for(broker, arrival->message, &arrival->caller)) {
        broker->counters.busy++;
        return FAIL(error, STATUS_BUSY, "the broker is busy; try again in a moment");
    }

    if (changes_files(type))
        background_enable(broker);
    if (type == MESSAGE_COLLECT)
        background_postpone_collection(broker);

    const struct message_route *route = route_of(type);
    struct call *call = make_call(broker, arrival, route->pool, route->handler);
    if (type == MESSAGE_STATUS)
        begin_status(broker, &call->request);
    turns_submit(broker, call);
    return STATUS_OK;
}

static enum status dispatch(struct broker *broker, struct arena *arena,
                            const struct message *message, struct error *error)
{
    const struct message_route *route = route_of(message->type);
    const char *type_name = message_type_names[message->type];
    if (route->rights == 0)
        return FAIL(error, STATUS_INVALID, "'%s' is not a message for a broker", type_name);

    struct arrival arrival = {.arena = arena,
                              .message = message,
                              .caller = access_identify(&broker->access, arena, message)};
    TRY(wire_body(arena, message, &arrival.body, error));
    const char *action = arena_format(arena, "send '%s'", type_name);
    if (caller_check(&arrival.caller, route->rights, action, error) != STATUS_OK)
        return refuse(broker, &arrival, error);
    if (!route->handler)
        return report_to_core(broker, message, arrival.body, error);
    return take_request(broker, &arrival, error);
}

void intake_authenticate(struct broker *broker)
{
    struct arena arena = {0};
    struct refusal *refusal = access_authenticate(&broker->access, &arena);
    if (!refusal || broker->call_counts[CALL_FOR_REFUSED_KEY] >= MOST_REFUSED_KEYS) {
        arena_clear(&arena);
        return;
    }

    struct call *call = call_new(broker, CALL_FOR_REFUSED_KEY, POOL_WRITE, handle_refusal);
    call->request.arena = arena;
    call->request.caller.role = ROLE_ANY;
    call->request.body = refusal;
    call_submit(broker, call);
}

bool intake_receive(struct broker *broker)
{
    struct arena arena = {0};
    struct message message;
    struct error error;
    bool received = wire_receive(broker->router, true, &arena, &message, &error);
    if (received && broker->connections)
        connections_note_message(broker->connections, message.descriptor,
                                 message.type == MESSAGE_HEARTBEAT);
    if (received) {
        bool is_malformed = error.code != STATUS_OK;
        if (is_malformed || dispatch(broker, &arena, &message, &error) != STATUS_OK)
            broker_send_error(broker, &message.peer, message.id, &error);
    }
    arena_clear(&arena);
    return received;
}
