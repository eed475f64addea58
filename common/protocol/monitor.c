#include "common/protocol/monitor.h"

#include "common/base/hash.h"

#include <assert.h>
#include <stdio.h>
#include <zmq.h>

enum {
    FAILURE_EVENTS = ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_DISCONNECTED |
                     ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                     ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL,
};

void *monitor_open(void *context, void *socket)
{
    char address[sizeof "inproc://" + sizeof(struct hex_digest)];
    snprintf(address, sizeof address, "inproc://%s", digest_text(digest_random()).hex);
    zmq_socket_monitor(socket, address, FAILURE_EVENTS);

    // ZeroMQ's I/O thread waits for room in a monitor's queue, and every socket of the process
    // waits with it. So the queue must never be full.
    const int no_limit = 0;
    const int no_linger = 0;
    void *monitor = zmq_socket(context, ZMQ_PAIR);
    zmq_setsockopt(monitor, ZMQ_RCVHWM, &no_limit, sizeof no_limit);
    zmq_setsockopt(monitor, ZMQ_LINGER, &no_linger, sizeof no_linger);
    zmq_connect(monitor, address);
    return monitor;
}

void monitor_close(void *monitor, void *socket)
{
    if (!monitor)
        return;
    zmq_socket_monitor(socket, NULL, 0);
    zmq_close(monitor);
}

enum connection_event monitor_take_event(void *monitor)
{
    // An event is two frames. The first begins with its number, and the second is the endpoint.
    uint16_t number;
    if (zmq_recv(monitor, &number, sizeof number, ZMQ_DONTWAIT) < 0)
        return CONNECTION_NO_EVENT;
    char ignored;
    zmq_recv(monitor, &ignored, sizeof ignored, ZMQ_DONTWAIT);

    switch (number) {
    case ZMQ_EVENT_CONNECT_RETRIED:
        return CONNECTION_NOT_MADE;
    case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
        return CONNECTION_KEY_REFUSED;
    case ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL:
        return CONNECTION_MISMATCHED;
    default:
        return CONNECTION_CLOSED;
    }
}

const char *connection_event_reason(enum connection_event event, bool has_answered)
{
    assert(event != CONNECTION_NO_EVENT);
    if (event == CONNECTION_KEY_REFUSED)
        return "the broker does not admit this key; add it to the broker's --allow file or to its "
               "users, or if it is there see the broker's log";
    if (event == CONNECTION_NOT_MADE)
        return "no broker answers; is akin-broker running there?";
    if (has_answered)
        return "the connection to the broker was lost";
    return "the broker closed the connection; check --key and --broker-key";
}
