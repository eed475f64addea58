// Sets of small numbers: as ascending lists, and as a partition that is built by joining.
#pragma once

#include "common/base/arena.h"

#include <stdbool.h>
#include <stdint.h>

// Grown by ids_add alone.
struct ids {
    uint32_t *items;
    size_t count;
};

#define EACH_ID(id, list)                                                                          \
    for (uint32_t at_##id = 0, id; at_##id < (list).count && ((id) = (list).items[at_##id], true); \
         at_##id++) /* NOLINT(bugprone-macro-parentheses) */

void ids_add(struct arena *arena, struct ids *ids, uint32_t id);
void ids_add_all(struct arena *arena, struct ids *ids, struct ids more);
// Returns a sorted copy without repeats, which can grow further.
struct ids ids_sorted(struct arena *arena, struct ids ids);
// O(log n), in a sorted list.
bool ids_has(struct ids sorted, uint32_t id);

// Each number starts in a set of its own. A set is known by its lowest member.
uint32_t *partition_new(struct arena *arena, size_t count);
uint32_t partition_find(uint32_t *partition, uint32_t member);
void partition_join(uint32_t *partition, uint32_t a, uint32_t b);
// For each number, its set's members if it is the lowest of them, and else none.
struct ids *partition_sets(struct arena *arena, uint32_t *partition, size_t count);

// To sort numbers by a key: ascending, and ties by number.
struct keyed {
    double key;
    uint32_t id;
};

void keyed_sort(struct keyed *items, size_t count);
