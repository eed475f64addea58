// The graph searches of machining search, against igraph and against brute force.
#include "tests/support/check.h"
#include "tests/support/graphs/graphs.h"
#include "worker/match/machining/gsic.h"

#include <limits.h>

TEST(gsic_agrees_with_igraph_and_its_mappings_hold)
{
    struct random random = {1};
    void *workspace = arena_alloc(arena, gsic_workspace_size(MOST_NODES, MOST_NODES), 1);
    int32_t mapping[MOST_NODES];
    unsigned embedded = 0;
    for (int round = 0; round < 4000; round++) {
        uint32_t count = 1 + random_below(&random, 8);
        uint32_t kinds = 1 + random_below(&random, 3);
        struct coloured_graph small = random_graph(arena, &random, count, kinds, 0.35);
        struct coloured_graph large;
        if (round % 40 == 0) // a row of this one takes several words
            large = random_graph(arena, &random, 150, kinds, 0.02);
        else
            large = random_graph(arena, &random, count + random_below(&random, 8), kinds, 0.4);

        struct graph_pair pair = pair_by_kind(arena, &small, &large);
        struct peer_pair *peer = peer_pair_new(&small, &large);
        enum gsic_result result = gsic(&pair, 1, LONG_MAX, workspace, mapping);
        assert_int_equal(result, lad_embeds(peer) ? GSIC_EMBEDS : GSIC_DOES_NOT_EMBED);
        assert_that(result != GSIC_EMBEDS || mapping_embeds(&pair, mapping));
        if (result == GSIC_EMBEDS)
            embedded++;
        peer_pair_destroy(peer);
    }
    assert_in_range(embedded, 1000, 3000);
}

TEST(gsic_says_when_it_gave_up)
{
    struct random random = {2};
    struct coloured_graph small = random_graph(arena, &random, 30, 1, 0.3);
    struct coloured_graph large = random_graph(arena, &random, 40, 1, 0.5);
    struct graph_pair pair = pair_by_kind(arena, &small, &large);
    void *workspace = arena_alloc(arena, gsic_workspace_size(30, 40), 1);
    int32_t mapping[MOST_NODES];
    assert_int_equal(gsic(&pair, 1, 5, workspace, mapping), GSIC_GAVE_UP);
}

TEST(the_hill_climber_comes_near_the_optimum_and_never_past_it)
{
    struct random random = {3};
    int32_t mapping[MOST_NODES];
    unsigned found = 0;
    unsigned possible = 0;
    for (int round = 0; round < 200; round++) {
        struct coloured_graph small = random_graph(arena, &random, 6, 2, 0.4);
        struct coloured_graph large = random_graph(arena, &random, 8, 2, 0.3);
        struct graph_pair pair = pair_by_kind(arena, &small, &large);
        unsigned kept = edges_by_climbing(&pair, mapping);
        unsigned most = most_edges_kept(&pair);
        assert_that(mapping_is_sound(&pair, mapping) && kept <= most);
        found += kept;
        possible += most;
    }
    assert_that(found >= 0.98 * possible);
}
