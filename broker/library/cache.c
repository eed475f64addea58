#include "broker/library/cache.h"

#include "broker/library/lru_cache.h"
#include "broker/store/redis_link.h"
#include "common/base/clock.h"
#include "common/base/memory.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

// The seconds that Redis may take. They are few, since a search can do without the cache.
static const double redis_timeout = 0.25;

// The seconds for which Redis is left alone after a failure, so that not every search waits for it.
static const double pause_after_failure = 2;

// Entries lapse after this many seconds, a day, in case the server is not set up to evict any.
static const char redis_expiry[] = "86400";

#define REDIS_KEY_PREFIX "akin:cache:"

struct cache {
    const char *url;          // of Redis, or NULL
    struct lru_cache *memory; // where there is no URL
    const struct log *log;
    pthread_mutex_t lock; // It guards `memory` and `paused_until`.
    double paused_until;
};

static enum status check_url(const char *url, struct error *error)
{
    struct redis_link *link;
    TRY(redis_link_new(url, redis_timeout, &link, error));
    redis_link_destroy(link);
    return STATUS_OK;
}

enum status cache_new(const char *url, uint64_t size, const struct log *log, struct cache **cache,
                      struct error *error)
{
    if (url)
        TRY(check_url(url, error));

    struct cache *made = NEW(struct cache);
    made->url = url;
    made->log = log;
    if (!url)
        made->memory = lru_cache_new(size);
    pthread_mutex_init(&made->lock, NULL);
    *cache = made;
    return STATUS_OK;
}

void cache_destroy(struct cache *cache)
{
    if (!cache)
        return;
    if (cache->memory)
        lru_cache_destroy(cache->memory);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

void cache_connection_close(struct cache_connection *connection)
{
    redis_link_destroy(connection->link);
    connection->link = NULL;
}

static bool is_paused(struct cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    bool paused = clock_steady() < cache->paused_until;
    pthread_mutex_unlock(&cache->lock);
    return paused;
}

static void pause_redis(struct cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    cache->paused_until = clock_steady() + pause_after_failure;
    pthread_mutex_unlock(&cache->lock);
}

// Sends a command, and gives NULL if Redis is being left alone or does not answer.
static const redisReply *call_redis(struct cache *cache, struct cache_connection *connection,
                                    const struct bytes *words, size_t count)
{
    if (is_paused(cache))
        return NULL;

    struct error error;
    if (!connection->link &&
        redis_link_new(cache->url, redis_timeout, &connection->link, &error) != STATUS_OK)
        return NULL;

    const redisReply *reply;
    if (redis_call(connection->link, words, count, &reply, &error) != STATUS_OK) {
        log_event(cache->log, LOG_WARNING, "cache_failed", 0, "%s", error.message);
        pause_redis(cache);
        return NULL;
    }
    return reply;
}

struct redis_key {
    char text[sizeof REDIS_KEY_PREFIX + sizeof(struct hex_digest)];
};

static struct redis_key redis_key_of(struct digest key)
{
    struct redis_key name;
    snprintf(name.text, sizeof name.text, REDIS_KEY_PREFIX "%s", digest_text(key).hex);
    return name;
}

static struct bytes get_from_redis(struct cache *cache, struct cache_connection *connection,
                                   struct arena *arena, struct digest key)
{
    struct redis_key name = redis_key_of(key);
    const struct bytes words[] = {bytes_of_text("GET"), bytes_of_text(name.text)};
    const redisReply *reply = call_redis(cache, connection, words, COUNT_OF(words));
    if (!reply)
        return (struct bytes){0};
    return redis_bytes(arena, reply);
}

static void put_in_redis(struct cache *cache, struct cache_connection *connection,
                         struct digest key, struct bytes value)
{
    struct redis_key name = redis_key_of(key);
    const struct bytes words[] = {bytes_of_text("SET"), bytes_of_text(name.text), value,
                                  bytes_of_text("EX"), bytes_of_text(redis_expiry)};
    call_redis(cache, connection, words, COUNT_OF(words));
}

struct bytes cache_get(struct cache *cache, struct cache_connection *connection,
                       struct arena *arena, struct digest key)
{
    if (cache->url)
        return get_from_redis(cache, connection, arena, key);

    pthread_mutex_lock(&cache->lock);
    struct bytes value = lru_cache_get(cache->memory, arena, key);
    pthread_mutex_unlock(&cache->lock);
    return value;
}

void cache_put(struct cache *cache, struct cache_connection *connection, struct digest key,
               struct bytes value)
{
    assert(value.size > 0);
    if (cache->url) {
        put_in_redis(cache, connection, key, value);
        return;
    }

    pthread_mutex_lock(&cache->lock);
    lru_cache_put(cache->memory, key, value);
    pthread_mutex_unlock(&cache->lock);
}
