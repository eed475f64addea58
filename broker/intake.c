// What the broker does with each message that arrives: check it, admit it, and hand it on.
#include "broker/loop.h"

#include "common/base/clock.h"

enum { MOST_CALLS_OF_A_CLIENT = 32, CLIENTS = ROLE_READER | ROLE_WRITER };

static const struct {
    unsigned roles;
    enum lane lane;
    handler *handle; // NULL for a worker's word to the core
} routes[MESSAGE_TYPE_COUNT] = {
    [MESSAGE_STATUS] = {ROLE_ANY, LANE_READ, handle_status},
    [MESSAGE_LIST] = {CLIENTS, LANE_READ, handle_list},
    [MESSAGE_LOOKUP] = {CLIENTS, LANE_READ, handle_lookup},
    [MESSAGE_SEARCH] = {CLIENTS, LANE_SEARCH, handle_search},
    [MESSAGE_ANALYSE] = {CLIENTS, LANE_READ, handle_analyse},
    [MESSAGE_HAS_BLOB] = {ROLE_ANY, LANE_WRITE, handle_has_blob},
    [MESSAGE_PUT_BLOB] = {ROLE_ANY, LANE_WRITE, handle_put_blob},
    [MESSAGE_GET_BLOB] = {ROLE_ANY, LANE_READ, handle_get_blob},
    [MESSAGE_CHECK_IN] = {ROLE_WRITER, LANE_WRITE, handle_check_in},
    [MESSAGE_OUTCOMES] = {CLIENTS, LANE_READ, handle_outcomes},
    [MESSAGE_JOBS] = {CLIENTS, LANE_READ, handle_jobs},
    [MESSAGE_REMOVE] = {ROLE_WRITER, LANE_WRITE, handle_remove},
    [MESSAGE_IMPORT] = {ROLE_WRITER, LANE_WRITE, handle_import},
    [MESSAGE_REINDEX] = {ROLE_WRITER, LANE_WRITE, handle_reindex},
    [MESSAGE_COLLECT] = {ROLE_WRITER, LANE_UPKEEP, handle_collect},
    [MESSAGE_ALIASES] = {CLIENTS, LANE_READ, handle_aliases},
    [MESSAGE_SET_ALIASES] = {ROLE_WRITER, LANE_WRITE, handle_set_aliases},
    [MESSAGE_FETCH] = {ROLE_WORKER, LANE_READ, handle_fetch},
    [MESSAGE_HEARTBEAT] = {ROLE_WORKER, 0, NULL},
    [MESSAGE_SCANNED] = {ROLE_WORKER, 0, NULL},
    [MESSAGE_EXTRACTED] = {ROLE_WORKER, 0, NULL},
};

static enum status tell_core(struct broker *broker, const struct message *message, const void *body,
                             struct error *error)
{
    struct event event = {.peer = &message->peer, .id = message->id};
    if (message->type == MESSAGE_SCANNED) {
        event.kind = EVENT_SCANNED;
        event.scanned = body;
    } else if (message->type == MESSAGE_EXTRACTED) {
        event.kind = EVENT_EXTRACTED;
        event.extracted = body;
    } else {
        event.kind = EVENT_HEARTBEAT;
        event.heartbeat = body;
        if (!event.heartbeat->name)
            return FAIL(error, STATUS_INVALID, "a worker needs a name");
        if (event.heartbeat->analysis_version != ANALYSIS_VERSION ||
            event.heartbeat->method_version != METHOD_VERSION)
            return FAIL(error, STATUS_UNSUPPORTED,
                        "this worker would score differently; run akin %s, as its broker does",
                        AKIN_VERSION);
    }
    broker_decide(broker, event);
    return STATUS_OK;
}

static bool is_busy(const struct broker *broker, const struct message *message)
{
    size_t own = 0;
    for (const struct call *call = TAILQ_FIRST(&broker->calls); call;
         call = TAILQ_NEXT(call, in_hand))
        own += peer_equal(&call->peer, &message->peer);
    // What workers need to finish the work in hand is let through a full queue.
    bool relieves = routes[message->type].roles & ROLE_WORKER;
    return own >= MOST_CALLS_OF_A_CLIENT ||
           (!relieves && broker->call_counts[FROM_CLIENT] >= broker->library.settings->max_queue);
}

static enum status admit(struct broker *broker, struct arena *arena, const struct message *message,
                         struct error *error)
{
    const char *name = message_type_names[message->type];
    if (!routes[message->type].roles)
        return FAIL(error, STATUS_INVALID, "'%s' is not a message for a broker", name);
    if (!(routes[message->type].roles & access_role(message)))
        return FAIL(error, STATUS_DENIED, "a key with the role %s may not send '%s'", message->user,
                    name);
    void *body;
    TRY(wire_body(arena, message, &body, error));
    if (!routes[message->type].handle)
        return tell_core(broker, message, body, error);

    broker->counters.requests++;
    if (is_busy(broker, message)) {
        broker->counters.busy++;
        return FAIL(error, STATUS_BUSY, "the broker is busy; try again in a moment");
    }
    if (routes[message->type].roles == ROLE_WRITER && message->type != MESSAGE_SET_ALIASES &&
        !broker->runs_jobs)
        broker->runs_jobs = broker->jobs_may_wait = true;
    if (message->type == MESSAGE_COLLECT)
        broker->next_collection = clock_steady() + COLLECTION_CHECK;
    struct call *call =
        call_new(broker, FROM_CLIENT, routes[message->type].lane, routes[message->type].handle);
    call->peer = message->peer;
    call->type = message->type;
    call->id = call->request.id = message->id;
    call->request.body = body;
    call->request.reply = arena_alloc(arena, 1, message_schemas_for(message->type).reply->size);
    if (message->type == MESSAGE_STATUS) {
        struct library_status *status = call->request.reply;
        status->counters = broker->counters;
        status->jobs.running = broker->call_counts[FOR_JOB] - broker->claiming;
        core_report(broker->core, arena, status);
    }
    call->request.arena = *arena;
    *arena = (struct arena){0};
    call_give(broker, call);
    return STATUS_OK;
}

bool intake_receive(struct broker *broker)
{
    struct arena arena = {0};
    struct message message;
    struct error error;
    bool received = wire_receive(broker->router, true, &arena, &message, &error);
    if (received &&
        (error.code != STATUS_OK || admit(broker, &arena, &message, &error) != STATUS_OK))
        broker_refuse(broker, &message.peer, message.id, &error);
    arena_clear(&arena);
    return received;
}
