#include "tests/support/graphs/graphs.h"

#include "common/base/memory.h"
#include "worker/match/machining/climb.h"

#include <igraph.h>
#include <math.h>
#include <string.h>

// The same as in a machining search.
enum { RANDOM_STARTS = 10, CLIMB_STEPS = 400000 };

struct coloured_graph random_graph(struct arena *arena, struct random *random, size_t count,
                                   uint32_t kinds, double density)
{
    size_t words = words_for(count);
    uint64_t *rows = ARENA_ARRAY(arena, uint64_t, (count * words));
    struct coloured_graph made = {
        .graph = {.count = count, .words = words, .rows = rows},
        .kinds = ARENA_ARRAY(arena, uint8_t, count),
    };

    for (size_t i = 0; i < count; i++) {
        made.kinds[i] = (uint8_t)random_below(random, kinds);
        for (size_t j = 0; j < i; j++) {
            if (random_unit(random) < density) {
                bit_set(rows + i * words, j);
                bit_set(rows + j * words, i);
            }
        }
    }
    return made;
}

struct graph_pair pair_by_kind(struct arena *arena, const struct coloured_graph *small,
                               const struct coloured_graph *large)
{
    size_t rows = small->graph.count;
    size_t columns = large->graph.count;
    float *weights = ARENA_ARRAY(arena, float, (rows * columns));
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++)
            weights[i * columns + j] = small->kinds[i] == large->kinds[j] ? 1 : 0;
    }
    return (struct graph_pair){.small = small->graph, .large = large->graph, .weights = weights};
}

bool mapping_is_sound(const struct graph_pair *pair, const int32_t *mapping)
{
    bool taken[MOST_NODES] = {0};
    for (size_t node = 0; node < pair->small.count; node++) {
        if (mapping[node] == UNPAIRED)
            continue;

        size_t partner = (size_t)mapping[node];
        if (partner >= pair->large.count || taken[partner] || node_weight(pair, node, partner) == 0)
            return false;
        taken[partner] = true;
    }
    return true;
}

// How many of a paired node's edges to earlier nodes are kept.
static unsigned edges_kept_before(const struct graph_pair *pair, const int32_t *mapping,
                                  size_t node)
{
    unsigned kept = 0;
    for (size_t other = 0; other < node; other++) {
        if (mapping[other] != UNPAIRED && has_edge(&pair->small, node, other) &&
            has_edge(&pair->large, (size_t)mapping[node], (size_t)mapping[other]))
            kept++;
    }
    return kept;
}

bool mapping_embeds(const struct graph_pair *pair, const int32_t *mapping)
{
    if (!mapping_is_sound(pair, mapping))
        return false;

    unsigned kept = 0;
    unsigned degree_sum = 0;
    for (size_t node = 0; node < pair->small.count; node++) {
        if (mapping[node] == UNPAIRED)
            return false;
        kept += edges_kept_before(pair, mapping, node);
        degree_sum += node_degree(&pair->small, node);
    }
    return 2 * kept == degree_sum;
}

// The most edges that this node and the later ones can keep, with the earlier ones as they are.
static unsigned most_edges_from(const struct graph_pair *pair, int32_t *mapping, bool *taken,
                                size_t node)
{
    if (node == pair->small.count)
        return 0;

    mapping[node] = UNPAIRED;
    unsigned most = most_edges_from(pair, mapping, taken, node + 1);

    for (size_t partner = 0; partner < pair->large.count; partner++) {
        if (taken[partner] || node_weight(pair, node, partner) == 0)
            continue;

        mapping[node] = (int32_t)partner;
        taken[partner] = true;
        unsigned kept = edges_kept_before(pair, mapping, node);
        kept += most_edges_from(pair, mapping, taken, node + 1);
        taken[partner] = false;
        if (kept > most)
            most = kept;
    }
    return most;
}

