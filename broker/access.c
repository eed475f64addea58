#include "broker/access.h"

#include "common/access/role_list.h"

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
    *access = (struct access){.settings = settings, .log = log};
    if (settings->users)
        TRY(user_directory_new(settings->users, &access->users, error));
    if (settings->users && !settings->key)
        log_event(
            log, LOG_WARNING, "no_keys", 0,
            "--users guards only HTTP: without --key, whoever can reach --listen is an admin");
    if (!settings->key && !settings->allow)
        return STATUS_OK;
    // CURVE alone would admit anyone who knows the broker's public key.
    if (!settings->key || !(settings->allow || settings->users))
        return FAIL(error, STATUS_USAGE, "--key and --allow go together, or --key and --users");

    struct key secret;
    TRY(key_read(settings->key, &secret, error));
    if (settings->allow)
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
    user_directory_destroy(access->users);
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

// Admits the connection under the user id, or refuses it where that is NULL.
static void send_reply(void *socket, const struct zap_request *request, const char *user_id)
{
    const char *frames[] = {
        "1.0", // the version of ZAP
        request->frames[ZAP_REQUEST_ID],
        user_id ? "200" : "400", // the status code
        "",                      // the status text
        user_id ? user_id : "",  // the user id, which comes back as a message's `user`
        "",                      // metadata
    };
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        bool is_last = i + 1 == COUNT_OF(frames);
        zmq_send(socket, frames[i], strlen(frames[i]), is_last ? 0 : ZMQ_SNDMORE);
    }
}

static enum role listed_role(const struct access *access, const char *key)
{
    enum role role = ROLE_NONE;
    struct error error;
    const char *path = access->settings->allow;
    if (path && role_list_find(ROLE_LIST_OF_KEYS, path, key, &role, &error) != STATUS_OK)
        log_event(access->log, LOG_ERROR, "allow_list_unreadable", 0, "%s", error.message);
    return role;
}

// The user id of a connection is its key, and then the role that the allow list gave it, if any.
struct refusal *access_authenticate(struct access *access, struct arena *arena)
{
    assert(access_uses_keys(access));
    struct zap_request request;
    if (!receive_request(access->zap_socket, &request))
        return NULL;

    struct key key;
    zmq_z85_encode(key.text, (const uint8_t *)request.frames[ZAP_PUBLIC_KEY], CURVE_KEY_BYTES);
    struct caller caller = {0};
    bool is_user = user_directory_find(access->users, arena, CREDENTIAL_KEY, key.text, &caller);
    if (!is_user)
        caller.role = listed_role(access, key.text);
    if (caller.role != ROLE_NONE) {
        const char *role = is_user ? "" : role_name(caller.role);
        send_reply(access->zap_socket, &request, arena_format(arena, "%s%s", key.text, role));
        return NULL;
    }

    send_reply(access->zap_socket, &request, NULL);
    const char *detail = arena_format(arena, "%s from %s", key.text, request.frames[ZAP_ADDRESS]);
    log_event(access->log, LOG_WARNING, "key_refused", 0, "%s", detail);
    struct refusal *refusal = ARENA_NEW(arena, struct refusal);
    *refusal = (struct refusal){.user = caller.name, .operation = "connect", .detail = detail};
    return refusal;
}

void access_log_new_problems(struct access *access)
{
    if (!access->settings)
        return;
    struct arena arena = {0};
    struct access_problems problems =
        access_problems_if_new(&access->watch, &arena, access->settings);
    EACH_IN (problem, problems.items, problems.count)
        log_event(access->log, LOG_WARNING, "access_file_faulty", 0, "%s", *problem);
    arena_clear(&arena);
}

static struct caller caller_of_connection(const struct access *access, struct arena *arena,
                                          const struct message *message)
{
    // With keys, only the threads of the broker's own process come without a user id.
    if (!access_uses_keys(access) || !message->user)
        return (struct caller){.identity = IDENTITY_UNCHECKED, .role = ROLE_ANY};

    assert(strlen(message->user) >= KEY_TEXT_LENGTH);
    const char *key = arena_slice(arena, message->user, KEY_TEXT_LENGTH);
    struct caller caller;
    if (user_directory_find(access->users, arena, CREDENTIAL_KEY, key, &caller))
        return caller;
    return (struct caller){
        .identity = IDENTITY_LISTED,
        .name = caller_name_of_key(arena, key),
        .role = role_from_name(message->user + KEY_TEXT_LENGTH),
    };
}

struct caller access_identify(const struct access *access, struct arena *arena,
                              const struct message *message)
{
    struct caller connection = caller_of_connection(access, arena, message);
    return caller_with_claim(arena, &connection, message->claim);
}
