// Values by key in memory. When they outgrow their room, the least recently used are dropped.
// It belongs to one thread at a time.
#pragma once

#include "common/base/hash.h"

struct lru_cache;

// The capacity is in bytes, and counts each entry's bookkeeping too.
struct lru_cache *lru_cache_new(uint64_t capacity);
void lru_cache_destroy(struct lru_cache *cache);

// Gives a copy of the key's value, which is empty where there is none.
struct bytes lru_cache_get(struct lru_cache *cache, struct arena *arena, struct digest key);

// Sets or replaces the key's value.
void lru_cache_put(struct lru_cache *cache, struct digest key, struct bytes value);
