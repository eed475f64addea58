// A cache of values by key, in this process's memory or in a Redis that brokers share. It may
// forget anything, and it never fails: a Redis that does not answer is left alone for a while, and
// searches go on without it. Any number of threads may use it at once.
#pragma once

#include "common/base/hash.h"
#include "common/base/log.h"

struct cache;

// One thread's connection to the cache's Redis. Zeroed, it is ready, and connects when first used.
struct cache_connection {
    struct redis_link *link;
};

// Without a URL the cache is in memory, and keeps within `size` bytes. The URL and the log must
// outlast it.
enum status cache_new(const char *url, uint64_t size, const struct log *log, struct cache **cache,
                      struct error *error);

// The cache may be NULL.
void cache_destroy(struct cache *cache);
void cache_connection_close(struct cache_connection *connection);

// Gives a copy of the key's value, which is empty where the cache has none.
struct bytes cache_get(struct cache *cache, struct cache_connection *connection,
                       struct arena *arena, struct digest key);

// Sets or replaces the key's value, which must not be empty.
void cache_put(struct cache *cache, struct cache_connection *connection, struct digest key,
               struct bytes value);
