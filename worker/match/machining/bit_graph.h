// A small graph with a row of bits for each node, and the searches for what two have in common.
#pragma once

#include "common/base/random.h"

#include <stdbool.h>
#include <stddef.h>

enum { MOST_NODES = 256, MOST_WORDS = MOST_NODES / 64, UNPAIRED = -1 };

struct bit_graph {
    size_t count, words;
    const uint64_t *rows;
};

static inline size_t words_for(size_t nodes)
{
    return (nodes + 63) / 64;
}
static inline const uint64_t *row_of(const struct bit_graph *graph, size_t node)
{
    return graph->rows + node * graph->words;
}
static inline bool bit_at(const uint64_t *bits, size_t index)
{
    return bits[index / 64] >> (index % 64) & 1;
}
static inline void bit_flip(uint64_t *bits, size_t index)
{
    bits[index / 64] ^= UINT64_C(1) << (index % 64);
}

// The portable count: the instruction for it is not in the baseline of x86-64.
static inline unsigned bits_in(uint64_t word)
{
    word -= word >> 1 & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
    return (unsigned)(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
}

static inline unsigned bits_count(const uint64_t *bits, size_t words)
{
    unsigned count = 0;
    for (size_t w = 0; w < words; w++)
        count += bits_in(bits[w]);
    return count;
}

// The first set bit from there on, or SIZE_MAX.
static inline size_t bit_from(const uint64_t *bits, size_t words, size_t index)
{
    for (size_t w = index / 64; w < words; w++) {
        uint64_t rest = w == index / 64 ? bits[w] & UINT64_MAX << (index % 64) : bits[w];
        if (rest)
            return 64 * w + (size_t)__builtin_ctzll(rest);
    }
    return SIZE_MAX;
}

#define EACH_BIT(index, bits, words)                                                               \
    for (size_t index = bit_from((bits), (words), 0); (index) != SIZE_MAX;                         \
         (index) =                                                                                 \
             bit_from((bits), (words), (index) + 1)) /* NOLINT(bugprone-macro-parentheses) */

// Two graphs to match. `weights` has a row for each node of the first; a pair of weight 0 is
// barred.
struct graph_pair {
    struct bit_graph small, large;
    const float *weights;
};

enum verdict_of_search { EMBEDS, DOES_NOT_EMBED, GAVE_UP };

// Bytes that gsic needs to work in.
size_t gsic_room(size_t small, size_t large);
// Cicirello's greedy subgraph isomorphism checker: whether the first graph lies in the second, with
// all its edges and only pairs of that weight or more. Exponential, but for the cap on backtracks.
enum verdict_of_search gsic(const struct graph_pair *pair, float least_weight, long backtracks,
                            void *room, int32_t *mapping);

// The first graph's edges that the mapping keeps.
unsigned edges_kept(const struct graph_pair *pair, const int32_t *mapping);

// What a mapping is worth, and how far the search may go.
struct climb {
    float per_weight, per_edge;
    float enough; // no mapping is worth more
    long steps;
    struct random random;
};

// Pairs as many nodes as can be, at random.
void mapping_shuffle(const struct graph_pair *pair, struct random *random, int32_t *mapping);
// Figure 8: the best swap again and again, with moves along plateaus. Gives the mapping's worth.
float hill_climb(const struct graph_pair *pair, struct climb *climb, int32_t *mapping);
