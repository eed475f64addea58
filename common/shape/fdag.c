#include "common/shape/fdag.h"

#include <assert.h>

// More features than this are no reusable detail. Without a limit, a long chain would also cost the
// square of its length.
enum { MOST_NODES_IN_A_SUBPART = 64 };

// A zeroed array that is indexed by a node's id.
#define NODE_ARRAY(arena, type, history) ARENA_ARRAY((arena), type, (history)->node_count + 1)

struct ids *fdag_links(struct arena *arena, const struct history *history, bool upwards)
{
    struct ids *links = NODE_ARRAY(arena, struct ids, history);
    EACH_IN (edge, history->edges, history->edge_count) {
        assert(edge->from <= history->node_count && edge->to <= history->node_count);
        if (upwards)
            ids_add(arena, &links[edge->to], edge->from);
        else
            ids_add(arena, &links[edge->from], edge->to);
    }
    return links;
}

// This is Kahn's topological sort, from the leaves upwards.
uint32_t *fdag_rounds(struct arena *arena, const struct history *history)
{
    const struct ids *parents = fdag_links(arena, history, true);
    uint32_t *rounds = NODE_ARRAY(arena, uint32_t, history);
    uint32_t *children_left = NODE_ARRAY(arena, uint32_t, history);
    EACH_IN (edge, history->edges, history->edge_count)
        children_left[edge->from]++;

    struct ids queue = {0};
    for (uint32_t id = 1; id <= history->node_count; id++) {
        if (children_left[id] == 0) {
            rounds[id] = 1;
            ids_add(arena, &queue, id);
        }
    }

    // The queue grows while it is walked. It is in the order of the rounds, so a node's last child
    // to go is also its latest.
    EACH_ID (leaf, queue) {
        EACH_ID (parent, parents[leaf]) {
            children_left[parent]--;
            if (children_left[parent] == 0) {
                rounds[parent] = rounds[leaf] + 1;
                ids_add(arena, &queue, parent);
            }
        }
    }
    return rounds;
}

uint32_t fdag_cycle(struct arena *arena, const struct history *history)
{
    // A node that never goes has a child that never goes, so a walk along those does not end.
    const uint32_t *rounds = fdag_rounds(arena, history);
    uint32_t *next = NODE_ARRAY(arena, uint32_t, history);
    uint32_t at = 0;
    EACH_IN (edge, history->edges, history->edge_count) {
        if (rounds[edge->to] == 0) {
            next[edge->from] = edge->to;
            at = edge->to;
        }
    }
    if (at == 0)
        return 0;

    // After as many steps as there are nodes, the walk has reached its cycle.
    for (size_t step = 0; step < history->node_count; step++)
        at = next[at];
    return at;
}

// What the depth-first search knows of a node.
struct visit {
    uint32_t order;     // when it was reached, from 1; 0 until then
    uint32_t low;       // the lowest order that one edge leads to, from it or from below it
    uint32_t came_from; // the node above it in the search's tree; 0 for the tree's root
    uint32_t next_link; // how many of its links have been followed
    uint32_t cut_off;   // how many subtrees below it have no edge that leads past it
};

struct depth_first_search {
    const struct ids *links; // both ways
    struct visit *visits;
    uint32_t reached; // how many nodes so far
};

static void enter_node(struct depth_first_search *search, uint32_t id, uint32_t came_from)
{
    search->reached++;
    search->visits[id] =
        (struct visit){.order = search->reached, .low = search->reached, .came_from = came_from};
}

// Passes what was found below a node on to the one above it.
static void leave_node(struct depth_first_search *search, const struct visit *visit)
{
    if (visit->came_from == 0)
        return;
    struct visit *above = &search->visits[visit->came_from];
    if (visit->low >= above->order)
        above->cut_off++;
    if (visit->low < above->low)
        above->low = visit->low;
}

// Visits all that is connected to the root. The visits themselves serve as the stack.
static void search_from(struct depth_first_search *search, uint32_t root)
{
    enter_node(search, root, 0);
    uint32_t at = root;
    while (at != 0) {
        struct visit *visit = &search->visits[at];
        if (visit->next_link == search->links[at].count) {
            leave_node(search, visit);
            at = visit->came_from;
            continue;
        }

        uint32_t other = search->links[at].items[visit->next_link++];
        uint32_t other_order = search->visits[other].order;
        if (other_order == 0) {
            enter_node(search, other, at);
            at = other;
        } else if (other_order < visit->low) {
            visit->low = other_order;
        }
    }
}

