// Keeps idle connections from using up the broker's file descriptors, which would shut new clients
// out and leave none for the blobs and the store.
//
// ZeroMQ accepts every connection and has no way to close one. But a monitor on the socket gives
// the descriptor of each, and when that is shut down ZeroMQ sees the end of the stream and lets go.
// So once there are too many, each new connection ends an idle one. Its client connects again when
// it has something to ask.
#pragma once

#include "common/base/log.h"

struct connections;

// Starts to watch a ROUTER socket. Call it before the socket binds to the network.
struct connections *connections_new(void *context, void *router, bool serves_http,
                                    const struct log *log);

// Call it before the ROUTER is closed. It takes NULL too.
void connections_destroy(struct connections *connections);

// The socket to poll. When it is readable, call connections_take_events.
void *connections_monitor(const struct connections *connections);

// Tells whether a connection's peer waits for a reply.
typedef bool connection_test(void *context, int descriptor);

// Takes in the connections that have come and gone, and closes idle ones while there are too many.
void connections_take_events(struct connections *connections, connection_test *is_waiting,
                             void *context);

// Notes that a message has come over a connection. One that brings a worker's heartbeats is never
// closed. A descriptor that is not known, such as -1, is ignored.
void connections_note_message(struct connections *connections, int descriptor, bool is_heartbeat);
