// ZeroMQ reconnects in silence, so a request to a dead broker would simply wait. A link notices
// that in two ways: a monitor socket reports connections that fail or close, and a broker that is
// at work has to keep saying so. Either way the link closes its socket, which drops what was queued
// on it, and sends the request again to the next endpoint.
#include "common/protocol/link.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/codec/pack.h"
#include "common/protocol/monitor.h"

#include <math.h>
#include <stdlib.h>
#include <zmq.h>

// Seconds of silence after which another broker is tried. One that is at work says "wait" four
// times a second.
static const double failover_silence = 2;

// Seconds between rounds through all the endpoints, so that refusals don't make a busy loop.
static const double retry_pause = 0.1;

enum {
    // How long one poll waits, and so how soon a cancellation is noticed.
    POLL_TIMEOUT_MS = 100,

    // A link's ids count up from a random number of this many bits. That tells the requests of
    // different links apart in the logs, and leaves room to count.
    FIRST_ID_BITS = 47,

    // A link makes a new socket after any failure, so ZeroMQ need never reconnect. If it did, it
    // would report ten times a second to an idle link's monitor, which nobody reads. With -1 it
    // would not report the first failure either, so the interval is a dozen days.
    RECONNECT_INTERVAL_MS = 1000000000,
};

struct link {
    struct route route;
    size_t current;    // the index of the endpoint in use
    void *socket;      // NULL while not connected
    void *monitor;     // reports the socket's failures; NULL for a broker in this process
    bool has_answered; // something has come back over this connection
    uint64_t last_id;
};

// One request, through all the attempts to have it answered.
struct call {
    struct arena *arena;
    enum message_type type;
    const void *request;
    void *reply;
    double started;
    double last_heard; // when a broker last sent something other than the answer, such as "wait"
};

struct link *link_new(const struct route *route)
{
    struct link *link = NEW(struct link);
    link->route = *route;
    link->last_id = random_id() >> (64 - FIRST_ID_BITS);
    return link;
}

static void disconnect(struct link *link)
{
    monitor_close(link->monitor, link->socket);
    if (link->socket)
        zmq_close(link->socket);
    link->socket = NULL;
    link->monitor = NULL;
}

void link_destroy(struct link *link)
{
    if (!link)
        return;
    disconnect(link);
    free(link);
}

static const char *current_endpoint(const struct link *link)
{
    return link->route.endpoints[link->current];
}

// Whether the broker is a thread of this process, which can't go away on its own.
static bool is_embedded(const struct link *link)
{
    return text_starts_with(current_endpoint(link), "inproc://");
}

static void start_monitor(struct link *link)
{
    const int interval = RECONNECT_INTERVAL_MS;
    zmq_setsockopt(link->socket, ZMQ_RECONNECT_IVL, &interval, sizeof interval);
    link->monitor = monitor_open(link->route.context, link->socket);
}

static enum status connect_to_current(struct link *link, struct error *error)
{
    link->socket = wire_dealer(link->route.context, &link->route.credentials);
    link->has_answered = false;
    if (!is_embedded(link))
        start_monitor(link);

    enum status status = wire_connect(link->socket, current_endpoint(link), error);
    if (status != STATUS_OK)
        disconnect(link);
    return status;
}

// Gives up on the current broker with an error that names it, and moves on to the next.
static enum status fail_over(struct link *link, enum status code, const char *reason,
                             struct error *error)
{
    error_set(error, code, "%s", reason);
    error_blame(error, current_endpoint(link));
    disconnect(link);
    link->current = (link->current + 1) % link->route.endpoint_count;
    return code;
}

// Reads what the monitor has reported, and fails over with that as the reason.
static enum status handle_failure_event(struct link *link, struct error *error)
{
    enum connection_event event = monitor_take_event(link->monitor);
    enum status code = event == CONNECTION_KEY_REFUSED ? STATUS_DENIED : STATUS_UNAVAILABLE;
    return fail_over(link, code, connection_event_reason(event, link->has_answered), error);
}

// Returns the seconds for which the current broker may say nothing before it is given up.
static double longest_silence(const struct link *link)
{
    if (is_embedded(link))
        return INFINITY;
    if (link->route.endpoint_count > 1)
        return fmin(failover_silence, link->route.retry_for);
    return link->route.retry_for;
}

