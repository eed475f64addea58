#include "tests/support/graphs/graphs.h"

#include "common/base/memory.h"

#include <igraph.h>
#include <string.h>

struct coloured_graph random_graph(struct arena *arena, struct random *random, size_t count,
                                   uint32_t kinds, double density)
{
    size_t words = words_for(count);
    uint64_t *rows = ARENA_ARRAY(arena, uint64_t, (count * words));
    struct coloured_graph made = {{count, words, rows}, ARENA_ARRAY(arena, uint8_t, count)};
    for (size_t i = 0; i < count; i++) {
        made.kinds[i] = (uint8_t)random_below(random, kinds);
        for (size_t j = 0; j < i; j++)
            if (random_unit(random) < density) {
                bit_flip(rows + i * words, j);
                bit_flip(rows + j * words, i);
            }
    }
    return made;
}

struct graph_pair pair_by_kind(struct arena *arena, const struct coloured_graph *small,
                               const struct coloured_graph *large)
{
    size_t rows = small->graph.count, columns = large->graph.count;
    float *weights = ARENA_ARRAY(arena, float, (rows * columns));
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            weights[i * columns + j] = (float)(small->kinds[i] == large->kinds[j]);
    return (struct graph_pair){small->graph, large->graph, weights};
}

bool mapping_is_sound(const struct graph_pair *pair, const int32_t *mapping)
{
    bool taken[MOST_NODES] = {0};
    for (size_t i = 0; i < pair->small.count; i++) {
        size_t partner = (size_t)mapping[i];
        if (mapping[i] == UNPAIRED)
            continue;
        if (partner >= pair->large.count || taken[partner] ||
            pair->weights[i * pair->large.count + partner] == 0)
            return false;
        taken[partner] = true;
    }
    return true;
}

// Of node i's edges to earlier nodes.
static unsigned kept_at(const struct graph_pair *pair, const int32_t *mapping, size_t i)
{
    unsigned kept = 0;
    for (size_t j = 0; j < i && mapping[i] != UNPAIRED; j++)
        kept += mapping[j] != UNPAIRED && bit_at(row_of(&pair->small, i), j) &&
                bit_at(row_of(&pair->large, (size_t)mapping[i]), (size_t)mapping[j]);
    return kept;
}

bool mapping_embeds(const struct graph_pair *pair, const int32_t *mapping)
{
    unsigned kept = 0;
    if (!mapping_is_sound(pair, mapping))
        return false;
    for (size_t i = 0; i < pair->small.count; i++) {
        if (mapping[i] == UNPAIRED)
            return false;
        kept += kept_at(pair, mapping, i);
    }
    return 2 * kept == bits_count(pair->small.rows, pair->small.count * pair->small.words);
}

static unsigned most_from(const struct graph_pair *pair, int32_t *mapping, bool *taken, size_t i)
{
    if (i == pair->small.count)
        return 0;
    mapping[i] = UNPAIRED;
    unsigned most = most_from(pair, mapping, taken, i + 1);
    for (size_t j = 0; j < pair->large.count; j++) {
        if (taken[j] || pair->weights[i * pair->large.count + j] == 0)
            continue;
        mapping[i] = (int32_t)j;
        taken[j] = true;
        unsigned kept = kept_at(pair, mapping, i);
        kept += most_from(pair, mapping, taken, i + 1);
        most = kept > most ? kept : most;
        taken[j] = false;
    }
    return most;
}

unsigned most_edges_kept(const struct graph_pair *pair)
{
    return most_from(pair, (int32_t[MOST_NODES]){0}, (bool[MOST_NODES]){0}, 0);
}

unsigned edges_by_climbing(const struct graph_pair *pair, int32_t *mapping)
{
    struct climb climb = {1, 1, INFINITY, 400000, {1}};
    int32_t trial[MOST_NODES];
    unsigned most = 0;
    for (int start = 0; start < 10; start++) {
        mapping_shuffle(pair, &climb.random, trial);
        hill_climb(pair, &climb, trial);
        if (edges_kept(pair, trial) >= most) {
            most = edges_kept(pair, trial);
            memcpy(mapping, trial, pair->small.count * sizeof *trial);
        }
    }
    return most;
}

struct peer_pair {
    igraph_t graphs[2];
    igraph_vector_int_t colours[2];
    igraph_vector_int_list_t domains;
};

struct peer_pair *peer_pair_new(const struct coloured_graph *small,
                                const struct coloured_graph *large)
{
    struct peer_pair *pair = NEW(struct peer_pair);
    for (size_t side = 0; side < 2; side++) {
        const struct coloured_graph *from = side ? large : small;
        igraph_vector_int_t ends;
        igraph_vector_int_init(&ends, 0);
        igraph_vector_int_init(&pair->colours[side], 0);
        for (size_t i = 0; i < from->graph.count; i++) {
            igraph_vector_int_push_back(&pair->colours[side], from->kinds[i]);
            for (size_t j = 0; j < i; j++)
                if (bit_at(row_of(&from->graph, i), j)) {
                    igraph_vector_int_push_back(&ends, (igraph_integer_t)i);
                    igraph_vector_int_push_back(&ends, (igraph_integer_t)j);
                }
        }
        igraph_create(&pair->graphs[side], &ends, (igraph_integer_t)from->graph.count,
                      IGRAPH_UNDIRECTED);
        igraph_vector_int_destroy(&ends);
    }
    igraph_vector_int_list_init(&pair->domains, (igraph_integer_t)small->graph.count);
    for (size_t i = 0; i < small->graph.count; i++)
        for (size_t j = 0; j < large->graph.count; j++)
            if (small->kinds[i] == large->kinds[j])
                igraph_vector_int_push_back(
                    igraph_vector_int_list_get_ptr(&pair->domains, (igraph_integer_t)i),
                    (igraph_integer_t)j);
    return pair;
}

void peer_pair_destroy(struct peer_pair *pair)
{
    for (size_t side = 0; side < 2; side++) {
        igraph_destroy(&pair->graphs[side]);
        igraph_vector_int_destroy(&pair->colours[side]);
    }
    igraph_vector_int_list_destroy(&pair->domains);
    free(pair);
}

bool vf2_embeds(const struct peer_pair *pair)
{
    igraph_bool_t embeds;
    igraph_subisomorphic_vf2(&pair->graphs[1], &pair->graphs[0], &pair->colours[1],
                             &pair->colours[0], NULL, NULL, &embeds, NULL, NULL, NULL, NULL, NULL);
    return embeds;
}

bool lad_embeds(const struct peer_pair *pair)
{
    igraph_bool_t embeds;
    igraph_subisomorphic_lad(&pair->graphs[0], &pair->graphs[1], &pair->domains, &embeds, NULL,
                             NULL, false, 0);
    return embeds;
}
