// A library is divided into shards, which are what a broker places on its workers. A part belongs
// to one of them by the hash of its name. That rule and their number are part of the stored format.
#pragma once

#include "common/codec/schema.h"

#include <limits.h>

enum { SHARD_COUNT = 256 };

// A set of shards, with one bit for each. Zeroed, it is empty.
struct shards {
    uint8_t bits[SHARD_COUNT / CHAR_BIT];
};

extern const struct schema shards_schema;

// The shard of the part with this name.
unsigned shard_of(const char *name);

// The set of all shards.
struct shards shards_all(void);

// Those in either set; those in both; and those in `a` but not in `b`.
struct shards shards_union(struct shards a, struct shards b);
struct shards shards_intersection(struct shards a, struct shards b);
struct shards shards_without(struct shards a, struct shards b);

unsigned shards_count(struct shards shards);
bool shards_equal(struct shards a, struct shards b);

static inline bool shards_has(const struct shards *shards, unsigned shard)
{
    return (shards->bits[shard / CHAR_BIT] >> (shard % CHAR_BIT)) & 1;
}

static inline void shards_add(struct shards *shards, unsigned shard)
{
    shards->bits[shard / CHAR_BIT] |= (uint8_t)(1U << (shard % CHAR_BIT));
}
