// Seeded graphs with a kind on each node, and the oracles for matching them.
#pragma once

#include "common/base/arena.h"
#include "worker/match/machining/bit_graph.h"

struct coloured_graph {
    struct bit_graph graph;
    uint8_t *kinds;
};

struct coloured_graph random_graph(struct arena *arena, struct random *random, size_t count,
                                   uint32_t kinds, double density);
// Nodes may pair where their kinds agree.
struct graph_pair pair_by_kind(struct arena *arena, const struct coloured_graph *small,
                               const struct coloured_graph *large);

// Whether no two nodes share a partner, and no pair is barred.
bool mapping_is_sound(const struct graph_pair *pair, const int32_t *mapping);
// Whether it is sound, pairs every node, and keeps every edge.
bool mapping_embeds(const struct graph_pair *pair, const int32_t *mapping);
// The most edges that any mapping keeps, by trying them all.
unsigned most_edges_kept(const struct graph_pair *pair);
// The edges that the paper's hill-climber keeps, with its ten restarts.
unsigned edges_by_climbing(const struct graph_pair *pair, int32_t *mapping);

// The two graphs as igraph takes them, so that making them is not timed.
struct peer_pair;

struct peer_pair *peer_pair_new(const struct coloured_graph *small,
                                const struct coloured_graph *large);
void peer_pair_destroy(struct peer_pair *pair);
bool vf2_embeds(const struct peer_pair *pair);
bool lad_embeds(const struct peer_pair *pair);
