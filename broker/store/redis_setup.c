#include "broker/store/redis_setup.h"

#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>

// XPENDING has its option IDLE from Redis 6.2 on.
enum { LEAST_MAJOR_VERSION = 6, LEAST_MINOR_VERSION = 2 };

static enum status read_info(struct redis_link *link, const char *section, const char **text,
                             struct error *error)
{
    const struct bytes words[] = {bytes_of_text("INFO"), bytes_of_text(section)};
    const redisReply *reply;
    TRY(redis_call(link, words, COUNT_OF(words), &reply, error));
    *text = reply->str ? reply->str : "";
    return STATUS_OK;
}

// Gives what follows the next occurrence of a label, or NULL.
static const char *after_label(const char *text, const char *label)
{
    const char *found = strstr(text, label);
    return found ? found + strlen(label) : NULL;
}

// Gives text that begins with the version and lasts until the next command, or NULL if the server
// does not tell. HELLO is new in Redis 6, and an access list may forbid INFO.
static enum status read_version(struct redis_link *link, const char **version, struct error *error)
{
    const struct bytes words[] = {bytes_of_text("HELLO"), bytes_of_text("2")};
    const redisReply *reply;
    enum status status = redis_call(link, words, COUNT_OF(words), &reply, error);
    if (status == STATUS_OK)
        *version = redis_field(reply, "version")->str;
    if (status != STATUS_IO)
        return status;

    const char *info = "";
    status = read_info(link, "server", &info, error);
    *version = after_label(info, "redis_version:");
    return status == STATUS_IO ? STATUS_OK : status;
}

enum status redis_check_version(struct redis_link *link, struct error *error)
{
    const char *version;
    TRY(read_version(link, &version, error));
    if (!version)
        return STATUS_OK;

    char *end;
    long major = strtol(version, &end, 10);
    long minor = *end == '.' ? strtol(end + 1, NULL, 10) : 0;
    if (major > LEAST_MAJOR_VERSION ||
        (major == LEAST_MAJOR_VERSION && minor >= LEAST_MINOR_VERSION))
        return STATUS_OK;
    return FAIL(error, STATUS_UNSUPPORTED,
                "the store is Redis %ld.%ld, and akin needs %d.%d or later; upgrade Redis", major,
                minor, LEAST_MAJOR_VERSION, LEAST_MINOR_VERSION);
}

// Reads one of the server's settings. The value lasts until the next command.
static enum status read_config(struct redis_link *link, const char *name, const redisReply **value,
                               struct error *error)
{
    const struct bytes words[] = {bytes_of_text("CONFIG"), bytes_of_text("GET"),
                                  bytes_of_text(name)};
    const redisReply *name_and_value;
    TRY(redis_call(link, words, COUNT_OF(words), &name_and_value, error));
    *value = redis_item(name_and_value, 1);
    return STATUS_OK;
}

static enum status list_unsafe_settings(struct redis_link *link, struct arena *arena,
                                        const char ***risks, size_t *count, struct error *error)
{
    static const struct pair safe_settings[] = {
        {.key = "appendonly", .value = "yes"},
        {.key = "appendfsync", .value = "always"},
        {.key = "no-appendfsync-on-rewrite", .value = "no"},
        {.key = "maxmemory-policy", .value = "noeviction"},
    };
    const redisReply *value;
    EACH_IN (safe, safe_settings, COUNT_OF(safe_settings)) {
        TRY(read_config(link, safe->key, &value, error));
        const char *actual = (const char *)redis_bytes(arena, value).data;
        if (strcmp(actual, safe->value) != 0)
            *ARENA_PUSH(arena, *risks, *count) =
                arena_format(arena, "Redis can lose check-ins: %s is %s; set it to %s", safe->key,
                             actual, safe->value);
    }

    if (!redis_link_uses_sentinel(link))
        return STATUS_OK;
    TRY(read_config(link, "min-replicas-to-write", &value, error));
    if (redis_number(value) == 0)
        *ARENA_PUSH(arena, *risks, *count) =
            "Redis can lose check-ins in a failover: min-replicas-to-write is 0; set it to 1";
    return STATUS_OK;
}

// INFO has a line "slave0:ip=10.0.0.2,port=6379,state=online,offset=812,lag=0" for each replica.
static bool has_stalled_replica(const char *info)
{
    long longest_lag = strtol(LONGEST_REPLICA_LAG, NULL, 10);
    for (const char *line = after_label(info, "state=online"); line;
         line = after_label(line, "state=online")) {
        const char *lag = after_label(line, "lag=");
        if (lag && strtol(lag, NULL, 10) > longest_lag)
            return true;
    }
    return false;
}

enum status redis_list_risks(struct redis_link *link, struct arena *arena, const char ***risks,
                             size_t *count, struct error *error)
{
    // The server may have been replaced by an older one since the store was opened.
    enum status status = redis_check_version(link, error);
    if (status == STATUS_UNSUPPORTED)
        *ARENA_PUSH(arena, *risks, *count) = arena_text(arena, error->message);
    else
        TRY(status);

    TRY(list_unsafe_settings(link, arena, risks, count, error));

    const char *info;
    TRY(read_info(link, "replication", &info, error));
    if (has_stalled_replica(info))
        *ARENA_PUSH(arena, *risks, *count) =
            "a replica of Redis has stalled, and lacks the latest check-ins";
    return STATUS_OK;
}
