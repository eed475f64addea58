#include "broker/library/cache.h"

#include "broker/store/redis_link.h"
#include "common/base/clock.h"
#include "common/base/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

enum { BUCKETS = 1 << 14 };

static const double redis_timeout = 0.25, rest_after_failure = 2;

struct entry {
    LIST_ENTRY(entry) in_bucket;
    TAILQ_ENTRY(entry) by_age;
    struct digest key;
    size_t size;
    uint8_t value[];
};

struct cache {
    const char *url;
    const struct log *log;
    pthread_mutex_t lock;
    double resting_until;
    uint64_t size, used;
    TAILQ_HEAD(, entry) oldest_first;
    LIST_HEAD(chain, entry) buckets[BUCKETS];
};

enum status cache_new(const char *url, uint64_t size, const struct log *log, struct cache **cache,
                      struct error *error)
{
    struct redis_link *trial = NULL;
    if (url)
        TRY(redis_link_new(url, redis_timeout, &trial, error));
    redis_link_destroy(trial);
    *cache = NEW(struct cache);
    (*cache)->url = url;
    (*cache)->log = log;
    (*cache)->size = size;
    TAILQ_INIT(&(*cache)->oldest_first);
    pthread_mutex_init(&(*cache)->lock, NULL);
    return STATUS_OK;
}

static void evict(struct cache *cache, struct entry *entry)
{
    LIST_REMOVE(entry, in_bucket);
    TAILQ_REMOVE(&cache->oldest_first, entry, by_age);
    cache->used -= sizeof *entry + entry->size;
    free(entry);
}

static void shrink_to(struct cache *cache, uint64_t size)
{
    for (struct entry *entry = TAILQ_FIRST(&cache->oldest_first), *next;
         entry && cache->used > size; entry = next) {
        next = TAILQ_NEXT(entry, by_age);
        evict(cache, entry);
    }
}

void cache_destroy(struct cache *cache)
{
    if (!cache)
        return;
    shrink_to(cache, 0);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

void cache_line_close(struct cache_line *line)
{
    redis_link_destroy(line->link);
    line->link = NULL;
}

static struct chain *bucket_of(struct cache *cache, struct digest key)
{
    return &cache->buckets[(key.bytes[0] << 8 | key.bytes[1]) % BUCKETS];
}

static struct entry *find(struct cache *cache, struct digest key)
{
    struct entry *entry = LIST_FIRST(bucket_of(cache, key));
    while (entry && !digest_equal(entry->key, key))
        entry = LIST_NEXT(entry, in_bucket);
    return entry;
}

// Sets the value, or where it is empty gets it. NULL where Redis did not answer.
static const redisReply *ask_redis(struct cache *cache, struct cache_line *line, struct digest key,
                                   struct bytes value)
{
    pthread_mutex_lock(&cache->lock);
    bool resting = clock_steady() < cache->resting_until;
    pthread_mutex_unlock(&cache->lock);
    struct error error;
    if (resting || (!line->link && redis_link_new(cache->url, redis_timeout, &line->link, &error)))
        return NULL;

    char name[96];
    snprintf(name, sizeof name, "akin:cache:%s", digest_text(key).hex);
    // Entries lapse after a day, in case the server is not set up to evict.
    const struct bytes words[] = {WORD(value.size ? "SET" : "GET"), WORD(name), value, WORD("EX"),
                                  WORD("86400")};
    const redisReply *reply;
    if (redis_call(line->link, words, value.size ? COUNT_OF(words) : 2, &reply, &error) ==
        STATUS_OK)
        return reply;
    log_event(cache->log, LOG_WARNING, "cache_failed", 0, "%s", error.message);
    pthread_mutex_lock(&cache->lock);
    cache->resting_until = clock_steady() + rest_after_failure;
    pthread_mutex_unlock(&cache->lock);
    return NULL;
}

struct bytes cache_get(struct cache *cache, struct cache_line *line, struct arena *arena,
                       struct digest key)
{
    struct bytes value = {0};
    if (cache->url) {
        const redisReply *reply = ask_redis(cache, line, key, value);
        return reply ? redis_bytes(arena, reply) : value;
    }
    pthread_mutex_lock(&cache->lock);
    struct entry *entry = find(cache, key);
    if (entry) {
        value = bytes_copy(arena, (struct bytes){entry->value, entry->size});
        TAILQ_REMOVE(&cache->oldest_first, entry, by_age);
        TAILQ_INSERT_TAIL(&cache->oldest_first, entry, by_age);
    }
    pthread_mutex_unlock(&cache->lock);
    return value;
}

void cache_put(struct cache *cache, struct cache_line *line, struct digest key, struct bytes value)
{
    if (cache->url) {
        ask_redis(cache, line, key, value);
        return;
    }
    struct entry *entry = memory_zeroed(1, sizeof *entry + value.size);
    entry->key = key;
    entry->size = value.size;
    memcpy(entry->value, value.data, value.size);
    pthread_mutex_lock(&cache->lock);
    struct entry *old = find(cache, key);
    LIST_INSERT_HEAD(bucket_of(cache, key), entry, in_bucket);
    TAILQ_INSERT_TAIL(&cache->oldest_first, entry, by_age);
    cache->used += sizeof *entry + value.size;
    if (old)
        evict(cache, old);
    shrink_to(cache, cache->size);
    pthread_mutex_unlock(&cache->lock);
}
