// Values by key, in memory or in Redis. It may forget anything, and never fails: a dead Redis is
// left alone for a while, and searches go on without it. Safe on any number of threads.
#pragma once

#include "common/base/hash.h"
#include "common/base/log.h"

struct cache;

// One thread's connection. Zeroed, it is ready.
struct cache_line {
    struct redis_link *link;
};

// In memory, within `size` bytes, where there is no URL.
enum status cache_new(const char *url, uint64_t size, const struct log *log, struct cache **cache,
                      struct error *error);
void cache_destroy(struct cache *cache);
void cache_line_close(struct cache_line *line);

// Empty where there is none.
struct bytes cache_get(struct cache *cache, struct cache_line *line, struct arena *arena,
                       struct digest key);
void cache_put(struct cache *cache, struct cache_line *line, struct digest key, struct bytes value);
