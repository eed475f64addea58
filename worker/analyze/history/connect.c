// Finds which feature sits on which, from the edges of the boundary where their faces meet.
//
// Such a contact often does not tell which of the two came first, and those that do can contradict
// each other. So all the nodes are first put in one order, by a rank, and every dependency runs
// down that order. The graph then has no cycle.
#include "worker/analyze/history/internal.h"
#include "worker/analyze/history/thresholds.h"

// The passes that lift nodes above what they carry. Contacts that contradict each other would lift
// for ever; a chain of features that is longer than this may be left in the order of their sizes.
enum { MOST_LIFTING_PASSES = 64 };

// Two nodes that touch.
struct contact {
    uint32_t a, b;
    bool a_carries_b; // so `a` has to come first; else either may
    bool is_given;    // the design itself has this dependency
};

struct contacts {
    struct contact *items;
    size_t count;
};

static struct contact carrying(uint32_t carrier, uint32_t carried)
{
    return (struct contact){.a = carrier, .b = carried, .a_carries_b = true};
}

// Reads the contact at an edge whose faces belong to two different nodes.
static struct contact contact_at(const struct brep *brep, const struct brep_edge *edge,
                                 const uint32_t *owners)
{
    const struct node *a = node_with_id(brep, owners[edge->faces[0]]);
    const struct node *b = node_with_id(brep, owners[edge->faces[1]]);

    // Two cuts, or two additions, give the same solid in either order. For any other pair the order
    // of a design is part of its meaning.
    bool is_design = brep->part->history.source != HISTORY_RECOVERED;
    bool commute = a->sign == b->sign && !node_is_blend(a);
    if (is_design && !commute)
        return a->id < b->id ? carrying(a->id, b->id) : carrying(b->id, a->id);

    // A blend sits on the features whose edge it reshapes.
    if (node_is_blend(a) && !node_is_blend(b))
        return carrying(b->id, a->id);
    if (node_is_blend(b) && !node_is_blend(a))
        return carrying(a->id, b->id);

    // A face carries what it surrounds, as a pocket's floor does a hole in it.
    if (brep->loops[edge->loops[1]].inner)
        return carrying(b->id, a->id);
    if (brep->loops[edge->loops[0]].inner)
        return carrying(a->id, b->id);
    return (struct contact){.a = a->id, .b = b->id};
}

// Blends that run into each other are made in one go, and the solid seldom closes without just one
// of them. So in a recovered history neither is built on the other.
static bool are_made_together(const struct brep *brep, uint32_t a, uint32_t b)
{
    return brep->part->history.source == HISTORY_RECOVERED &&
           node_is_blend(node_with_id(brep, a)) && node_is_blend(node_with_id(brep, b));
}

static struct contacts find_contacts(struct arena *arena, const struct brep *brep)
{
    const struct history *history = &brep->part->history;
    struct contacts contacts = {0};
    EACH_IN (dependency, history->edges, history->edge_count) {
        struct contact given = carrying(dependency->from, dependency->to);
        given.is_given = true;
        *ARENA_PUSH(arena, contacts.items, contacts.count) = given;
    }

    const uint32_t *owners = find_owners(arena, brep);
    EACH_IN (edge, brep->edges, brep->edge_count) {
        uint32_t a = owners[edge->faces[0]];
        uint32_t b = owners[edge->faces[1]];
        if (a != 0 && b != 0 && a != b && !are_made_together(brep, a, b))
            *ARENA_PUSH(arena, contacts.items, contacts.count) = contact_at(brep, edge, owners);
    }
    return contacts;
}

static double rank_by_size(const struct brep *brep, const struct node *node)
{
    if (node->id == BASE_NODE)
        return INFINITY;
    return round(log(node_area(brep, node) + RANK_AREA_FLOOR) / RANK_STEP) * RANK_STEP;
}

// Lifts each node just above those that it carries, and returns whether any had to move.
static bool lift_carriers(struct contacts contacts, double *ranks)
{
    bool moved = false;
    EACH_IN (contact, contacts.items, contacts.count) {
        if (!contact->a_carries_b || contact->b == BASE_NODE)
            continue;
        if (ranks[contact->a] <= ranks[contact->b]) {
            ranks[contact->a] = ranks[contact->b] + RANK_STEP / MOST_LIFTING_PASSES;
            moved = true;
        }
    }
    return moved;
}

// Ranks the nodes, by id. The higher comes first: the base before all, a node before those that it
// carries, and else the larger before the smaller.
static double *rank_nodes(struct arena *arena, const struct brep *brep, struct contacts contacts)
{
    const struct history *history = &brep->part->history;
    double *ranks = ARENA_ARRAY(arena, double, history->node_count + 1);
    EACH_IN (node, history->nodes, history->node_count)
        ranks[node->id] = rank_by_size(brep, node);

    for (int pass = 0; pass < MOST_LIFTING_PASSES; pass++)
        if (!lift_carriers(contacts, ranks))
            break;
    return ranks;
}

// Whether every dependency of the design itself runs down the ranks.
static bool ranks_follow_design(struct contacts contacts, const double *ranks)
{
    EACH_IN (contact, contacts.items, contacts.count)
        if (contact->is_given && ranks[contact->a] <= ranks[contact->b])
            return false;
    return true;
}

// Returns, by id, whether a node is a cut or an addition that another feature than the base
// carries.
static bool *find_carried(struct arena *arena, const struct brep *brep, struct contacts contacts)
{
    bool *carried = ARENA_ARRAY(arena, bool, brep->part->history.node_count + 1);
    EACH_IN (contact, contacts.items, contacts.count)
        if (contact->a_carries_b && contact->a != BASE_NODE &&
            !node_is_blend(node_with_id(brep, contact->b)))
            carried[contact->b] = true;
    return carried;
}

// Points a contact down the ranks. Where they are equal or NULL, the earlier node comes first.
static struct dependency orient(const struct contact *contact, const double *ranks)
{
    bool a_comes_first = contact->a < contact->b;
    if (ranks && ranks[contact->a] != ranks[contact->b])
        a_comes_first = ranks[contact->a] > ranks[contact->b];

    if (a_comes_first)
        return (struct dependency){.from = contact->a, .to = contact->b};
    return (struct dependency){.from = contact->b, .to = contact->a};
}

// Makes each node that depends on nothing depend on the base.
static void attach_to_base(struct arena *arena, struct history *history)
{
    bool *has_parent = ARENA_ARRAY(arena, bool, history->node_count + 1);
    EACH_IN (dependency, history->edges, history->edge_count)
        has_parent[dependency->to] = true;

    for (uint32_t id = BASE_NODE + 1; id <= history->node_count; id++)
        if (!has_parent[id])
            history_add_edge(arena, history, BASE_NODE, id);
}

void history_connect(struct arena *arena, const struct brep *brep)
{
    struct history *history = &brep->part->history;
    struct contacts contacts = find_contacts(arena, brep);
    const bool *carried = find_carried(arena, brep, contacts);

    // Ranks that go against the design could close a cycle, so its own order then serves alone.
    const double *ranks = rank_nodes(arena, brep, contacts);
    if (!ranks_follow_design(contacts, ranks))
        ranks = NULL;

    EACH_IN (contact, contacts.items, contacts.count) {
        if (contact->is_given)
            continue;
        // A hole sits on the feature where it starts, not also on the base where it comes out.
        struct dependency dependency = orient(contact, ranks);
        if (dependency.from == BASE_NODE && carried[dependency.to])
            continue;
        history_add_edge(arena, history, dependency.from, dependency.to);
    }

    attach_to_base(arena, history);
    history_sort_edges(history);
}
