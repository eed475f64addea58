#include "common/protocol/link.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/codec/pack.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

// A broker says "wait" four times a second, so after this long another is tried.
static const double longest_silence = 2;

struct link {
    struct route route;
    size_t current;
    void *socket, *monitor;
    uint64_t last_id;
    bool fresh; // nothing has come back over this connection yet
};

struct link *link_new(const struct route *route)
{
    struct link *link = NEW(struct link);
    link->route = *route;
    // The ids also tell requests apart in the logs.
    link->last_id = random_id() >> 17;
    return link;
}

static void hang_up(struct link *link)
{
    if (link->monitor) {
        zmq_socket_monitor(link->socket, NULL, 0);
        zmq_close(link->monitor);
    }
    if (link->socket)
        zmq_close(link->socket);
    link->socket = link->monitor = NULL;
}

void link_destroy(struct link *link)
{
    if (!link)
        return;
    hang_up(link);
    free(link);
}

static bool is_local(const struct link *link)
{
    return text_starts_with(link->route.endpoints[link->current], "inproc://");
}

static enum status dial(struct link *link, struct error *error)
{
    link->socket = wire_dealer(link->route.context, &link->route.credentials);
    link->fresh = true;
    if (!is_local(link)) {
        char address[96];
        snprintf(address, sizeof address, "inproc://%s", digest_text(digest_random()).hex);
        zmq_socket_monitor(
            link->socket, address,
            ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL);
        link->monitor = wire_socket(link->route.context, ZMQ_PAIR);
        zmq_connect(link->monitor, address);
    }
    enum status status = wire_connect(link->socket, link->route.endpoints[link->current], error);
    if (status != STATUS_OK)
        hang_up(link);
    return status;
}

static enum status unreachable(struct link *link, const char *reason, struct error *error)
{
    error_set(error, STATUS_UNAVAILABLE, "%s", reason);
    error_blame(error, link->route.endpoints[link->current]);
    hang_up(link);
    link->current = (link->current + 1) % link->route.endpoint_count;
    return STATUS_UNAVAILABLE;
}

static enum status connection_failure(struct link *link, struct error *error)
{
    uint16_t event = 0;
    zmq_recv(link->monitor, &event, sizeof event, 0);
    if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
        unreachable(link, "the broker does not know this key; add it to the broker's --allow file",
                    error);
        return error->code = STATUS_DENIED;
    }
    return unreachable(
        link,
        event == ZMQ_EVENT_CONNECT_RETRIED ? "no broker answers; is akin-broker running there?"
        : link->fresh ? "the broker closed the connection; check --key and --broker-key"
                      : "the connection to the broker was lost",
        error);
}

// Whether the message ends the request. `status` is then how.
static bool settles(struct arena *arena, const struct message *message, const struct schema *schema,
                    void *reply, enum status *status, struct error *error)
{
    struct failure failure;
    if (message->type == MESSAGE_REPLY)
        *status = reply ? unpack(arena, message->body, schema, reply, error) : STATUS_OK;
    else if (message->type != MESSAGE_ERROR)
        return false;
    else if ((*status = unpack(arena, message->body, &failure_schema, &failure, error)) ==
             STATUS_OK)
        *status = failure_raise(&failure, error);
    return true;
}

static enum status exchange(struct link *link, struct arena *arena, enum message_type type,
                            const void *request, void *reply, double *heard, struct error *error)
{
    if (!link->socket)
        TRY(dial(link, error));
    uint64_t id = ++link->last_id;
    if (wire_send_body(link->socket, NULL, type, id, request) != DELIVERED)
        return unreachable(link, "the broker takes no requests", error);
    double silence = is_local(link)                   ? INFINITY
                     : link->route.endpoint_count > 1 ? fmin(longest_silence, link->route.retry_for)
                                                      : link->route.retry_for;
    for (double last = clock_steady(); clock_steady() - last < silence;) {
        if (link->route.cancelled && *link->route.cancelled)
            return FAIL(error, STATUS_TIMEOUT, "interrupted");
        zmq_pollitem_t items[] = {{link->socket, 0, ZMQ_POLLIN, 0},
                                  {link->monitor, 0, ZMQ_POLLIN, 0}};
        zmq_poll(items, link->monitor ? 2 : 1, 100);
        struct message message;
        enum status status;
        if (wire_receive(link->socket, false, arena, &message, error)) {
            TRY(error->code);
            link->fresh = false;
            last = clock_steady();
            if (message.id == id &&
                settles(arena, &message, message_schemas_for(type).reply, reply, &status, error))
                return status;
            *heard = last;
        } else if (items[1].revents) {
            return connection_failure(link, error);
        }
    }
    return unreachable(link, "the broker does not answer", error);
}

enum status link_call(struct link *link, struct arena *arena, enum message_type type,
                      const void *request, void *reply, struct error *error)
{
    double started = clock_steady(), heard = started;
    for (size_t round = 1;; round++) {
        enum status status = exchange(link, arena, type, request, reply, &heard, error);
        // Someone who searches would rather hear at once that the broker is busy.
        if (status != STATUS_UNAVAILABLE && (status != STATUS_BUSY || type == MESSAGE_SEARCH))
            return status;
        // Work that was cut off is asked for again however long it had run. A refusal is not work.
        double since = link->socket ? started : heard;
        if (round >= link->route.endpoint_count && clock_steady() - since >= link->route.retry_for)
            return status;
        if (round % link->route.endpoint_count == 0)
            clock_sleep(0.1);
    }
}
