// Sets of small numbers, such as the indices of faces: lists of them, partitions of them into
// disjoint sets, and a way to sort them by a key.
#pragma once

#include "common/base/arena.h"

#include <stdbool.h>
#include <stdint.h>

// A list of numbers. A zeroed one is empty. Only a list that these functions built may be added to.
struct ids {
    uint32_t *items;
    size_t count;
};

// Loops over a list, with `id` declared as each number in turn. The list is evaluated at each step,
// so numbers that the body adds are visited too, as a breadth-first search needs.
#define EACH_ID(id, list)                                                                          \
    for (uint32_t at_##id = 0, id; at_##id < (list).count && ((id) = (list).items[at_##id], true); \
         at_##id++) /* NOLINT(bugprone-macro-parentheses) */

// These append one number, or all those of another list, whether or not they are there already.
void ids_add(struct arena *arena, struct ids *ids, uint32_t id);
void ids_add_all(struct arena *arena, struct ids *ids, struct ids more);

// Returns an ascending copy without repeats, which can be added to.
struct ids ids_sorted(struct arena *arena, struct ids ids);

// Whether an ascending list holds the number. It costs O(log n).
bool ids_has(struct ids sorted, uint32_t id);

// A partition splits the numbers from 0 to count - 1 into disjoint sets (union-find). Each set is
// known by its lowest member, so the order in which sets are joined makes no difference. Finding
// and joining cost O(log n), amortised.

// Makes a partition in which each number is a set of its own.
uint32_t *partition_new(struct arena *arena, size_t count);

// Returns the lowest member of the set that holds `member`.
uint32_t partition_find(uint32_t *partition, uint32_t member);

// Makes one set of those that hold `a` and `b`.
void partition_join(uint32_t *partition, uint32_t a, uint32_t b);

// Returns a list for each number. That of a set's lowest member holds the whole set, ascending,
// and the others are empty.
struct ids *partition_sets(struct arena *arena, uint32_t *partition, size_t count);

// A number with the key that it is to be sorted by.
struct keyed {
    double key;
    uint32_t id;
};

// Sorts by ascending key, and equal keys by ascending id.
void keyed_sort(struct keyed *items, size_t count);
