// Which feature sits on which. Every edge runs down one ranking of the nodes, so there is no cycle.
#include "worker/analyze/history/history.h"

// How deep features may stand on each other before size decides.
enum { DEEPEST = 64 };

uint32_t *history_owners(struct arena *arena, const struct brep *brep)
{
    uint32_t *owners = ARENA_ARRAY(arena, uint32_t, brep->face_count);
    EACH_IN (node, brep->part->history.nodes, brep->part->history.node_count)
        EACH_ID (id, node->faces)
            owners[part_face(brep->part, id) - brep->part->faces] = node->id;
    return owners;
}

struct contact {
    uint32_t a, b;
    bool carries; // a has to come first
};

static struct contact contact_at(const struct brep *brep, const struct brep_edge *edge,
                                 const uint32_t *owners)
{
    const struct history *history = &brep->part->history;
    uint32_t a = owners[edge->faces[0]], b = owners[edge->faces[1]];
    enum sign first = history->nodes[a - 1].sign, second = history->nodes[b - 1].sign;
    // Cutting and adding do not commute, so there a design's order is its meaning.
    if (history->source != HISTORY_RECOVERED && (first != second || !first))
        return (struct contact){a < b ? a : b, a < b ? b : a, true};
    bool swapped = !first != !second ? !first : brep->loops[edge->loops[1]].inner;
    return (struct contact){swapped ? b : a, swapped ? a : b,
                            !first != !second || brep->loops[edge->loops[swapped]].inner};
}

// Larger first, but each node above all that it carries, and the base above all.
static double *rank(struct arena *arena, const struct brep *brep, const struct contact *contacts,
                    size_t count)
{
    const struct history *history = &brep->part->history;
    double *ranks = ARENA_ARRAY(arena, double, history->node_count + 1), step = 1e-4;
    EACH_IN (node, history->nodes, history->node_count)
        ranks[node->id] =
            node->id == 1
                ? INFINITY
                : round(log(brep_area(brep, brep_indices(arena, brep, node->faces)) + 1e-9) /
                        step) *
                      step;
    for (int round = 0, moved = 1; moved && round < DEEPEST; round++) {
        moved = 0;
        EACH_IN (contact, contacts, count)
            if (contact->carries && contact->b != 1 && ranks[contact->a] <= ranks[contact->b]) {
                ranks[contact->a] = ranks[contact->b] + step / DEEPEST;
                moved = 1;
            }
    }
    return ranks;
}

void history_connect(struct arena *arena, const struct brep *brep)
{
    struct history *history = &brep->part->history;
    const uint32_t *owners = history_owners(arena, brep);
    struct contact *contacts = NULL;
    size_t count = 0, given = history->edge_count;
    EACH_IN (edge, history->edges, given)
        *ARENA_PUSH(arena, contacts, count) = (struct contact){edge->from, edge->to, true};
    EACH_IN (edge, brep->edges, brep->edge_count)
        if (owners[edge->faces[0]] && owners[edge->faces[1]] &&
            owners[edge->faces[0]] != owners[edge->faces[1]])
            *ARENA_PUSH(arena, contacts, count) = contact_at(brep, edge, owners);
    const double *ranks = rank(arena, brep, contacts, count);
    bool by_history = false, *carried = ARENA_ARRAY(arena, bool, history->node_count + 1),
         *built_on = ARENA_ARRAY(arena, bool, history->node_count + 1);
    for (size_t i = 0; i < count; i++) {
        by_history |= i < given && ranks[contacts[i].a] <= ranks[contacts[i].b];
        carried[contacts[i].b] |=
            contacts[i].carries && contacts[i].a != 1 && history->nodes[contacts[i].b - 1].sign;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t a = contacts[i].a, b = contacts[i].b;
        bool forwards = by_history || ranks[a] == ranks[b] ? a < b : ranks[a] > ranks[b];
        uint32_t from = forwards ? a : b, to = forwards ? b : a;
        // A hole sits on the face where it starts, not also on the base where it comes out.
        if (i >= given && !(from == 1 && carried[to]))
            history_add_edge(arena, history, from, to);
    }
    EACH_IN (edge, history->edges, history->edge_count)
        built_on[edge->to] = true;
    for (uint32_t id = 2; id <= history->node_count; id++)
        if (!built_on[id])
            history_add_edge(arena, history, 1, id);
    history_sort_edges(history);
}
