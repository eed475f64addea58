#include "tests/support/check.h"
#include "tests/support/graphs/graphs.h"

#include <limits.h>

TEST(gsic_agrees_with_igraph_and_its_mappings_hold)
{
    struct random random = {1};
    void *room = arena_alloc(arena, gsic_room(MOST_NODES, MOST_NODES), 1);
    int32_t mapping[MOST_NODES];
    unsigned embedded = 0;
    for (int round = 0; round < 4000; round++) {
        uint32_t count = 1 + random_below(&random, 8), kinds = 1 + random_below(&random, 3);
        // Some need several words for a row.
        struct coloured_graph small = random_graph(arena, &random, count, kinds, 0.35),
                              large = round % 40 ? random_graph(arena, &random,
                                                                count + random_below(&random, 8),
                                                                kinds, 0.4)
                                                 : random_graph(arena, &random, 150, kinds, 0.02);
        struct graph_pair pair = pair_by_kind(arena, &small, &large);
        struct peer_pair *peer = peer_pair_new(&small, &large);
        enum verdict_of_search verdict = gsic(&pair, 1, LONG_MAX, room, mapping);
        assert_int_equal(verdict, lad_embeds(peer) ? EMBEDS : DOES_NOT_EMBED);
        assert_that(verdict != EMBEDS || mapping_embeds(&pair, mapping));
        embedded += verdict == EMBEDS;
        peer_pair_destroy(peer);
    }
    assert_in_range(embedded, 1000, 3000);
}

TEST(gsic_says_when_it_gave_up)
{
    struct random random = {2};
    struct coloured_graph small = random_graph(arena, &random, 30, 1, 0.3),
                          large = random_graph(arena, &random, 40, 1, 0.5);
    struct graph_pair pair = pair_by_kind(arena, &small, &large);
    assert_int_equal(gsic(&pair, 1, 5, arena_alloc(arena, gsic_room(30, 40), 1), (int32_t[30]){0}),
                     GAVE_UP);
}

TEST(the_hill_climber_comes_near_the_optimum_and_never_past_it)
{
    struct random random = {3};
    int32_t mapping[MOST_NODES];
    unsigned found = 0, possible = 0;
    for (int round = 0; round < 200; round++) {
        struct coloured_graph small = random_graph(arena, &random, 6, 2, 0.4),
                              large = random_graph(arena, &random, 8, 2, 0.3);
        struct graph_pair pair = pair_by_kind(arena, &small, &large);
        unsigned kept = edges_by_climbing(&pair, mapping), most = most_edges_kept(&pair);
        assert_that(mapping_is_sound(&pair, mapping) && kept <= most);
        found += kept;
        possible += most;
    }
    assert_that(found >= 0.98 * possible);
}
