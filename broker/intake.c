// What the broker does with each message that arrives. It checks that the sender may send it, and
// then either makes a call of it or, if it is a worker's report, gives it straight to the core.
#include "broker/loop.h"

#include "broker/read_only.h"

#include <assert.h>

// One connection may have this many requests open at once, so that it can't fill the whole queue.
enum { MOST_CALLS_PER_PEER = 32 };

enum { CLIENT_ROLES = ROLE_READER | ROLE_WRITER };

struct message_route {
    unsigned roles; // Those who may send it. With none, it is not a message for a broker.
    enum pool_kind pool;
    handler *handler; // NULL for a worker's report to the core
};

static const struct message_route routes[MESSAGE_TYPE_COUNT] = {
    [MESSAGE_STATUS] = {.roles = ROLE_ANY, .pool = POOL_READ, .handler = handle_status},
    [MESSAGE_HAS_BLOB] = {.roles = ROLE_ANY, .pool = POOL_WRITE, .handler = handle_has_blob},
    [MESSAGE_PUT_BLOB] = {.roles = ROLE_ANY, .pool = POOL_WRITE, .handler = handle_put_blob},
    [MESSAGE_GET_BLOB] = {.roles = ROLE_ANY, .pool = POOL_READ, .handler = handle_get_blob},

    [MESSAGE_SEARCH] = {.roles = CLIENT_ROLES, .pool = POOL_SEARCH, .handler = handle_search},
    [MESSAGE_LIST] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_list},
    [MESSAGE_LOOKUP] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_lookup},
    [MESSAGE_FILTER] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_filter},
    [MESSAGE_ANALYSE] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_analyse},
    [MESSAGE_OUTCOMES] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_outcomes},
    [MESSAGE_JOBS] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_jobs},
    [MESSAGE_PARKED_JOBS] = {.roles = CLIENT_ROLES,
                             .pool = POOL_READ,
                             .handler = handle_parked_jobs},
    [MESSAGE_ALIASES] = {.roles = CLIENT_ROLES, .pool = POOL_READ, .handler = handle_aliases},

    [MESSAGE_CHECK_IN] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_check_in},
    [MESSAGE_REMOVE] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_remove},
    [MESSAGE_REMOVE_FILES] = {.roles = ROLE_WRITER,
                              .pool = POOL_WRITE,
                              .handler = handle_remove_files},
    [MESSAGE_EDIT] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_edit},
    [MESSAGE_MOVE] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_move},
    [MESSAGE_UNDELETE] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_undelete},
    [MESSAGE_IMPORT] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_import},
    [MESSAGE_REINDEX] = {.roles = ROLE_WRITER, .pool = POOL_WRITE, .handler = handle_reindex},
    [MESSAGE_COLLECT] = {.roles = ROLE_WRITER, .pool = POOL_MAINTENANCE, .handler = handle_collect},
    [MESSAGE_SET_ALIASES] = {.roles = ROLE_WRITER,
                             .pool = POOL_WRITE,
                             .handler = handle_set_aliases},

    [MESSAGE_FETCH] = {.roles = ROLE_WORKER, .pool = POOL_READ, .handler = handle_fetch},
    [MESSAGE_HEARTBEAT] = {.roles = ROLE_WORKER},
    [MESSAGE_SCANNED] = {.roles = ROLE_WORKER},
    [MESSAGE_EXTRACTED] = {.roles = ROLE_WORKER},
};

static enum status check_sender(const struct message *message, struct error *error)
{
    const char *type_name = message_type_names[message->type];
    unsigned roles = routes[message->type].roles;
    if (roles == ROLE_NONE)
        return FAIL(error, STATUS_INVALID, "'%s' is not a message for a broker", type_name);
    if (!(roles & access_role(message)))
        return FAIL(error, STATUS_DENIED, "a key with the role %s may not send '%s'", message->user,
                    type_name);
    return STATUS_OK;
}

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

static bool is_too_busy_for(const struct broker *broker, const struct message *message)
{
    if (count_calls_of(broker, &message->peer) >= MOST_CALLS_PER_PEER)
        return true;
    // What workers may send is let through a full queue, since they need it to finish their work.
    if (routes[message->type].roles & ROLE_WORKER)
        return false;
    return broker->call_counts[CALL_FOR_PEER] >= broker->library.settings->max_queue;
}

// Tells whether a message shows that its sender means to change the library's files. Setting an
// alias does not, since `akin map` also sends the aliases that it has learnt.
static bool changes_files(enum message_type type)
{
    return routes[type].roles == ROLE_WRITER && type != MESSAGE_SET_ALIASES;
}

// Puts into a status what only the loop may read. Its handler adds the rest.
static void begin_status(struct broker *broker, struct request *request)
{
    struct library_status *status = request->reply;
    status->counters = broker->counters;
    status->jobs.running = background_running_jobs(broker);
    core_report(broker->core, &request->arena, status);
    write_failures_report(&broker->write_failures, &request->arena, status);
}

// Makes a call of the message. The call takes over the arena, in which the body lives.
static void start_call(struct broker *broker, struct arena *arena, const struct message *message,
                       void *body)
{
    const struct message_route *route = &routes[message->type];
    struct call *call = call_new(broker, CALL_FOR_PEER, route->pool, route->handler);
    call->peer = message->peer;
    call->descriptor = message->descriptor;
    call->type = message->type;
    call->message_id = message->id;
    presence_note_client(broker, call);

    struct request *request = &call->request;
    request->arena = *arena;
    *arena = (struct arena){0};
    request->id = message->id;
    request->body = body;
    request->reply =
        arena_alloc(&request->arena, 1, message_schemas_for(message->type).reply->size);
    if (message->type == MESSAGE_STATUS)
        begin_status(broker, request);
    call_submit(broker, call);
}

static enum status dispatch(struct broker *broker, struct arena *arena,
                            const struct message *message, struct error *error)
{
    assert(message->type < MESSAGE_TYPE_COUNT);
    TRY(check_sender(message, error));
    void *body;
    TRY(wire_body(arena, message, &body, error));
    if (!routes[message->type].handler)
        return report_to_core(broker, message, body, error);

    broker->counters.requests++;
    if (routes[message->type].roles == ROLE_WRITER)
        TRY(library_check_writable(&broker->library, error));
    if (is_too_busy_for(broker, message)) {
        broker->counters.busy++;
        return FAIL(error, STATUS_BUSY, "the broker is busy; try again in a moment");
    }

    if (changes_files(message->type))
        background_enable(broker);
    if (message->type == MESSAGE_COLLECT)
        background_postpone_collection(broker);
    start_call(broker, arena, message, body);
    return STATUS_OK;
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
