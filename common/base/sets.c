#include "common/base/sets.h"

#include <stdlib.h>

void ids_add(struct arena *arena, struct ids *ids, uint32_t id)
{
    *ARENA_PUSH(arena, ids->items, ids->count) = id;
}

void ids_add_all(struct arena *arena, struct ids *ids, struct ids more)
{
    EACH_ID (id, more)
        ids_add(arena, ids, id);
}

static int by_value(const void *a, const void *b)
{
    uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

struct ids ids_sorted(struct arena *arena, struct ids ids)
{
    struct ids sorted = {0};
    ids_add_all(arena, &sorted, ids);
    if (!sorted.count)
        return sorted;
    qsort(sorted.items, sorted.count, sizeof *sorted.items, by_value);
    size_t kept = 1;
    for (size_t i = 1; i < sorted.count; i++)
        if (sorted.items[i] != sorted.items[kept - 1])
            sorted.items[kept++] = sorted.items[i];
    return (struct ids){sorted.items, kept};
}

bool ids_has(struct ids sorted, uint32_t id)
{
    return sorted.count && bsearch(&id, sorted.items, sorted.count, sizeof id, by_value);
}

uint32_t *partition_new(struct arena *arena, size_t count)
{
    uint32_t *partition = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        partition[i] = i;
    return partition;
}

uint32_t partition_find(uint32_t *partition, uint32_t member)
{
    while (partition[member] != member)
        member = partition[member] = partition[partition[member]];
    return member;
}

void partition_join(uint32_t *partition, uint32_t a, uint32_t b)
{
    a = partition_find(partition, a);
    b = partition_find(partition, b);
    partition[a > b ? a : b] = a < b ? a : b;
}

struct ids *partition_sets(struct arena *arena, uint32_t *partition, size_t count)
{
    struct ids *sets = ARENA_ARRAY(arena, struct ids, count);
    for (uint32_t i = 0; i < count; i++)
        ids_add(arena, &sets[partition_find(partition, i)], i);
    return sets;
}

static int by_key(const void *a, const void *b)
{
    const struct keyed *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? -1 : 1)
                                     : by_value(&first->id, &second->id);
}

void keyed_sort(struct keyed *items, size_t count)
{
    if (count)
        qsort(items, count, sizeof *items, by_key);
}
