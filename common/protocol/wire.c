#include "common/protocol/wire.h"

#include "common/codec/pack.h"

#include <errno.h>
#include <string.h>
#include <zmq.h>

// Bytes. It is room for the record of a part at the default limit on faces.
static const int64_t largest_frame = 256 << 20;

enum {
    // ZeroMQ's own pings close a connection whose other end has vanished without a word.
    PING_INTERVAL_MS = 5000,
    PING_TIMEOUT_MS = 15000,

    // A host that drops packets would otherwise hold up a connection for the system's timeout.
    CONNECT_TIMEOUT_MS = 2000,

    // Connections that may wait to be accepted, as when all clients return to a restarted broker.
    LISTEN_BACKLOG = 1024,
};

// The frames of a message after its peer's.
enum { HEADER_FRAME, BODY_FRAME, FRAMES_PER_MESSAGE };

bool peer_equal(const struct peer *a, const struct peer *b)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

static void set_option(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

void *wire_socket(void *context, int type)
{
    void *socket = zmq_socket(context, type);
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest_frame, sizeof largest_frame);
    set_option(socket, ZMQ_LINGER, 0);
    set_option(socket, ZMQ_HEARTBEAT_IVL, PING_INTERVAL_MS);
    set_option(socket, ZMQ_HEARTBEAT_TIMEOUT, PING_TIMEOUT_MS);
    set_option(socket, ZMQ_CONNECT_TIMEOUT, CONNECT_TIMEOUT_MS);

    if (type == ZMQ_ROUTER) {
        // Sending to a peer that is gone or full fails, where by default the message is dropped.
        set_option(socket, ZMQ_ROUTER_MANDATORY, true);
        // A new connection with the routing id of an old one takes its place.
        set_option(socket, ZMQ_ROUTER_HANDOVER, true);
        set_option(socket, ZMQ_BACKLOG, LISTEN_BACKLOG);
    }
    return socket;
}

static void set_key(void *socket, int option, const struct key *key)
{
    zmq_setsockopt(socket, option, key->text, sizeof key->text);
}

void *wire_dealer(void *context, const struct credentials *credentials)
{
    void *socket = wire_socket(context, ZMQ_DEALER);
    if (credentials->secret.text[0] != '\0') {
        set_key(socket, ZMQ_CURVE_SERVERKEY, &credentials->broker_public);
        set_key(socket, ZMQ_CURVE_PUBLICKEY, &credentials->own_public);
        set_key(socket, ZMQ_CURVE_SECRETKEY, &credentials->secret);
    }
    return socket;
}

const char *wire_endpoint(struct arena *arena, const char *endpoint)
{
    if (strstr(endpoint, "://"))
        return endpoint;
    return arena_format(arena, "tcp://%s", endpoint);
}

enum status wire_connect(void *socket, const char *endpoint, struct error *error)
{
    bool is_ipv6 = strchr(endpoint, '[') != NULL;
    set_option(socket, ZMQ_IPV6, is_ipv6);

    struct arena arena = {0};
    int result = zmq_connect(socket, wire_endpoint(&arena, endpoint));
    arena_clear(&arena);
    if (result != 0)
        return FAIL(error, STATUS_USAGE, "'%s' is not an endpoint such as tcp://host:7470",
                    endpoint);
    return STATUS_OK;
}

// `flags` is ZMQ_SNDMORE for all the frames of a message but its last.
static enum delivery send_frame(void *socket, const void *data, size_t size, int flags)
{
    while (zmq_send(socket, data, size, ZMQ_DONTWAIT | flags) < 0) {
        if (errno == EAGAIN)
            return PEER_IS_FULL;
        if (errno != EINTR)
            return PEER_IS_GONE;
    }
    return DELIVERED;
}

static struct header header_for(enum message_type type, uint64_t id)
{
    return (struct header){.version = PROTOCOL_VERSION, .type = message_type_names[type], .id = id};
}

static enum delivery send_frames(void *socket, const struct peer *peer, const struct header *header,
                                 struct bytes body)
{
    struct buffer packed_header = {0};
    pack_into(&packed_header, &header_schema, header);

    enum delivery delivery = DELIVERED;
    if (peer)
        delivery = send_frame(socket, peer->bytes, peer->size, ZMQ_SNDMORE);
    if (delivery == DELIVERED)
        delivery = send_frame(socket, packed_header.data, packed_header.size, ZMQ_SNDMORE);
    if (delivery == DELIVERED)
        delivery = send_frame(socket, body.data, body.size, 0);
    buffer_clear(&packed_header);
    return delivery;
}

