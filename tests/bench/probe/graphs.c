// Measures the graph searches of machining search: GSIC's time beside two solvers of igraph's, and
// the hill-climber's results beside the optimum.
#include "tests/support/graphs/graphs.h"
#include "common/base/clock.h"
#include "tests/bench/probe/probe.h"
#include "worker/match/machining/gsic.h"
#include "worker/match/machining/umdg.h"

#include <limits.h>
#include <stdio.h>

// VF2 has no cap on its steps, and takes minutes on some larger graphs of many equal nodes.
enum { PAIRS = 5000, MOST_FEATURES = 12, SMALL_PAIRS = 1000 };

enum solver { SOLVER_GSIC, SOLVER_VF2, SOLVER_LAD, SOLVER_COUNT };

static struct coloured_graph graph_of(struct arena *arena, const struct part *part)
{
    struct buffer built = {0};
    umdg_build(part, &built);
    const struct umdg *umdg = (const struct umdg *)buffer_finish(&built, arena).data;
    uint64_t *rows = ARENA_ARRAY(arena, uint64_t, (umdg->count * words_for(umdg->count)));
    struct coloured_graph graph = {.graph = umdg_bit_graph(umdg, rows),
                                   .kinds = ARENA_ARRAY(arena, uint8_t, umdg->count)};
    for (size_t i = 0; i < umdg->count; i++)
        graph.kinds[i] = umdg_kinds(umdg)[i];
    return graph;
}

// Prints the second half of the command's JSON.
static void report_climbing(struct arena *arena)
{
    struct random random = {.state = 1};
    unsigned found = 0;
    unsigned possible = 0;
    unsigned optimal = 0;
    for (int i = 0; i < SMALL_PAIRS; i++) {
        size_t small_count = 5 + random_below(&random, 4);
        struct coloured_graph small = random_graph(arena, &random, small_count, 2, 0.4);
        struct coloured_graph large = random_graph(arena, &random, 9, 2, 0.3);
        struct graph_pair pair = pair_by_kind(arena, &small, &large);

        int32_t mapping[MOST_NODES] = {0};
        unsigned kept = edges_by_climbing(&pair, mapping);
        unsigned most = most_edges_kept(&pair);
        found += kept;
        possible += most;
        if (kept == most)
            optimal++;
    }
    printf("\"small_pairs\": %d, \"optimal\": %u, \"edges_found\": %u, \"edges_possible\": %u}\n",
           SMALL_PAIRS, optimal, found, possible);
}

// Gives one pair to each solver, and adds to their times. Returns whether they agree.
static bool solve_pair(struct arena *arena, const struct coloured_graph *a,
                       const struct coloured_graph *b, void *workspace,
                       double seconds[SOLVER_COUNT], bool *embeds)
{
    bool a_is_small = a->graph.count <= b->graph.count;
    const struct coloured_graph *small = a_is_small ? a : b;
    const struct coloured_graph *large = a_is_small ? b : a;
    struct graph_pair pair = pair_by_kind(arena, small, large);
    struct peer_pair *peer = peer_pair_new(small, large);
    int32_t mapping[MOST_NODES];

    double started = clock_steady();
    *embeds = gsic(&pair, 1, LONG_MAX, workspace, mapping) == GSIC_EMBEDS;
    seconds[SOLVER_GSIC] += clock_steady() - started;

    started = clock_steady();
    bool by_vf2 = vf2_embeds(peer);
    seconds[SOLVER_VF2] += clock_steady() - started;

    started = clock_steady();
    bool by_lad = lad_embeds(peer);
    seconds[SOLVER_LAD] += clock_steady() - started;

    peer_pair_destroy(peer);
    if (*embeds && !mapping_embeds(&pair, mapping))
        return false;
    return *embeds == by_vf2 && *embeds == by_lad;
}

enum status time_graphs(struct arena *arena, char **words, struct error *error)
{
    struct part *parts;
    size_t part_count;
    TRY(read_records(arena, words[0], &parts, &part_count, error));

    struct coloured_graph *graphs = NULL;
    size_t count = 0;
    EACH_IN (part, parts, part_count) {
        if (part->feature_count >= 2 && part->feature_count <= MOST_FEATURES)
            *ARENA_PUSH(arena, graphs, count) = graph_of(arena, part);
    }
    if (count == 0)
        return FAIL(error, STATUS_INVALID, "no part has 2 to %d features", MOST_FEATURES);

    struct random random = {.state = 1};
    void *workspace = arena_alloc(arena, gsic_workspace_size(MOST_NODES, MOST_NODES), 1);
    double seconds[SOLVER_COUNT] = {0};
    size_t embedded = 0;
    for (int i = 0; i < PAIRS; i++) {
        const struct coloured_graph *a = &graphs[random_below(&random, (uint32_t)count)];
        const struct coloured_graph *b = &graphs[random_below(&random, (uint32_t)count)];
        bool embeds;
        if (!solve_pair(arena, a, b, workspace, seconds, &embeds))
            return FAIL(error, STATUS_INTERNAL, "GSIC and igraph disagree on pair %d", i);
        if (embeds)
            embedded++;
    }

    const double to_microseconds_a_pair = 1e6 / PAIRS;
    printf("{\"pairs\": %d, \"embedded\": %zu, \"gsic_us\": %f, \"vf2_us\": %f, \"lad_us\": %f, ",
           PAIRS, embedded, seconds[SOLVER_GSIC] * to_microseconds_a_pair,
           seconds[SOLVER_VF2] * to_microseconds_a_pair,
           seconds[SOLVER_LAD] * to_microseconds_a_pair);
    report_climbing(arena);
    return STATUS_OK;
}
