// The worked examples of Li's thesis, and a check of the articulation points by brute force.
#include "common/base/random.h"
#include "common/model/history.h"
#include "common/shape/fdag.h"
#include "tests/support/check.h"

// A graph of that many nodes. In `edges` a node is a digit, and "12 13" leads from 1 to 2 and to 3.
static struct history graph_of(struct arena *arena, uint32_t count, const char *edges)
{
    struct history history = {.source = HISTORY_DOCUMENT};
    for (uint32_t i = 0; i < count; i++)
        history_add_node(arena, &history, "feature", "Extrude", SIGN_PLUS);

    const char **words;
    size_t word_count = text_split(arena, edges, " ", &words);
    for (size_t i = 0; i < word_count; i++)
        history_add_edge(arena, &history, (uint32_t)(words[i][0] - '0'),
                         (uint32_t)(words[i][1] - '0'));
    history_sort_edges(&history);
    return history;
}

// A digit for each node, which is its degree after that many rounds; or - once it is gone.
static const char *degrees_after(struct arena *arena, const struct history *history, uint32_t round,
                                 bool upwards)
{
    const uint32_t *rounds = fdag_rounds(arena, history);
    const struct ids *links = fdag_links(arena, history, upwards);
    char *row = ARENA_ARRAY(arena, char, history->node_count + 1);

    for (uint32_t id = 1; id <= history->node_count; id++) {
        int degree = 0;
        EACH_ID (other, links[id])
            if (rounds[other] > round)
                degree++;
        row[id - 1] = (char)(rounds[id] > round ? '0' + degree : '-');
    }
    return row;
}

TEST(the_bracket_gives_tables_4_2_and_4_3)
{
    static const char *const out_degrees[] = {"503101000", "2-20-0---", "1-0------"};
    static const char *const in_degrees[] = {"021112111", "0-11-2---", "0-1------"};
    struct history bracket = graph_of(arena, 9, "12 13 16 18 19 32 34 36 45 67");

    for (uint32_t round = 0; round < COUNT_OF(out_degrees); round++) {
        assert_string_equal(degrees_after(arena, &bracket, round, false), out_degrees[round]);
        assert_string_equal(degrees_after(arena, &bracket, round, true), in_degrees[round]);
    }
}

TEST(the_pusher_pad_has_four_articulation_points_and_three_subparts)
{
    struct history pad = graph_of(arena, 9, "12 13 16 18 19 24 45 67 89");
    const bool *points = fdag_articulation_points(arena, &pad);
    for (uint32_t id = 1; id <= pad.node_count; id++)
        assert_int_equal(points[id], id == 1 || id == 2 || id == 4 || id == 6);

    // The thesis has only the sub-parts at articulation points, and not akin's single features.
    struct buffer found = {0};
    fdag_find_subparts(arena, &pad);
    EACH_IN (subpart, pad.subparts, pad.subpart_count) {
        if (!subpart->articulation)
            continue;
        buffer_format(&found, " ");
        EACH_ID (id, subpart->nodes)
            buffer_format(&found, "%u", id);
    }
    assert_string_equal((const char *)buffer_finish(&found, arena).data, " 245 45 67");
}

// Into how many pieces the graph falls without that node. With 0 it keeps all its nodes.
static size_t pieces_without(struct arena *arena, const struct history *history, uint32_t gone)
{
    uint32_t *partition = partition_new(arena, history->node_count + 1);
    EACH_IN (edge, history->edges, history->edge_count)
        if (edge->from != gone && edge->to != gone)
            partition_join(partition, edge->from, edge->to);

    size_t count = 0;
    for (uint32_t id = 1; id <= history->node_count; id++)
        if (id != gone && partition_find(partition, id) == id)
            count++;
    return count;
}

// Each edge leads to a higher id, so there is no cycle.
static struct history random_graph(struct arena *arena, struct random *random)
{
    enum { NODES = 12, EDGE_LIMIT = 20 };
    struct history history = graph_of(arena, NODES, "");
    uint32_t edge_count = random_below(random, EDGE_LIMIT);
    for (uint32_t i = 0; i < edge_count; i++) {
        uint32_t to = 2 + random_below(random, NODES - 1);
        uint32_t from = 1 + random_below(random, to - 1);
        history_add_edge(arena, &history, from, to);
    }
    history_sort_edges(&history);
    return history;
}

TEST(articulation_points_are_the_nodes_without_which_a_graph_falls_apart)
{
    struct random random = {.state = 1};
    for (int trial = 0; trial < 500; trial++) {
        struct history history = random_graph(arena, &random);
        const bool *points = fdag_articulation_points(arena, &history);
        size_t pieces = pieces_without(arena, &history, 0);
        for (uint32_t id = 1; id <= history.node_count; id++)
            assert_int_equal(points[id], pieces_without(arena, &history, id) > pieces);
    }
}
