#include "common/model/shards.h"

#include <string.h>

SCHEMA(shards, SCHEMA_ROW, FIELD_ARRAY(shards, bits));

unsigned shard_of(const char *name)
{
    return (unsigned)(quick_hash(name, strlen(name), 0) % SHARD_COUNT);
}

struct shards shards_all(void)
{
    struct shards all;
    memset(all.bits, UINT8_MAX, sizeof all.bits);
    return all;
}

struct shards shards_union(struct shards a, struct shards b)
{
    for (size_t i = 0; i < sizeof a.bits; i++)
        a.bits[i] |= b.bits[i];
    return a;
}

struct shards shards_intersection(struct shards a, struct shards b)
{
    for (size_t i = 0; i < sizeof a.bits; i++)
        a.bits[i] &= b.bits[i];
    return a;
}

struct shards shards_without(struct shards a, struct shards b)
{
    for (size_t i = 0; i < sizeof a.bits; i++)
        a.bits[i] &= (uint8_t)~b.bits[i];
    return a;
}

unsigned shards_count(struct shards shards)
{
    unsigned count = 0;
    for (size_t i = 0; i < sizeof shards.bits; i++)
        count += (unsigned)__builtin_popcount(shards.bits[i]);
    return count;
}

bool shards_equal(struct shards a, struct shards b)
{
    return memcmp(a.bits, b.bits, sizeof a.bits) == 0;
}
