#include "broker/store/redis_link.h"

#include "broker/store/redis_url.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <assert.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

enum { MICROSECONDS_PER_SECOND = 1000000, MICROSECONDS_PER_MILLISECOND = 1000 };

struct redis_link {
    struct arena arena;
    struct redis_url url;
    long timeout_us;
    redisContext *context; // NULL while there is no connection
    redisReply *reply;     // to the last command
};

enum status redis_link_new(const char *url, double timeout, struct redis_link **link,
                           struct error *error)
{
    *link = NEW(struct redis_link);
    (*link)->timeout_us = (long)(timeout * MICROSECONDS_PER_SECOND);
    if (redis_url_parse(&(*link)->arena, url, &(*link)->url))
        return STATUS_OK;

    redis_link_destroy(*link);
    *link = NULL;
    return FAIL(error, STATUS_USAGE,
                "a Redis URL is redis://[:PASSWORD@]HOST:PORT[/DATABASE] or "
                "redis+sentinel://[:PASSWORD@]HOST:PORT,.../NAME[/DATABASE]");
}

static void disconnect(struct redis_link *link)
{
    redisFree(link->context);
    link->context = NULL;
}

void redis_link_destroy(struct redis_link *link)
{
    if (!link)
        return;
    freeReplyObject(link->reply);
    disconnect(link);
    arena_clear(&link->arena);
    free(link);
}