enum delivery wire_send(void *socket, const struct peer *peer, enum message_type type, uint64_t id,
                        struct bytes body)
{
    struct header header = header_for(type, id);
    return send_frames(socket, peer, &header, body);
}

enum delivery wire_send_request(void *socket, const struct claim *claim, enum message_type type,
                                uint64_t id, const void *body)
{
    struct header header = header_for(type, id);
    struct claim own_claim;
    if (claim) {
        own_claim = *claim;
        header.claim = &own_claim;
        if (claim_confines(claim))
            header.version = PROTOCOL_VERSION_CONFINED;
    }

    struct buffer packed = {0};
    pack_into(&packed, message_schemas_for(type).request, body);
    enum delivery delivery = send_frames(socket, NULL, &header, buffer_bytes(&packed));
    buffer_clear(&packed);
    return delivery;
}

enum delivery wire_send_body(void *socket, const struct peer *peer, enum message_type type,
                             uint64_t id, const void *body)
{
    struct buffer packed = {0};
    pack_into(&packed, message_schemas_for(type).request, body);
    enum delivery delivery = wire_send(socket, peer, type, id, buffer_bytes(&packed));
    buffer_clear(&packed);
    return delivery;
}

// All that arrived as one message. Frames beyond those of a well-formed one are only counted.
struct frames {
    struct bytes items[1 + FRAMES_PER_MESSAGE];
    size_t count;
    const char *user;
    int descriptor;
};

// Gives false if no frame waits.
static bool receive_frame(void *socket, zmq_msg_t *frame)
{
    zmq_msg_init(frame);
    while (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

// Copies the frames of the next message into the arena, or gives false if none waits.
static bool receive_frames(void *socket, struct arena *arena, struct frames *frames)
{
    bool more = true;
    while (more) {
        zmq_msg_t frame;
        if (!receive_frame(socket, &frame))
            return false;

        // A ROUTER makes the first frame itself, so the second is the first to come from the peer.
        if (frames->count == 1) {
            const char *user = zmq_msg_gets(&frame, "User-Id");
            if (user)
                frames->user = arena_text(arena, user);
            frames->descriptor = zmq_msg_get(&frame, ZMQ_SRCFD);
        }
        if (frames->count < COUNT_OF(frames->items)) {
            struct bytes content = {.data = zmq_msg_data(&frame), .size = zmq_msg_size(&frame)};
            frames->items[frames->count] = bytes_copy(arena, content);
        }
        frames->count++;

        more = zmq_msg_more(&frame);
        zmq_msg_close(&frame);
    }
    return true;
}

// Fills in the id, type and body from the frames after the peer's. The version is checked before
// the number of frames, since another version may have another number.
static enum status read_message(struct arena *arena, const struct bytes *frames, size_t count,
                                struct message *message, struct error *error)
{
    struct header header;
    TRY(unpack(arena, frames[HEADER_FRAME], &header_schema, &header, error));
    message->id = header.id;
    message->claim = header.claim;
    bool is_confined = header.version == PROTOCOL_VERSION_CONFINED && header.claim;
    if (header.version != PROTOCOL_VERSION && !is_confined)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "a message has protocol version %u, and this akin speaks %d", header.version,
                    PROTOCOL_VERSION);
    if (count != FRAMES_PER_MESSAGE)
        return FAIL(error, STATUS_INVALID, "a message is two frames, not %zu", count);

    const char *type_name = header.type ? header.type : "";
    int type = text_choice(type_name, message_type_names);
    if (type < 0)
        return FAIL(error, STATUS_UNSUPPORTED, "there is no message of type '%s'", type_name);
    message->type = type;
    message->body = frames[BODY_FRAME];
    return STATUS_OK;
}

bool wire_receive(void *socket, bool routed, struct arena *arena, struct message *message,
                  struct error *error)
{
    *message = (struct message){0};
    struct frames frames = {.descriptor = -1};
    if (!receive_frames(socket, arena, &frames))
        return false;
    message->user = frames.user;
    message->descriptor = frames.descriptor;

    size_t first = 0;
    if (routed) {
        message->peer.size = (uint8_t)frames.items[0].size;
        memcpy(message->peer.bytes, frames.items[0].data, message->peer.size);
        first = 1;
    }
    error->code = read_message(arena, &frames.items[first], frames.count - first, message, error);
    return true;
}

enum status wire_body(struct arena *arena, const struct message *message, void **body,
                      struct error *error)
{
    const struct schema *schema = message_schemas_for(message->type).request;
    *body = arena_alloc(arena, 1, schema->size);
    return unpack(arena, message->body, schema, *body, error);
}
