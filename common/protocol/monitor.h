// A monitor reports why a ZeroMQ socket's connection has failed, which the socket itself keeps
// quiet about. It is a socket too, and can be polled beside the one that it watches.
#pragma once

#include "common/base/error.h"

enum connection_event {
    CONNECTION_NO_EVENT,
    CONNECTION_NOT_MADE, // Nobody listens at the endpoint.
    CONNECTION_CLOSED,   // The other end has closed it, or has stopped answering.

    // After these two ZeroMQ does not connect again. That takes a new socket.
    CONNECTION_KEY_REFUSED,
    CONNECTION_MISMATCHED, // The other end speaks another protocol, or only one end has keys.
};

// Starts to watch a socket that is not connected yet. Events pile up without a limit, so the owner
// has to take them, or else keep the socket from reconnecting.
void *monitor_open(void *context, void *socket);

// Call it before the socket is closed. The monitor may be NULL.
void monitor_close(void *monitor, void *socket);

// Takes the oldest event. It never blocks.
enum connection_event monitor_take_event(void *monitor);

// Says what an event means for a user. `has_answered` tells whether the broker has sent anything
// over the connection.
const char *connection_event_reason(enum connection_event event, bool has_answered);
