#include "broker/store/redis_link.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

struct address {
    const char *host;
    int port;
};

struct redis_link {
    struct arena arena;
    const char *label, *user, *password, *database;
    const char *primary; // its name, where the addresses are those of Sentinels
    struct address *addresses;
    size_t address_count;
    struct timeval timeout;
    redisContext *context;
    redisReply *reply;
};

static const char *percent_decoded(struct arena *arena, const char *text, size_t length)
{
    char *plain = arena_slice(arena, text, length), *to = plain;
    for (const char *from = plain; *from; to++) {
        bool escape =
            *from == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2]);
        *to = (char)(escape ? strtol((char[]){from[1], from[2], 0}, NULL, 16) : *from);
        from += escape ? 3 : 1;
    }
    *to = '\0';
    return plain;
}

static bool parse_address(struct redis_link *link, const char *text)
{
    bool bracketed = text[0] == '[';
    size_t length = strcspn(text + bracketed, bracketed ? "]" : ":");
    const char *rest = text + bracketed + length;
    rest += bracketed && *rest;
    uint64_t port = link->primary ? 26379 : 6379;
    if (!length ||
        (*rest && (*rest != ':' || !text_to_whole(rest + 1, &port) || port > UINT16_MAX)))
        return false;
    *ARENA_PUSH(&link->arena, link->addresses, link->address_count) =
        (struct address){arena_slice(&link->arena, text + bracketed, length), (int)port};
    return true;
}

static bool parse_url(struct redis_link *link, const char *url)
{
    struct arena *arena = &link->arena;
    bool sentinel = text_starts_with(url, "redis+sentinel://");
    if (!sentinel && !text_starts_with(url, "redis://"))
        return false;
    const char *rest = strstr(url, "://") + 3, *at = strrchr(rest, '@');
    if (at) {
        const char *colon = memchr(rest, ':', (size_t)(at - rest));
        if (colon && colon > rest)
            link->user = percent_decoded(arena, rest, (size_t)(colon - rest));
        rest = colon ? colon + 1 : rest;
        link->password = percent_decoded(arena, rest, (size_t)(at - rest));
        rest = at + 1;
    }
    link->label = arena_format(arena, "Redis at %s", rest);

    const char **steps, **hosts;
    size_t count = text_split(arena, rest, "/", &steps), needed = sentinel ? 2 : 1;
    if (count != needed && count != needed + 1)
        return false;
    link->primary = sentinel ? steps[1] : NULL;
    link->database = count > needed ? steps[needed] : NULL;
    size_t host_count = text_split(arena, steps[0], ",", &hosts);
    for (size_t i = 0; i < host_count; i++)
        if (!parse_address(link, hosts[i]))
            return false;
    return host_count == 1 || (sentinel && host_count);
}

enum status redis_link_new(const char *url, double timeout, struct redis_link **link,
                           struct error *error)
{
    *link = NEW(struct redis_link);
    long micros = (long)(timeout * 1e6);
    (*link)->timeout = (struct timeval){micros / 1000000, micros % 1000000};
    if (parse_url(*link, url))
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
    return link->primary != NULL;
}

// Refusals that pass once Redis has loaded its data, failed over or found its replicas again.
static bool is_passing(const char *refusal)
{
    static const char *const words[] = {"LOADING", "READONLY", "NOREPLICAS", "MASTERDOWN", "BUSY "};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strstr(refusal, words[i]))
            return true;
    return false;
}

static enum status exchange(struct redis_link *link, const struct bytes *words, size_t count,
                            struct error *error)
{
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
    if (reply->type != REDIS_REPLY_ERROR)
        return STATUS_OK;
    if (text_starts_with(reply->str, "NOAUTH") || text_starts_with(reply->str, "WRONGPASS"))
        return FAIL(error, STATUS_DENIED, "%s", reply->str);
    return is_passing(reply->str) ? FAIL(error, STATUS_UNAVAILABLE, "%s", reply->str)
                                  : FAIL(error, STATUS_IO, "%s", reply->str);
}

static enum status dial(struct redis_link *link, struct address address, struct error *error)
{
    disconnect(link);
    link->context = redisConnectWithTimeout(address.host, address.port, link->timeout);
    if (!link->context || link->context->err)
        return FAIL(error, STATUS_UNAVAILABLE, "%s",
                    link->context ? link->context->errstr : "out of memory");
    fcntl(link->context->fd, F_SETFD, FD_CLOEXEC);
    redisSetTimeout(link->context, link->timeout);
    return STATUS_OK;
}

