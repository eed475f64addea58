#include "broker/store/redis_connection.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <assert.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

enum { MICROSECONDS_PER_SECOND = 1000000 };

enum status redis_connect(struct redis_connection *connection, struct redis_address address,
                          double timeout, struct error *error)
{
    long microseconds = (long)(timeout * MICROSECONDS_PER_SECOND);
    struct timeval limit = {.tv_sec = microseconds / MICROSECONDS_PER_SECOND,
                            .tv_usec = microseconds % MICROSECONDS_PER_SECOND};
    redis_disconnect(connection);
    connection->context = redisConnectWithTimeout(address.host, address.port, limit);
    if (!connection->context)
        return FAIL(error, STATUS_UNAVAILABLE, "out of memory");
    if (connection->context->err) {
        error_set(error, STATUS_UNAVAILABLE, "%s", connection->context->errstr);
        redis_disconnect(connection);
        return STATUS_UNAVAILABLE;
    }

    // Child processes must not inherit a connection that has been given the password.
    fcntl(connection->context->fd, F_SETFD, FD_CLOEXEC);
    redisSetTimeout(connection->context, limit);
    return STATUS_OK;
}

void redis_disconnect(struct redis_connection *connection)
{
    redisFree(connection->context);
    freeReplyObject(connection->reply);
    *connection = (struct redis_connection){0};
}

// Gives the status for one of Redis's error messages.
static enum status status_of_error(const char *message)
{
    if (text_starts_with(message, "NOAUTH") || text_starts_with(message, "WRONGPASS"))
        return STATUS_DENIED;

    // These end once Redis has loaded its data, failed over, found its replicas again or finished a
    // long script. They are looked for anywhere, since a script's error can have other text first.
    static const char *const transient[] = {"LOADING", "READONLY", "NOREPLICAS", "MASTERDOWN",
                                            "BUSY "};
    for (size_t i = 0; i < COUNT_OF(transient); i++)
        if (strstr(message, transient[i]))
            return STATUS_UNAVAILABLE;
    return STATUS_IO;
}

enum status redis_send(struct redis_connection *connection, const struct bytes *words, size_t count,
                       struct error *error)
{
    assert(connection->context);
    const char **starts = NEW_ARRAY(const char *, count);
    size_t *sizes = NEW_ARRAY(size_t, count);
    for (size_t i = 0; i < count; i++) {
        starts[i] = words[i].size ? (const char *)words[i].data : "";
        sizes[i] = words[i].size;
    }
    redisReply *reply = redisCommandArgv(connection->context, (int)count, starts, sizes);
    free(starts);
    free(sizes);

    freeReplyObject(connection->reply);
    connection->reply = reply;
    if (!reply)
        return FAIL(error, STATUS_UNAVAILABLE, "%s", connection->context->errstr);
    if (reply->type == REDIS_REPLY_ERROR) {
        enum status status = status_of_error(reply->str);
        return FAIL(error, status, "%s", reply->str);
    }
    return STATUS_OK;
}

enum status redis_authenticate(struct redis_connection *connection, const struct redis_url *url,
                               struct error *error)
{
    if (!url->password)
        return STATUS_OK;
    const char *user = url->user ? url->user : "default";
    const struct bytes words[] = {bytes_of_text("AUTH"), bytes_of_text(user),
                                  bytes_of_text(url->password)};
    return redis_send(connection, words, COUNT_OF(words), error);
}

const redisReply *redis_item(const redisReply *reply, size_t index)
{
    static const redisReply nil = {.type = REDIS_REPLY_NIL};
    if (!reply || index >= reply->elements)
        return &nil;
    return reply->element[index];
}

const redisReply *redis_field(const redisReply *reply, const char *name)
{
    size_t index = 0;
    while (index < reply->elements && !text_equal(reply->element[index]->str, name))
        index += 2;
    return redis_item(reply, index + 1);
}

struct bytes redis_bytes(struct arena *arena, const redisReply *reply)
{
    struct bytes text = {.data = (const uint8_t *)reply->str, .size = reply->str ? reply->len : 0};
    return bytes_copy(arena, text);
}

uint64_t redis_number(const redisReply *reply)
{
    if (reply->str)
        return strtoull(reply->str, NULL, 10);
    return (uint64_t)reply->integer;
}
