// A small undirected graph as an adjacency matrix of bits, and two such graphs that are to be
// matched. A mapping is an array that has, for each node of the small graph, its partner in the
// large one or UNPAIRED. No two nodes share a partner.
#pragma once

#include "worker/match/assignment.h"
#include "worker/match/machining/bitset.h"

// The limit lets the searches keep their sets of nodes on the stack.
enum { MOST_NODES = 256, MOST_WORDS = MOST_NODES / WORD_BITS };

struct bit_graph {
    size_t count; // of nodes
    size_t words; // in each row
    const uint64_t *rows;
};

// The set of a node's neighbours.
static inline const uint64_t *neighbours_of(const struct bit_graph *graph, size_t node)
{
    return graph->rows + node * graph->words;
}

static inline bool has_edge(const struct bit_graph *graph, size_t a, size_t b)
{
    return bit_at(neighbours_of(graph, a), b);
}

static inline unsigned node_degree(const struct bit_graph *graph, size_t node)
{
    return bits_count(neighbours_of(graph, node), graph->words);
}

struct graph_pair {
    struct bit_graph small;
    struct bit_graph large;
    // How alike two nodes are, with a row for each node of the small graph. Two nodes of weight 0
    // may not be partners.
    const float *weights;
};

static inline float node_weight(const struct graph_pair *pair, size_t node, size_t partner)
{
    return pair->weights[node * pair->large.count + partner];
}

// How many of the small graph's edges the mapping keeps: both ends have partners, and those are
// joined in the large graph.
unsigned edges_kept(const struct graph_pair *pair, const int32_t *mapping);

// The sum of the weights of the mapping's pairs.
double paired_weight(const struct graph_pair *pair, const int32_t *mapping);