static enum status authenticate(struct redis_link *link, struct error *error)
{
    if (!link->password)
        return STATUS_OK;
    const struct bytes words[] = {WORD("AUTH"), WORD(link->user ? link->user : "default"),
                                  WORD(link->password)};
    return exchange(link, words, COUNT_OF(words), error);
}

static enum status greet(struct redis_link *link, struct address address, struct error *error)
{
    TRY(dial(link, address, error));
    TRY(authenticate(link, error));
    if (link->database)
        TRY(exchange(link, (struct bytes[]){WORD("SELECT"), WORD(link->database)}, 2, error));
    if (!link->primary)
        return STATUS_OK;
    TRY(exchange(link, (struct bytes[]){WORD("ROLE")}, 1, error));
    if (!text_equal(redis_item(link->reply, 0)->str, "master"))
        return FAIL(error, STATUS_UNAVAILABLE, "a failover is under way");
    return STATUS_OK;
}

static enum status greet_through(struct redis_link *link, struct address sentinel,
                                 struct error *error)
{
    const struct bytes question[] = {WORD("SENTINEL"), WORD("GET-MASTER-ADDR-BY-NAME"),
                                     WORD(link->primary)};
    TRY(dial(link, sentinel, error));
    enum status status = exchange(link, question, COUNT_OF(question), error);
    if (status == STATUS_DENIED && authenticate(link, error) == STATUS_OK)
        status = exchange(link, question, COUNT_OF(question), error);
    TRY(status);
    if (!redis_item(link->reply, 0)->str)
        return FAIL(error, STATUS_UNAVAILABLE, "Sentinel knows no primary named %s", link->primary);
    // The reply that holds the host lasts until the dialling is done.
    struct address primary = {redis_item(link->reply, 0)->str,
                              (int)redis_number(redis_item(link->reply, 1))};
    return greet(link, primary, error);
}

static enum status connect_link(struct redis_link *link, struct error *error)
{
    enum status status = STATUS_UNAVAILABLE;
    for (size_t i = 0; i < link->address_count && status != STATUS_OK; i++)
        status = (link->primary ? greet_through : greet)(link, link->addresses[i], error);
    if (status != STATUS_OK)
        disconnect(link);
    return status;
}

enum status redis_call(struct redis_link *link, const struct bytes *words, size_t count,
                       const redisReply **reply, struct error *error)
{
    enum status status = link->context ? exchange(link, words, count, error) : STATUS_UNAVAILABLE;
    if (status == STATUS_UNAVAILABLE && (status = connect_link(link, error)) == STATUS_OK)
        status = exchange(link, words, count, error);
    if (status == STATUS_UNAVAILABLE)
        disconnect(link);
    if (status != STATUS_OK)
        error_wrap(error, "%s", link->label);
    *reply = link->reply;
    return status;
}

enum status redis_await_replica(struct redis_link *link, struct error *error)
{
    // Not through redis_call: a new connection would know nothing of the writes.
    long patience_ms = (link->timeout.tv_sec * 1000 + link->timeout.tv_usec / 1000) / 2;
    redisReply *reply = redisCommand(link->context, "WAIT 1 %ld", patience_ms);
    bool copied = reply && reply->type == REDIS_REPLY_INTEGER && reply->integer >= 1;
    freeReplyObject(reply);
    if (copied)
        return STATUS_OK;
    disconnect(link);
    return FAIL(error, STATUS_UNAVAILABLE, "%s: no replica confirmed the write", link->label);
}

const redisReply *redis_item(const redisReply *reply, size_t index)
{
    static const redisReply absent = {.type = REDIS_REPLY_NIL};
    return reply && index < reply->elements ? reply->element[index] : &absent;
}

struct bytes redis_bytes(struct arena *arena, const redisReply *reply)
{
    return bytes_copy(arena,
                      (struct bytes){(const uint8_t *)reply->str, reply->str ? reply->len : 0});
}

uint64_t redis_number(const redisReply *reply)
{
    // A stream's id, such as "12-0", reads as its first half.
    return reply->str ? strtoull(reply->str, NULL, 10) : (uint64_t)reply->integer;
}
