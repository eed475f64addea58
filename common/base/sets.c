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
    uint32_t first = *(const uint32_t *)a;
    uint32_t second = *(const uint32_t *)b;
    if (first == second)
        return 0;
    return first < second ? -1 : 1;
}

struct ids ids_sorted(struct arena *arena, struct ids ids)
{
    struct ids sorted = {0};
    ids_add_all(arena, &sorted, ids);
    if (sorted.count == 0)
        return sorted;
    qsort(sorted.items, sorted.count, sizeof *sorted.items, by_value);

    size_t kept = 1;
    for (size_t i = 1; i < sorted.count; i++)
        if (sorted.items[i] != sorted.items[kept - 1])
            sorted.items[kept++] = sorted.items[i];
    sorted.count = kept;
    return sorted;
}

bool ids_has(struct ids sorted, uint32_t id)
{
    return sorted.count > 0 && bsearch(&id, sorted.items, sorted.count, sizeof id, by_value);
}

// A partition is a forest with a tree for each set. The array holds the parent of each number, and
// a root is its own parent.
uint32_t *partition_new(struct arena *arena, size_t count)
{
    uint32_t *partition = ARENA_ARRAY(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        partition[i] = i;
    return partition;
}

uint32_t partition_find(uint32_t *partition, uint32_t member)
{
    // Path halving: the walk hangs each member that it visits on its grandparent, which keeps the
    // trees shallow.
    while (partition[member] != member) {
        uint32_t grandparent = partition[partition[member]];
        partition[member] = grandparent;
        member = grandparent;
    }
    return member;
}

void partition_join(uint32_t *partition, uint32_t a, uint32_t b)
{
    uint32_t root_a = partition_find(partition, a);
    uint32_t root_b = partition_find(partition, b);
    if (root_a < root_b)
        partition[root_b] = root_a;
    else
        partition[root_a] = root_b;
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
    const struct keyed *first = a;
    const struct keyed *second = b;
    if (first->key == second->key)
        return by_value(&first->id, &second->id);
    return first->key < second->key ? -1 : 1;
}

void keyed_sort(struct keyed *items, size_t count)
{
    // Most lists are short, and for those qsort takes longer to set out than to sort.
    enum { MOST_TO_INSERT = 24 };
    if (count > MOST_TO_INSERT) {
        qsort(items, count, sizeof *items, by_key);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const struct keyed item = items[i];
        size_t at = i;
        for (; at > 0 && by_key(&items[at - 1], &item) > 0; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}
