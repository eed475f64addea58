// The worked examples of Li's thesis. A node is a digit, and an edge two of them.
#include "common/base/random.h"
#include "common/model/history.h"
#include "common/shape/fdag.h"
#include "tests/support/check.h"

static struct history graph_of(struct arena *arena, uint32_t count, const char *edges)
{
    struct history history = {.source = HISTORY_DOCUMENT};
    for (uint32_t i = 0; i < count; i++)
        history_add_node(arena, &history, "feature", "Extrude", SIGN_PLUS);
    for (; *edges; edges += 2 + (edges[2] == ' '))
        history_add_edge(arena, &history, (uint32_t)(edges[0] - '0'), (uint32_t)(edges[1] - '0'));
    history_sort_edges(&history);
    return history;
}

// Each node's degree after that many rounds, or - once it is gone.
static const char *degrees_after(struct arena *arena, const struct history *history, uint32_t round,
                                 bool upwards)
{
    const uint32_t *rounds = fdag_rounds(arena, history);
    const struct ids *links = fdag_links(arena, history, upwards);
    char *row = ARENA_ARRAY(arena, char, history->node_count + 1);
    for (uint32_t id = 1; id <= history->node_count; id++) {
        int degree = 0;
        EACH_ID (other, links[id])
            degree += rounds[other] > round;
        row[id - 1] = (char)(rounds[id] > round ? '0' + degree : '-');
    }
    return row;
}

TEST(the_bracket_gives_tables_4_2_and_4_3)
{
    static const char *const out[] = {"503101000", "2-20-0---", "1-0------"}, *const in[] = {
                                                                                  "021112111",
                                                                                  "0-11-2---",
                                                                                  "0-1------"};
    struct history bracket = graph_of(arena, 9, "12 13 16 18 19 32 34 36 45 67");
    for (uint32_t round = 0; round < 3; round++) {
        assert_string_equal(degrees_after(arena, &bracket, round, false), out[round]);
        assert_string_equal(degrees_after(arena, &bracket, round, true), in[round]);
    }
}

TEST(the_pusher_pad_has_four_articulation_points_and_three_subparts)
{
    struct history pad = graph_of(arena, 9, "12 13 16 18 19 24 45 67 89");
    const bool *points = fdag_articulation_points(arena, &pad);
    struct buffer found = {0};
    for (uint32_t id = 1; id <= 9; id++)
        assert_int_equal(points[id], id == 1 || id == 2 || id == 4 || id == 6);
    fdag_find_subparts(arena, &pad);
    EACH_IN (subpart, pad.subparts, pad.subpart_count)
        EACH_ID (id, subpart->nodes)
            if (subpart->articulation)
                buffer_format(&found, "%s%u", at_id ? "" : " ", id);
    assert_string_equal(buffer_finish(&found, arena).data, " 245 45 67");
}

static size_t pieces_without(struct arena *arena, const struct history *history, uint32_t gone)
{
    uint32_t *partition = partition_new(arena, history->node_count + 1);
    size_t count = 0;
    EACH_IN (edge, history->edges, history->edge_count)
        if (edge->from != gone && edge->to != gone)
            partition_join(partition, edge->from, edge->to);
    for (uint32_t id = 1; id <= history->node_count; id++)
        count += id != gone && partition_find(partition, id) == id;
    return count;
}

TEST(articulation_points_are_the_nodes_without_which_a_graph_falls_apart)
{
    struct random random = {1};
    for (int round = 0; round < 500; round++) {
        struct history history = graph_of(arena, 12, "");
        for (uint32_t i = random_below(&random, 20); i > 0; i--) {
            uint32_t to = 2 + random_below(&random, 11);
            history_add_edge(arena, &history, 1 + random_below(&random, to - 1), to);
        }
        history_sort_edges(&history);
        const bool *points = fdag_articulation_points(arena, &history);
        for (uint32_t id = 1; id <= 12; id++)
            assert_int_equal(points[id], pieces_without(arena, &history, id) >
                                             pieces_without(arena, &history, 0));
    }
}
