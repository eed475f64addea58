// Sends and receives messages on ZeroMQ sockets. A broker listens on a ROUTER socket, and clients
// and workers connect to it with DEALER sockets. A message is two frames of MessagePack. On the
// ROUTER another frame comes first, which says whose message it is:
//
//     [peer]  [struct header]  [body]
#pragma once

#include "common/access/keys.h"
#include "common/protocol/messages.h"

// One connection to a ROUTER, by the routing id that ZeroMQ gives it.
struct peer {
    uint8_t size;
    uint8_t bytes[UINT8_MAX];
};

bool peer_equal(const struct peer *a, const struct peer *b);

// A message that has arrived.
struct message {
    struct peer peer; // only on a ROUTER
    const char *user; // what the broker's access check said of the connection, or NULL
    int descriptor;   // of the connection that it came over, or -1 within the process
    enum message_type type;
    uint64_t id;
    const struct claim *claim; // what its sender says of itself, or NULL
    struct bytes body;         // still packed
};

// Makes a socket of a type such as ZMQ_ROUTER, with the options that all of akin's sockets share.
void *wire_socket(void *context, int type);

// Makes a DEALER that is not yet connected. It uses CURVE if the credentials hold keys.
void *wire_dealer(void *context, const struct credentials *credentials);

// Starts to connect, in the background: it fails only if the endpoint is malformed. It also takes a
// bare HOST:PORT.
enum status wire_connect(void *socket, const char *endpoint, struct error *error);

// Returns an endpoint as ZeroMQ needs it, with "tcp://" before a bare HOST:PORT.
const char *wire_endpoint(struct arena *arena, const char *endpoint);

enum delivery {
    DELIVERED,    // to ZeroMQ's queue; it can still be lost with its connection
    PEER_IS_FULL, // the queue has no room just now
    PEER_IS_GONE,
};

// Sends a message whose body is packed already. It never blocks. `peer` is NULL except on a ROUTER.
enum delivery wire_send(void *socket, const struct peer *peer, enum message_type type, uint64_t id,
                        struct bytes body);

// Packs a body by the schema of the type, and sends it likewise.
enum delivery wire_send_body(void *socket, const struct peer *peer, enum message_type type,
                             uint64_t id, const void *body);

// The same on a DEALER, with a claim, which may be NULL.
enum delivery wire_send_request(void *socket, const struct claim *claim, enum message_type type,
                                uint64_t id, const void *body);

// Takes a message off the socket, or gives false if none waits. `routed` says that the socket is a
// ROUTER. After true, the error's code tells whether the message is well formed. One that is not
// still has its peer and perhaps its id, so that it can be answered.
bool wire_receive(void *socket, bool routed, struct arena *arena, struct message *message,
                  struct error *error);

// Unpacks a message's body into a new struct of the kind that its type has.
enum status wire_body(struct arena *arena, const struct message *message, void **body,
                      struct error *error);
