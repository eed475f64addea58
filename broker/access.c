#include "broker/access.h"

#include <assert.h>
#include <string.h>
#include <zmq.h>

// ZeroMQ sends its requests to whatever listens here in the same context.
static const char zap_endpoint[] = "inproc://zeromq.zap.01";

// The frames of a request for a CURVE connection, in their order.
enum zap_frame {
    ZAP_VERSION,
    ZAP_REQUEST_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_IDENTITY,
    ZAP_MECHANISM,
    ZAP_PUBLIC_KEY,
    ZAP_FRAME_COUNT,
};

enum {
    ZAP_FRAME_BYTES = 255, // ZAP's strings are no longer than this.
    CURVE_KEY_BYTES = 32,
};

struct zap_request {
    char frames[ZAP_FRAME_COUNT][ZAP_FRAME_BYTES + 1]; // each ends with a NUL
};

enum status access_open(struct access *access, const struct settings *settings,
                        const struct log *log, void *context, void *router, struct error *error)
{
    *access =
        (struct access){.allow_list = settings->allow, .tokens = settings->tokens, .log = log};
    if (!settings->key && !settings->allow)
        return STATUS_OK;
    // CURVE alone would admit anyone who knows the broker's public key.
    if (!settings->key || !settings->allow)
        return FAIL(error, STATUS_USAGE, "--key and --allow go together");

    struct key secret;
    TRY(key_read(settings->key, &secret, error));
    TRY(role_list_check(ROLE_LIST_OF_KEYS, settings->allow, error));

    const int on = 1;
    access->zap_socket = wire_socket(context, ZMQ_REP);
    if (zmq_bind(access->zap_socket, zap_endpoint) != 0 ||
        zmq_setsockopt(router, ZMQ_CURVE_SERVER, &on, sizeof on) != 0 ||
        zmq_setsockopt(router, ZMQ_CURVE_SECRETKEY, secret.text, sizeof secret.text) != 0)
        return FAIL(error, STATUS_UNSUPPORTED, "this ZeroMQ can't use keys: %s",
                    zmq_strerror(zmq_errno()));
    return STATUS_OK;
}

void access_close(struct access *access)
{
    if (access->zap_socket)
        zmq_close(access->zap_socket);
}

bool access_uses_keys(const struct access *access)
{
    return access->zap_socket != NULL;
}

// Gives false if no request waits. Frames beyond the expected ones are read and dropped.
static bool receive_request(void *socket, struct zap_request *request)
{
    *request = (struct zap_request){0};
    int more = 1;
    for (size_t i = 0; more; i++) {
        char surplus[ZAP_FRAME_BYTES];
        char *frame = i < ZAP_FRAME_COUNT ? request->frames[i] : surplus;
        if (zmq_recv(socket, frame, ZAP_FRAME_BYTES, ZMQ_DONTWAIT) < 0)
            return false;
        size_t size = sizeof more;
        zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size);
    }
    return true;
}

// Admits the connection in the role, or refuses it where that is ROLE_NONE.
static void send_reply(void *socket, const struct zap_request *request, enum role role)
{
    const char *frames[] = {
        "1.0", // the version of ZAP
        request->frames[ZAP_REQUEST_ID],
        role == ROLE_NONE ? "400" : "200", // the status code
        "",                                // the status text
        role_name(role),                   // the user id, which comes back as a message's `user`
        "",                                // metadata
    };
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        bool is_last = i + 1 == COUNT_OF(frames);
        zmq_send(socket, frames[i], strlen(frames[i]), is_last ? 0 : ZMQ_SNDMORE);
    }
}

void access_authenticate(struct access *access)
{
    assert(access_uses_keys(access));
    struct zap_request request;
    if (!receive_request(access->zap_socket, &request))
        return;

    struct key key;
    zmq_z85_encode(key.text, (const uint8_t *)request.frames[ZAP_PUBLIC_KEY], CURVE_KEY_BYTES);

    enum role role;
    struct error error;
    if (role_list_find(ROLE_LIST_OF_KEYS, access->allow_list, key.text, &role, &error) != STATUS_OK)
        log_event(access->log, LOG_ERROR, "allow_list_unreadable", 0, "%s", error.message);
    else if (role == ROLE_NONE)
        log_event(access->log, LOG_WARNING, "key_refused", 0, "%s from %s", key.text,
                  request.frames[ZAP_ADDRESS]);
    send_reply(access->zap_socket, &request, role);
}

void access_log_new_problems(struct access *access)
{
    struct arena arena = {0};
    struct role_list_problems problems =
        role_list_new_problems(&access->watch, &arena, access->allow_list, access->tokens);
    EACH_IN (problem, problems.items, problems.count)
        log_event(access->log, LOG_WARNING, "access_file_faulty", 0, "%s", *problem);
    arena_clear(&arena);
}

enum role access_role(const struct message *message)
{
    // With keys, only the threads of the broker's own process come without a role.
    enum role role = message->user ? role_from_name(message->user) : ROLE_NONE;
    return role == ROLE_NONE ? ROLE_ANY : role;
}