// This is Hopcroft and Tarjan's algorithm (1973). A subtree of the search that has no edge to above
// its parent would be cut off without that parent.
bool *fdag_articulation_points(struct arena *arena, const struct history *history)
{
    struct ids *links = fdag_links(arena, history, false);
    EACH_IN (edge, history->edges, history->edge_count)
        ids_add(arena, &links[edge->to], edge->from);

    struct depth_first_search search = {.links = links,
                                        .visits = NODE_ARRAY(arena, struct visit, history)};
    for (uint32_t id = 1; id <= history->node_count; id++)
        if (search.visits[id].order == 0)
            search_from(&search, id);

    // A root has nothing above it, so it has to part two subtrees from each other.
    bool *points = NODE_ARRAY(arena, bool, history);
    for (uint32_t id = 1; id <= history->node_count; id++) {
        const struct visit *visit = &search.visits[id];
        bool is_root = visit->came_from == 0;
        points[id] = visit->cut_off >= (is_root ? 2 : 1);
    }
    return points;
}

struct subpart_search {
    struct arena *arena;
    const struct ids *children;
    const struct ids *parents;
    uint32_t *reached_from; // for each node, the last root whose closure it was found in
};

// Collects the root with all that is built on it. It gives false if that is too much for a
// sub-part.
static bool collect_closure(struct subpart_search *search, uint32_t root, struct ids *closure)
{
    ids_add(search->arena, closure, root);
    search->reached_from[root] = root;

    // The list grows while it is walked.
    EACH_ID (node, *closure) {
        EACH_ID (child, search->children[node]) {
            if (search->reached_from[child] == root)
                continue;
            search->reached_from[child] = root;
            ids_add(search->arena, closure, child);
            if (closure->count > MOST_NODES_IN_A_SUBPART)
                return false;
        }
    }
    return true;
}

// Equation 5.1: whatever the closure is built on outside itself, its root is built on too.
//
//     base ---> boss ---> hole       The boss with its hole is self-contained, even though the hole
//       |                  ^         also goes through the base. It would not be if the hole
//       +------------------+         went through a rib that the boss does not stand on.
static bool is_self_contained(const struct subpart_search *search, uint32_t root,
                              struct ids closure)
{
    EACH_ID (node, closure) {
        EACH_ID (parent, search->parents[node]) {
            bool inside = search->reached_from[parent] == root;
            if (!inside && !ids_has(search->parents[root], parent))
                return false;
        }
    }
    return true;
}

// Whether akin takes a node as a root, even where it is no articulation point. A designer's feature
// has to be a leaf. A recognised protrusion or depression stands out whatever is built on it.
static bool stands_alone(const struct history *history, const struct node *node, bool is_leaf)
{
    return node->sign != SIGN_NONE && (is_leaf || history->source == HISTORY_RECOVERED);
}

void fdag_find_subparts(struct arena *arena, struct history *history)
{
    struct subpart_search search = {
        .arena = arena,
        .children = fdag_links(arena, history, false),
        .parents = fdag_links(arena, history, true),
        .reached_from = NODE_ARRAY(arena, uint32_t, history),
    };
    const bool *points = fdag_articulation_points(arena, history);
    history->subpart_count = 0;

    for (uint32_t id = 1; id <= history->node_count; id++) {
        // A node that is built on nothing is a base body, and no detail of one.
        if (search.parents[id].count == 0)
            continue;

        const struct node *node = &history->nodes[id - 1];
        if (!points[id] && !stands_alone(history, node, search.children[id].count == 0))
            continue;

        struct ids closure = {0};
        if (!collect_closure(&search, id, &closure) || !is_self_contained(&search, id, closure))
            continue;

        struct subpart *subpart = ARENA_PUSH(arena, history->subparts, history->subpart_count);
        *subpart = (struct subpart){
            .id = (uint32_t)history->subpart_count,
            .root = id,
            .articulation = points[id],
            .subtractive = node->sign == SIGN_MINUS,
            .nodes = ids_sorted(arena, closure),
        };
    }
}
