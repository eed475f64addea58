#include "common/protocol/wire.h"

#include "common/codec/pack.h"

#include <errno.h>
#include <string.h>
#include <zmq.h>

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
    // Room for the record of a part at the default limit on faces.
    const int64_t largest_frame = 256 << 20;
    void *socket = zmq_socket(context, type);
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest_frame, sizeof largest_frame);
    set_option(socket, ZMQ_LINGER, 0);
    // These close a connection whose other end has vanished without a word.
    set_option(socket, ZMQ_HEARTBEAT_IVL, 5000);
    set_option(socket, ZMQ_HEARTBEAT_TIMEOUT, 15000);
    set_option(socket, ZMQ_CONNECT_TIMEOUT, 2000);
    if (type == ZMQ_ROUTER) {
        set_option(socket, ZMQ_ROUTER_MANDATORY, 1);
        set_option(socket, ZMQ_ROUTER_HANDOVER, 1);
        set_option(socket, ZMQ_BACKLOG, 1024);
    }
    return socket;
}

void *wire_dealer(void *context, const struct credentials *credentials)
{
    void *socket = wire_socket(context, ZMQ_DEALER);
    if (credentials->secret.text[0]) {
        zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, credentials->broker_public.text,
                       sizeof(struct key));
        zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, credentials->own_public.text,
                       sizeof(struct key));
        zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, credentials->secret.text, sizeof(struct key));
    }
    return socket;
}

const char *wire_endpoint(struct arena *arena, const char *endpoint)
{
    return strstr(endpoint, "://") ? endpoint : arena_format(arena, "tcp://%s", endpoint);
}

enum status wire_connect(void *socket, const char *endpoint, struct error *error)
{
    struct arena arena = {0};
    set_option(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    int result = zmq_connect(socket, wire_endpoint(&arena, endpoint));
    arena_clear(&arena);
    if (result != 0)
        return FAIL(error, STATUS_USAGE, "'%s' is not an endpoint such as tcp://host:7470",
                    endpoint);
    return STATUS_OK;
}

static int send_frame(void *socket, const void *data, size_t size, int more)
{
    int result;
    do
        result = zmq_send(socket, data, size, ZMQ_DONTWAIT | more);
    while (result < 0 && errno == EINTR);
    return result;
}

enum delivery wire_send(void *socket, const struct peer *peer, enum message_type type, uint64_t id,
                        struct bytes body)
{
    struct buffer header = {0};
    pack_into(&header, &header_schema,
              &(struct header){PROTOCOL_VERSION, message_type_names[type], id});
    bool sent = (!peer || send_frame(socket, peer->bytes, peer->size, ZMQ_SNDMORE) >= 0) &&
                send_frame(socket, header.data, header.size, ZMQ_SNDMORE) >= 0 &&
                send_frame(socket, body.data, body.size, 0) >= 0;
    enum delivery delivery = sent ? DELIVERED : errno == EAGAIN ? PEER_IS_FULL : PEER_IS_GONE;
    buffer_clear(&header);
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

static enum status read_header(struct arena *arena, const struct bytes *frames, size_t count,
                               struct message *message, struct error *error)
{
    struct header header;
    TRY(unpack(arena, frames[0], &header_schema, &header, error));
    message->id = header.id;
    if (header.version != PROTOCOL_VERSION)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "a message has protocol version %u, and this akin speaks %d", header.version,
                    PROTOCOL_VERSION);
    if (count != 2)
        return FAIL(error, STATUS_INVALID, "a message is two frames, not %zu", count);
    int type = header.type ? text_choice(header.type, message_type_names) : -1;
    if (type < 0)
        return FAIL(error, STATUS_UNSUPPORTED, "there is no message of type '%s'",
                    header.type ? header.type : "");
    message->type = type;
    message->body = frames[1];
    return STATUS_OK;
}

bool wire_receive(void *socket, bool routed, struct arena *arena, struct message *message,
                  struct error *error)
{
    *message = (struct message){0};
    struct bytes frames[3] = {0};
    size_t count = 0;
    for (bool more = true; more;) {
        zmq_msg_t frame;
        zmq_msg_init(&frame);
        if (zmq_msg_recv(&frame, socket, ZMQ_DONTWAIT) < 0) {
            if (errno == EINTR)
                continue;
            return false;
        }
        const char *user = count == 1 ? zmq_msg_gets(&frame, "User-Id") : NULL;
        if (user)
            message->user = arena_text(arena, user);
        if (count < COUNT_OF(frames))
            frames[count] =
                bytes_copy(arena, (struct bytes){zmq_msg_data(&frame), zmq_msg_size(&frame)});
        count++;
        more = zmq_msg_more(&frame);
        zmq_msg_close(&frame);
    }
    if (routed) {
        message->peer.size = (uint8_t)frames[0].size;
        memcpy(message->peer.bytes, frames[0].data, message->peer.size);
    }
    error->code = read_header(arena, frames + routed, count - routed, message, error);
    return true;
}

enum status wire_body(struct arena *arena, const struct message *message, void **body,
                      struct error *error)
{
    const struct schema *schema = message_schemas_for(message->type).request;
    *body = arena_alloc(arena, 1, schema->size);
    return unpack(arena, message->body, schema, *body, error);
}
