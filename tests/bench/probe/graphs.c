#include "tests/support/graphs/graphs.h"
#include "common/base/clock.h"
#include "tests/bench/probe/probe.h"
#include "worker/match/machining/gsic.h"
#include "worker/match/machining/umdg.h"

#include <limits.h>
#include <stdio.h>

// VF2 has no cap on its steps, and takes minutes on some larger graphs of many equal nodes.
enum { PAIRS = 5000, MOST_FEATURES = 12, SMALL_PAIRS = 1000 };

static struct coloured_graph graph_of(struct arena *arena, const struct part *part)
{
    struct buffer summary = {0}, built = {0};
    umdg_build(part, &summary, &built);
    buffer_clear(&summary);
    const struct umdg *umdg = (const struct umdg *)buffer_finish(&built, arena).data;
    struct coloured_graph graph = {umdg_graph(umdg), ARENA_ARRAY(arena, uint8_t, umdg->count)};
    for (size_t i = 0; i < umdg->count; i++)
        graph.kinds[i] = umdg_nodes(umdg)[i].kind;
    return graph;
}

static void report_climbing(struct arena *arena)
{
    struct random random = {1};
    unsigned found = 0, possible = 0, optimal = 0;
    for (int i = 0; i < SMALL_PAIRS; i++) {
        struct coloured_graph small = random_graph(arena, &random, 5 + random_below(&random, 4), 2,
                                                   0.4),
                              large = random_graph(arena, &random, 9, 2, 0.3);
        struct graph_pair pair = pair_by_kind(arena, &small, &large);
        unsigned kept = edges_by_climbing(&pair, (int32_t[MOST_NODES]){0}),
                 most = most_edges_kept(&pair);
        found += kept;
        possible += most;
        optimal += kept == most;
    }
    printf("\"small_pairs\": %d, \"optimal\": %u, \"edges_found\": %u, \"edges_possible\": %u}\n",
           SMALL_PAIRS, optimal, found, possible);
}

enum status time_graphs(struct arena *arena, char **words, struct error *error)
{
    struct part *parts;
    struct coloured_graph *graphs = NULL;
    size_t part_count, count = 0, embedded = 0;
    TRY(read_records(arena, words[0], &parts, &part_count, error));
    EACH_IN (part, parts, part_count)
        if (part->feature_count >= 2 && part->feature_count <= MOST_FEATURES)
            *ARENA_PUSH(arena, graphs, count) = graph_of(arena, part);
    struct random random = {1};
    void *workspace = arena_alloc(arena, gsic_workspace_size(MOST_NODES, MOST_NODES), 1);
    double took[3] = {0};
    for (int i = 0; i < PAIRS && count; i++) {
        const struct coloured_graph *a = &graphs[random_below(&random, (uint32_t)count)],
                                    *b = &graphs[random_below(&random, (uint32_t)count)],
                                    *small = a->graph.count <= b->graph.count ? a : b,
                                    *large = small == a ? b : a;
        struct graph_pair pair = pair_by_kind(arena, small, large);
        struct peer_pair *peer = peer_pair_new(small, large);
        int32_t mapping[MOST_NODES];
        bool embeds[3];
        for (size_t who = 0; who < 3; who++) {
            double started = clock_steady();
            embeds[who] = who == 0   ? gsic(&pair, 1, LONG_MAX, workspace, mapping) == GSIC_EMBEDS
                          : who == 1 ? vf2_embeds(peer)
                                     : lad_embeds(peer);
            took[who] += (clock_steady() - started) * 1e6 / PAIRS;
        }
        peer_pair_destroy(peer);
        if (embeds[0] != embeds[1] || embeds[0] != embeds[2] ||
            (embeds[0] && !mapping_embeds(&pair, mapping)))
            return FAIL(error, STATUS_INTERNAL, "GSIC and igraph disagree on pair %d", i);
        embedded += embeds[0];
    }
    printf("{\"pairs\": %d, \"embedded\": %zu, \"gsic_us\": %f, \"vf2_us\": %f, \"lad_us\": %f, ",
           PAIRS, embedded, took[0], took[1], took[2]);
    report_climbing(arena);
    return STATUS_OK;
}
