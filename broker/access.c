#include "broker/access.h"

#include "common/base/file.h"

#include <string.h>
#include <zmq.h>

static const char *const role_names[] = {"reader", "writer", "worker", NULL};

// Each line of the list is `ROLE KEY`, then any remark. `role` stays NULL for a key not on it.
static enum status find_role(struct arena *arena, const char *path, const char *key,
                             const char **role, struct error *error)
{
    struct bytes content;
    const char **lines, **words;
    TRY(file_read(arena, path, &content, error));
    for (size_t i = 0, count = text_split(arena, (const char *)content.data, "\r\n", &lines);
         i < count; i++) {
        struct key listed;
        size_t length = text_split(arena, lines[i], " \t", &words);
        if (length == 0 || words[0][0] == '#')
            continue;
        if (length < 2 || text_choice(words[0], role_names) < 0 || !key_parse(words[1], &listed))
            return FAIL(error, STATUS_INVALID,
                        "%s: expected reader, writer or worker and a key, not '%s'", path,
                        lines[i]);
        if (strcmp(listed.text, key) == 0)
            *role = words[0];
    }
    return STATUS_OK;
}

enum status access_open(struct access *access, const struct settings *settings,
                        const struct log *log, void *context, void *router, struct error *error)
{
    *access = (struct access){.allow = settings->allow, .log = log};
    if (!settings->key && !settings->allow)
        return STATUS_OK;
    // CURVE alone would admit anyone who knows the broker's public key.
    if (!settings->key || !settings->allow)
        return FAIL(error, STATUS_USAGE, "--key and --allow go together");
    struct key secret;
    struct arena arena = {0};
    const char *role = NULL;
    TRY(key_read(settings->key, &secret, error));
    enum status status = find_role(&arena, settings->allow, "", &role, error);
    arena_clear(&arena);
    TRY(status);
    int on = 1;
    access->socket = wire_socket(context, ZMQ_REP);
    if (zmq_bind(access->socket, "inproc://zeromq.zap.01") != 0 ||
        zmq_setsockopt(router, ZMQ_CURVE_SERVER, &on, sizeof on) != 0 ||
        zmq_setsockopt(router, ZMQ_CURVE_SECRETKEY, secret.text, sizeof secret.text) != 0)
        return FAIL(error, STATUS_UNSUPPORTED, "this ZeroMQ can't use keys: %s",
                    zmq_strerror(zmq_errno()));
    return STATUS_OK;
}

void access_close(struct access *access)
{
    if (access->socket)
        zmq_close(access->socket);
}

void access_admit(struct access *access)
{
    // The frames of a request in ZeroMQ's RFC 27.
    enum { VERSION, ID, DOMAIN, ADDRESS, IDENTITY, MECHANISM, KEY, FRAME_COUNT };
    char frames[FRAME_COUNT + 1][256] = {0};
    int more = 1;
    for (size_t i = 0, size = sizeof more; more; i += i < FRAME_COUNT) {
        if (zmq_recv(access->socket, frames[i], sizeof frames[i] - 1, ZMQ_DONTWAIT) < 0)
            return;
        zmq_getsockopt(access->socket, ZMQ_RCVMORE, &more, &size);
    }
    struct key key;
    struct arena arena = {0};
    struct error error;
    const char *role = NULL;
    zmq_z85_encode(key.text, (const uint8_t *)frames[KEY], 32);
    if (find_role(&arena, access->allow, key.text, &role, &error) != STATUS_OK) {
        log_event(access->log, LOG_ERROR, "allow_list_unreadable", 0, "%s", error.message);
        role = NULL;
    } else if (!role) {
        log_event(access->log, LOG_WARNING, "key_refused", 0, "%s from %s", key.text,
                  frames[ADDRESS]);
    }
    const char *reply[] = {"1.0", frames[ID], role ? "200" : "400", "", role ? role : "", ""};
    for (size_t i = 0; i < COUNT_OF(reply); i++)
        zmq_send(access->socket, reply[i], strlen(reply[i]),
                 i + 1 < COUNT_OF(reply) ? ZMQ_SNDMORE : 0);
    arena_clear(&arena);
}

enum role access_role(const struct message *message)
{
    // With keys, only the broker's own threads come without a role.
    int role = message->user ? text_choice(message->user, role_names) : -1;
    return role < 0 ? ROLE_ANY : 1 << role;
}
