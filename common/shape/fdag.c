// The graph algorithms of Li's chapters 4 and 5. None recurses, since a chain can be long.
#include "common/shape/fdag.h"

// More is no reusable detail, and would make a long chain cost the square of its length.
enum { MOST_NODES_IN_A_SUBPART = 64 };

struct ids *fdag_links(struct arena *arena, const struct history *history, bool upwards)
{
    struct ids *links = ARENA_ARRAY(arena, struct ids, history->node_count + 1);
    EACH_IN (edge, history->edges, history->edge_count)
        ids_add(arena, &links[upwards ? edge->to : edge->from], upwards ? edge->from : edge->to);
    return links;
}

uint32_t *fdag_rounds(struct arena *arena, const struct history *history)
{
    const struct ids *parents = fdag_links(arena, history, true);
    uint32_t *rounds = ARENA_ARRAY(arena, uint32_t, history->node_count + 1),
             *out_degree = ARENA_ARRAY(arena, uint32_t, history->node_count + 1);
    struct ids queue = {0};
    for (size_t i = 0; i < history->edge_count; i++)
        out_degree[history->edges[i].from]++;
    for (uint32_t id = 1; id <= history->node_count; id++)
        if ((rounds[id] = out_degree[id] == 0))
            ids_add(arena, &queue, id);
    EACH_ID (leaf, queue)
        EACH_ID (parent, parents[leaf])
            if (--out_degree[parent] == 0) {
                rounds[parent] = rounds[leaf] + 1;
                ids_add(arena, &queue, parent);
            }
    return rounds;
}

uint32_t fdag_cycle(struct arena *arena, const struct history *history)
{
    const uint32_t *rounds = fdag_rounds(arena, history);
    uint32_t *next = ARENA_ARRAY(arena, uint32_t, history->node_count + 1), at = 0;
    for (size_t i = 0; i < history->edge_count; i++)
        if (!rounds[history->edges[i].to])
            at = next[history->edges[i].from] = history->edges[i].to;
    // After as many steps as there are nodes, a walk is on the cycle.
    for (size_t step = 0; step < history->node_count; step++)
        at = next[at];
    return at;
}

struct visit {
    uint32_t order, low, parent, next, cut_off;
};

// Hopcroft and Tarjan's search: a child whose subtree reaches no higher is cut off by its parent.
static void walk_from(uint32_t root, const struct ids *links, struct visit *visits, uint32_t *clock)
{
    visits[root].order = visits[root].low = ++*clock;
    for (uint32_t at = root; at;) {
        struct visit *here = &visits[at];
        if (here->next == links[at].count) {
            struct visit *above = &visits[at = here->parent];
            above->cut_off += here->low >= above->order;
            above->low = here->low < above->low ? here->low : above->low;
            continue;
        }
        uint32_t other = links[at].items[here->next++];
        if (visits[other].order) {
            here->low = visits[other].order < here->low ? visits[other].order : here->low;
        } else {
            ++*clock;
            visits[other] = (struct visit){*clock, *clock, at, 0, 0};
            at = other;
        }
    }
}

bool *fdag_articulation_points(struct arena *arena, const struct history *history)
{
    struct ids *links = fdag_links(arena, history, false);
    struct visit *visits = ARENA_ARRAY(arena, struct visit, history->node_count + 1);
    bool *points = ARENA_ARRAY(arena, bool, history->node_count + 1);
    for (size_t i = 0; i < history->edge_count; i++)
        ids_add(arena, &links[history->edges[i].to], history->edges[i].from);
    for (uint32_t id = 1, clock = 0; id <= history->node_count; id++)
        if (!visits[id].order)
            walk_from(id, links, visits, &clock);
    for (uint32_t id = 1; id <= history->node_count; id++)
        points[id] = visits[id].cut_off > (visits[id].parent ? 0 : 1);
    return points;
}

// The root with all that depends on it, or none where that is not self-contained.
static struct ids closure_of(struct arena *arena, uint32_t root, const struct ids *children,
                             const struct ids *parents, uint32_t *seen_from)
{
    struct ids closure = {0};
    ids_add(arena, &closure, root);
    seen_from[root] = root;
    EACH_ID (node, closure)
        EACH_ID (child, children[node]) {
            if (seen_from[child] != root)
                ids_add(arena, &closure, child);
            seen_from[child] = root;
            if (closure.count > MOST_NODES_IN_A_SUBPART)
                return (struct ids){0};
        }
    EACH_ID (node, closure)
        EACH_ID (parent, parents[node])
            if (seen_from[parent] != root && !ids_has(parents[root], parent))
                return (struct ids){0};
    return ids_sorted(arena, closure);
}

void fdag_find_subparts(struct arena *arena, struct history *history)
{
    const struct ids *children = fdag_links(arena, history, false),
                     *parents = fdag_links(arena, history, true);
    const bool *points = fdag_articulation_points(arena, history);
    uint32_t *seen_from = ARENA_ARRAY(arena, uint32_t, history->node_count + 1);
    history->subpart_count = 0;
    for (uint32_t id = 1; id <= history->node_count; id++) {
        enum sign sign = history->nodes[id - 1].sign;
        // A recognised protrusion or depression stands out whatever hangs on it.
        bool single =
            sign != SIGN_NONE && (!children[id].count || history->source == HISTORY_RECOVERED);
        struct ids nodes = (points[id] || single) && parents[id].count
                               ? closure_of(arena, id, children, parents, seen_from)
                               : (struct ids){0};
        if (!nodes.count)
            continue;
        struct subpart *subpart = ARENA_PUSH(arena, history->subparts, history->subpart_count);
        *subpart = (struct subpart){.id = (uint32_t)history->subpart_count,
                                    .root = id,
                                    .articulation = points[id],
                                    .subtractive = sign == SIGN_MINUS,
                                    .nodes = nodes};
    }
}
