// Each entry is in two lists: the chain of its bucket in a hash table, and a queue of all entries
// in the order of their last use. So finding, using and evicting one each take constant time.
#include "broker/library/lru_cache.h"

#include "common/base/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

// The table never grows. This many buckets keep the chains short up to some 100,000 entries.
enum { HASH_BUCKETS = 1 << 14 };

struct entry {
    LIST_ENTRY(entry) in_bucket;
    TAILQ_ENTRY(entry) in_use_order;
    struct digest key;
    size_t size;
    uint8_t value[];
};

struct lru_cache {
    uint64_t capacity, used; // in bytes
    TAILQ_HEAD(, entry) least_recent_first;
    LIST_HEAD(chain, entry) buckets[HASH_BUCKETS];
};

struct lru_cache *lru_cache_new(uint64_t capacity)
{
    struct lru_cache *cache = NEW(struct lru_cache);
    cache->capacity = capacity;
    TAILQ_INIT(&cache->least_recent_first);
    return cache;
}

static void evict(struct lru_cache *cache, struct entry *entry)
{
    LIST_REMOVE(entry, in_bucket);
    TAILQ_REMOVE(&cache->least_recent_first, entry, in_use_order);
    cache->used -= sizeof *entry + entry->size;
    free(entry);
}

static void shrink_to(struct lru_cache *cache, uint64_t size)
{
    struct entry *entry = TAILQ_FIRST(&cache->least_recent_first);
    while (entry && cache->used > size) {
        struct entry *next = TAILQ_NEXT(entry, in_use_order);
        evict(cache, entry);
        entry = next;
    }
}

void lru_cache_destroy(struct lru_cache *cache)
{
    shrink_to(cache, 0);
    free(cache);
}

// A key is a hash already, so its first two bytes can pick the bucket.
static struct chain *bucket_of(struct lru_cache *cache, struct digest key)
{
    return &cache->buckets[(key.bytes[0] << CHAR_BIT | key.bytes[1]) % HASH_BUCKETS];
}

static struct entry *find(struct lru_cache *cache, struct digest key)
{
    struct entry *entry = LIST_FIRST(bucket_of(cache, key));
    while (entry && !digest_equal(entry->key, key))
        entry = LIST_NEXT(entry, in_bucket);
    return entry;
}

struct bytes lru_cache_get(struct lru_cache *cache, struct arena *arena, struct digest key)
{
    struct entry *entry = find(cache, key);
    if (!entry)
        return (struct bytes){0};

    TAILQ_REMOVE(&cache->least_recent_first, entry, in_use_order);
    TAILQ_INSERT_TAIL(&cache->least_recent_first, entry, in_use_order);
    return bytes_copy(arena, (struct bytes){.data = entry->value, .size = entry->size});
}

void lru_cache_put(struct lru_cache *cache, struct digest key, struct bytes value)
{
    struct entry *replaced = find(cache, key);

    struct entry *entry = memory_zeroed(1, sizeof *entry + value.size);
    entry->key = key;
    entry->size = value.size;
    memcpy(entry->value, value.data, value.size);
    LIST_INSERT_HEAD(bucket_of(cache, key), entry, in_bucket);
    TAILQ_INSERT_TAIL(&cache->least_recent_first, entry, in_use_order);
    cache->used += sizeof *entry + value.size;

    if (replaced)
        evict(cache, replaced);
    shrink_to(cache, cache->capacity);
}
