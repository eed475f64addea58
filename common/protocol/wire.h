// Messages on ZeroMQ sockets: a header frame and a body frame, after the peer's on a ROUTER.
#pragma once

#include "common/access/keys.h"
#include "common/protocol/messages.h"

// A connection, as a ROUTER names it.
struct peer {
    uint8_t size;
    uint8_t bytes[255];
};

bool peer_equal(const struct peer *a, const struct peer *b);

struct message {
    struct peer peer;
    const char *user; // what the broker's access check said of the connection, or NULL
    enum message_type type;
    uint64_t id;
    struct bytes body;
};

// A socket with the options that all of akin's share.
void *wire_socket(void *context, int type);

// A DEALER, not yet connected.
void *wire_dealer(void *context, const struct credentials *credentials);

// Also takes a bare HOST:PORT.
enum status wire_connect(void *socket, const char *endpoint, struct error *error);
const char *wire_endpoint(struct arena *arena, const char *endpoint);

enum delivery { DELIVERED, PEER_IS_FULL, PEER_IS_GONE };

// Never blocks. `peer` is NULL but on a ROUTER.
enum delivery wire_send(void *socket, const struct peer *peer, enum message_type type, uint64_t id,
                        struct bytes body);

// Packs the body by the schema of the type.
enum delivery wire_send_body(void *socket, const struct peer *peer, enum message_type type,
                             uint64_t id, const void *body);

// Takes a message off the socket, or gives false if none waits. One that is malformed still has its
// peer and perhaps its id, and the error's code is then not STATUS_OK.
bool wire_receive(void *socket, bool routed, struct arena *arena, struct message *message,
                  struct error *error);

// Unpacks the body by the schema of the type.
enum status wire_body(struct arena *arena, const struct message *message, void **body,
                      struct error *error);
