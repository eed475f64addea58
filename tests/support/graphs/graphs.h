// Seeded random graphs with a kind on each node, and the oracles that the searches of
// worker/match/machining are checked against: brute force, and two solvers of igraph's.
#pragma once

#include "common/base/arena.h"
#include "common/base/random.h"
#include "worker/match/machining/bit_graph.h"

struct coloured_graph {
    struct bit_graph graph;
    uint8_t *kinds; // of each node
};

// Each node has one of so many kinds, and each two nodes are joined with a chance of `density`.
struct coloured_graph random_graph(struct arena *arena, struct random *random, size_t count,
                                   uint32_t kinds, double density);

// Two nodes weigh 1 where their kinds agree, and otherwise may not pair.
struct graph_pair pair_by_kind(struct arena *arena, const struct coloured_graph *small,
                               const struct coloured_graph *large);

// Whether no two nodes share a partner, and no pair has the weight 0.
bool mapping_is_sound(const struct graph_pair *pair, const int32_t *mapping);

// Whether it is sound, pairs every node, and keeps every edge.
bool mapping_embeds(const struct graph_pair *pair, const int32_t *mapping);

// The most edges that any mapping keeps. It tries them all, so the graphs have to be small.
unsigned most_edges_kept(const struct graph_pair *pair);

// The edges that the paper's hill-climber keeps, from ten random starts. It fills in the mapping.
unsigned edges_by_climbing(const struct graph_pair *pair, int32_t *mapping);

// The two graphs as igraph takes them. They are made beforehand, so that a benchmark need not time
// that.
struct peer_pair;

struct peer_pair *peer_pair_new(const struct coloured_graph *small,
                                const struct coloured_graph *large);
void peer_pair_destroy(struct peer_pair *pair);

// Whether the small graph embeds in the large one, by igraph's VF2 and by its LAD.
bool vf2_embeds(const struct peer_pair *pair);
bool lad_embeds(const struct peer_pair *pair);