unsigned most_edges_kept(const struct graph_pair *pair)
{
    int32_t mapping[MOST_NODES] = {0};
    bool taken[MOST_NODES] = {0};
    return most_edges_from(pair, mapping, taken, 0);
}

unsigned edges_by_climbing(const struct graph_pair *pair, int32_t *mapping)
{
    struct climb climb = {
        .edge_value = 1,
        .enough = INFINITY,
        .steps_left = CLIMB_STEPS,
        .random = {.state = 1},
    };
    unsigned most = 0;
    for (int start = 0; start < RANDOM_STARTS; start++) {
        int32_t trial[MOST_NODES];
        mapping_shuffle(pair, &climb.random, trial);
        hill_climb(pair, &climb, trial);

        unsigned kept = edges_kept(pair, trial);
        if (kept >= most) {
            most = kept;
            memcpy(mapping, trial, pair->small.count * sizeof *trial);
        }
    }
    return most;
}

struct peer_graph {
    igraph_t graph;
    igraph_vector_int_t kinds; // for VF2
};

struct peer_pair {
    struct peer_graph small;
    struct peer_graph large;
    igraph_vector_int_list_t candidates; // for LAD: the partners that each small node may have
};

static void peer_graph_init(struct peer_graph *peer, const struct coloured_graph *from)
{
    igraph_vector_int_t ends;
    igraph_vector_int_init(&ends, 0);
    igraph_vector_int_init(&peer->kinds, 0);

    for (size_t i = 0; i < from->graph.count; i++) {
        igraph_vector_int_push_back(&peer->kinds, from->kinds[i]);
        for (size_t j = 0; j < i; j++) {
            if (has_edge(&from->graph, i, j)) {
                igraph_vector_int_push_back(&ends, (igraph_integer_t)i);
                igraph_vector_int_push_back(&ends, (igraph_integer_t)j);
            }
        }
    }

    igraph_create(&peer->graph, &ends, (igraph_integer_t)from->graph.count, IGRAPH_UNDIRECTED);
    igraph_vector_int_destroy(&ends);
}

static void peer_graph_destroy(struct peer_graph *peer)
{
    igraph_destroy(&peer->graph);
    igraph_vector_int_destroy(&peer->kinds);
}

struct peer_pair *peer_pair_new(const struct coloured_graph *small,
                                const struct coloured_graph *large)
{
    struct peer_pair *pair = NEW(struct peer_pair);
    peer_graph_init(&pair->small, small);
    peer_graph_init(&pair->large, large);

    igraph_vector_int_list_init(&pair->candidates, (igraph_integer_t)small->graph.count);
    for (size_t i = 0; i < small->graph.count; i++) {
        igraph_vector_int_t *candidates =
            igraph_vector_int_list_get_ptr(&pair->candidates, (igraph_integer_t)i);
        for (size_t j = 0; j < large->graph.count; j++) {
            if (small->kinds[i] == large->kinds[j])
                igraph_vector_int_push_back(candidates, (igraph_integer_t)j);
        }
    }
    return pair;
}

void peer_pair_destroy(struct peer_pair *pair)
{
    peer_graph_destroy(&pair->small);
    peer_graph_destroy(&pair->large);
    igraph_vector_int_list_destroy(&pair->candidates);
    free(pair);
}

bool vf2_embeds(const struct peer_pair *pair)
{
    igraph_bool_t embeds;
    igraph_subisomorphic_vf2(&pair->large.graph, &pair->small.graph, &pair->large.kinds,
                             &pair->small.kinds, NULL, NULL, &embeds, NULL, NULL, NULL, NULL, NULL);
    return embeds;
}

bool lad_embeds(const struct peer_pair *pair)
{
    const bool induced = false;
    igraph_bool_t embeds;
    igraph_subisomorphic_lad(&pair->small.graph, &pair->large.graph, &pair->candidates, &embeds,
                             NULL, NULL, induced, 0);
    return embeds;
}