bool redis_link_uses_sentinel(const struct redis_link *link)
{
    return link->url.primary_name != NULL;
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

// Sends one command over the open connection, and leaves its reply in the link.
static enum status send_command(struct redis_link *link, const struct bytes *words, size_t count,
                                struct error *error)
{
    assert(link->context);
    const char **starts = NEW_ARRAY(const char *, count);
    size_t *sizes = NEW_ARRAY(size_t, count);
    for (size_t i = 0; i < count; i++) {
        starts[i] = words[i].size ? (const char *)words[i].data : "";
        sizes[i] = words[i].size;
    }
    redisReply *reply = redisCommandArgv(link->context, (int)count, starts, sizes);
    free(starts);
    free(sizes);

    freeReplyObject(link->reply);
    link->reply = reply;
    if (!reply)
        return FAIL(error, STATUS_UNAVAILABLE, "%s", link->context->errstr);
    if (reply->type == REDIS_REPLY_ERROR) {
        enum status status = status_of_error(reply->str);
        return FAIL(error, status, "%s", reply->str);
    }
    return STATUS_OK;
}

// Replaces the connection with a new one to the address.
static enum status open_socket(struct redis_link *link, struct redis_address address,
                               struct error *error)
{
    struct timeval timeout = {.tv_sec = link->timeout_us / MICROSECONDS_PER_SECOND,
                              .tv_usec = link->timeout_us % MICROSECONDS_PER_SECOND};
    disconnect(link);
    link->context = redisConnectWithTimeout(address.host, address.port, timeout);
    if (!link->context)
        return FAIL(error, STATUS_UNAVAILABLE, "out of memory");
    if (link->context->err)
        return FAIL(error, STATUS_UNAVAILABLE, "%s", link->context->errstr);

    // Child processes must not inherit a connection that has been given the password.
    fcntl(link->context->fd, F_SETFD, FD_CLOEXEC);
    redisSetTimeout(link->context, timeout);
    return STATUS_OK;
}

static enum status authenticate(struct redis_link *link, struct error *error)
{
    if (!link->url.password)
        return STATUS_OK;
    const char *user = link->url.user ? link->url.user : "default";
    const struct bytes words[] = {bytes_of_text("AUTH"), bytes_of_text(user),
                                  bytes_of_text(link->url.password)};
    return send_command(link, words, COUNT_OF(words), error);
}

static enum status select_database(struct redis_link *link, struct error *error)
{
    if (!link->url.database)
        return STATUS_OK;
    const struct bytes words[] = {bytes_of_text("SELECT"), bytes_of_text(link->url.database)};
    return send_command(link, words, COUNT_OF(words), error);
}

static enum status connect_to_server(struct redis_link *link, struct redis_address address,
                                     struct error *error)
{
    TRY(open_socket(link, address, error));
    TRY(authenticate(link, error));
    return select_database(link, error);
}

// The address that a Sentinel gives may be out of date, so the server is asked too.
static enum status check_is_primary(struct redis_link *link, struct error *error)
{
    const struct bytes words[] = {bytes_of_text("ROLE")};
    TRY(send_command(link, words, COUNT_OF(words), error));
    if (!text_equal(redis_item(link->reply, 0)->str, "master"))
        return FAIL(error, STATUS_UNAVAILABLE, "a failover is under way");
    return STATUS_OK;
}

// Asks a Sentinel where the primary is. The host points into the link's reply, and so lasts only
// until the next command.
static enum status find_primary(struct redis_link *link, struct redis_address sentinel,
                                struct redis_address *primary, struct error *error)
{
    TRY(open_socket(link, sentinel, error));

    // A Sentinel need not have the primary's password, so that is given only when it is asked for.
    const struct bytes words[] = {bytes_of_text("SENTINEL"),
                                  bytes_of_text("GET-MASTER-ADDR-BY-NAME"),
                                  bytes_of_text(link->url.primary_name)};
    enum status status = send_command(link, words, COUNT_OF(words), error);
    if (status == STATUS_DENIED && authenticate(link, error) == STATUS_OK)
        status = send_command(link, words, COUNT_OF(words), error);
    TRY(status);

    primary->host = redis_item(link->reply, 0)->str;
    primary->port = (int)redis_number(redis_item(link->reply, 1));
    if (!primary->host)
        return FAIL(error, STATUS_UNAVAILABLE, "Sentinel knows no primary named %s",
                    link->url.primary_name);
    return STATUS_OK;
}

// Connects by way of one of the URL's addresses.
static enum status connect_through(struct redis_link *link, struct redis_address address,
                                   struct error *error)
{
    if (!redis_link_uses_sentinel(link))
        return connect_to_server(link, address, error);

    struct redis_address primary;
    TRY(find_primary(link, address, &primary, error));
    TRY(connect_to_server(link, primary, error));
    return check_is_primary(link, error);
}

// Tries each address in turn. If all fail, the error is that of the last.
static enum status reconnect(struct redis_link *link, struct error *error)
{
    enum status status = STATUS_UNAVAILABLE;
    for (size_t i = 0; i < link->url.address_count && status != STATUS_OK; i++)
        status = connect_through(link, link->url.addresses[i], error);
    if (status != STATUS_OK)
        disconnect(link);
    return status;
}

static enum status send_with_retry(struct redis_link *link, const struct bytes *words, size_t count,
                                   struct error *error)
{
    if (link->context) {
        enum status status = send_command(link, words, count, error);
        if (status != STATUS_UNAVAILABLE)
            return status;
    }
    TRY(reconnect(link, error));
    return send_command(link, words, count, error);
}

enum status redis_call(struct redis_link *link, const struct bytes *words, size_t count,
                       const redisReply **reply, struct error *error)
{
    enum status status = send_with_retry(link, words, count, error);
    // hiredis can't use a context again after an I/O error, and the primary may have moved.
    if (status == STATUS_UNAVAILABLE)
        disconnect(link);
    if (status != STATUS_OK)
        error_wrap(error, "%s", link->url.label);
    *reply = link->reply;
    return status;
}

enum status redis_await_replica(struct redis_link *link, struct error *error)
{
    assert(link->context);
    // Redis gets half of the timeout, so that it gives up before the socket does.
    long wait_ms = link->timeout_us / MICROSECONDS_PER_MILLISECOND / 2;

    // This avoids redis_call, whose new connection would know nothing of the writes.
    redisReply *reply = redisCommand(link->context, "WAIT 1 %ld", wait_ms);
    bool confirmed = reply && reply->type == REDIS_REPLY_INTEGER && reply->integer >= 1;
    freeReplyObject(reply);
    if (confirmed)
        return STATUS_OK;

    disconnect(link);
    return FAIL(error, STATUS_UNAVAILABLE, "%s: no replica confirmed the write", link->url.label);
}

const redisReply *redis_item(const redisReply *reply, size_t index)
{
    static const redisReply nil = {.type = REDIS_REPLY_NIL};
    if (!reply || index >= reply->elements)
        return &nil;
    return reply->element[index];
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