// Waits briefly for a message or an event, and returns whether the monitor has an event.
static bool poll_sockets(const struct link *link)
{
    zmq_pollitem_t items[] = {
        {.socket = link->socket, .events = ZMQ_POLLIN},
        {.socket = link->monitor, .events = ZMQ_POLLIN},
    };
    zmq_poll(items, link->monitor ? 2 : 1, POLL_TIMEOUT_MS);
    return items[1].revents != 0;
}

// Unpacks a reply into the call, or turns the broker's error into our own.
static enum status read_answer(const struct call *call, const struct message *answer,
                               struct error *error)
{
    if (answer->type == MESSAGE_ERROR) {
        struct failure failure;
        TRY(unpack(call->arena, answer->body, &failure_schema, &failure, error));
        return failure_raise(&failure, error);
    }

    if (!call->reply)
        return STATUS_OK;
    const struct schema *schema = message_schemas_for(call->type).reply;
    return unpack(call->arena, answer->body, schema, call->reply, error);
}

// Waits for the answer that has this id. Any other message, such as "wait" or the late answer to a
// cancelled request, only shows that the broker is alive.
static enum status await_answer(struct link *link, struct call *call, uint64_t id,
                                struct error *error)
{
    double patience = longest_silence(link);
    double silent_since = clock_steady();
    while (clock_steady() - silent_since < patience) {
        if (link->route.cancelled && *link->route.cancelled)
            return FAIL(error, STATUS_TIMEOUT, "interrupted");

        // Messages go first, because a broker may answer and then close the connection.
        bool has_failed = poll_sockets(link);
        struct message message;
        if (!wire_receive(link->socket, false, call->arena, &message, error)) {
            if (has_failed)
                return handle_failure_event(link, error);
            continue;
        }
        TRY(error->code);

        link->has_answered = true;
        bool is_answer = message.type == MESSAGE_REPLY || message.type == MESSAGE_ERROR;
        if (is_answer && message.id == id)
            return read_answer(call, &message, error);
        silent_since = clock_steady();
        call->last_heard = silent_since;
    }
    return fail_over(link, STATUS_UNAVAILABLE, "the broker does not answer", error);
}

// Sends the request once, to the current broker, and waits for its answer.
static enum status attempt(struct link *link, struct call *call, struct error *error)
{
    if (!link->socket)
        TRY(connect_to_current(link, error));

    link->last_id++;
    if (wire_send_request(link->socket, link->route.claim, call->type, link->last_id,
                          call->request) != DELIVERED)
        return fail_over(link, STATUS_UNAVAILABLE, "the broker takes no requests", error);
    return await_answer(link, call, link->last_id, error);
}

static bool is_worth_retrying(enum status status, enum message_type type)
{
    // Someone who searches would rather hear at once that the broker is busy.
    if (status == STATUS_BUSY)
        return type != MESSAGE_SEARCH;
    return status == STATUS_UNAVAILABLE;
}

// Whether the time to retry is over, after a failed attempt. If the broker refused the request, the
// time counts from the start. If the connection failed, it counts from when a broker was last
// heard, so that work which was cut off is asked for again however long it had run.
static bool is_out_of_time(const struct link *link, const struct call *call)
{
    bool was_refused = link->socket != NULL;
    double since = was_refused ? call->started : call->last_heard;
    return clock_steady() - since >= link->route.retry_for;
}

enum status link_call(struct link *link, struct arena *arena, enum message_type type,
                      const void *request, void *reply, struct error *error)
{
    double now = clock_steady();
    struct call call = {
        .arena = arena,
        .type = type,
        .request = request,
        .reply = reply,
        .started = now,
        .last_heard = now,
    };

    size_t endpoint_count = link->route.endpoint_count;
    for (size_t attempts = 1;; attempts++) {
        enum status status = attempt(link, &call, error);
        if (!is_worth_retrying(status, type))
            return status;
        if (attempts >= endpoint_count && is_out_of_time(link, &call))
            return status;
        if (attempts % endpoint_count == 0)
            clock_sleep(retry_pause);
    }
}
