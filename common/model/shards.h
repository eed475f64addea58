// A part belongs to one of 256 shards by the hash of its name. That is part of the stored format.
#pragma once

#include "common/codec/schema.h"

enum { SHARD_COUNT = 256 };

struct shards {
    uint8_t bits[SHARD_COUNT / 8];
};

extern const struct schema shards_schema;

unsigned shard_of(const char *name);

struct shards shards_all(void);
struct shards shards_union(struct shards a, struct shards b);
struct shards shards_common(struct shards a, struct shards b);
struct shards shards_without(struct shards a, struct shards b);
unsigned shards_count(struct shards shards);
bool shards_equal(struct shards a, struct shards b);

static inline bool shards_has(const struct shards *shards, unsigned shard)
{
    return shards->bits[shard / 8] >> (shard % 8) & 1;
}

static inline void shards_add(struct shards *shards, unsigned shard)
{
    shards->bits[shard / 8] |= (uint8_t)(1U << (shard % 8));
}
