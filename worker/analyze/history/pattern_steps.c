// Makes each regular pattern one step of a recovered history, with its members built on it:
//
//     base --> pattern --> hole, hole, hole, hole
//
// So a bolt circle is a sub-part as a whole, and each of its holes still is one too. The step has
// no faces of its own. It is added once the levels are made, so that it takes no round of theirs,
// and a level lacks it where it lacks all the members.
#include "common/shape/fdag.h"
#include "worker/analyze/history/internal.h"

#include <string.h>

// Two equal features are a pair, and no designer's pattern.
enum { FEWEST_MEMBERS = 3 };

// The nodes that a pattern's features consist of.
struct members {
    struct ids nodes;   // all of them, ascending
    struct ids roots;   // those that are built on none of the others
    struct ids parents; // what each of the roots is built on
};

static bool are_equal(struct ids a, struct ids b)
{
    return a.count == b.count &&
           (!a.count || memcmp(a.items, b.items, a.count * sizeof *a.items) == 0);
}

// Fills in the members, and returns whether their roots are all built on the same nodes. Only then
// can a step go between, with no risk of a cycle.
static bool find_members(struct arena *arena, const struct feature_pattern *pattern,
                         const struct ids *nodes_by_feature, const struct ids *parents,
                         struct members *members)
{
    *members = (struct members){0};
    EACH_ID (feature, pattern->features) {
        EACH_ID (node, nodes_by_feature[feature]) {
            ids_add(arena, &members->nodes, node);
            bool is_root = true;
            EACH_ID (parent, parents[node])
                if (ids_has(nodes_by_feature[feature], parent))
                    is_root = false;
            if (!is_root)
                continue;

            if (members->roots.count && !are_equal(members->parents, parents[node]))
                return false;
            members->parents = parents[node];
            ids_add(arena, &members->roots, node);
        }
    }
    members->nodes = ids_sorted(arena, members->nodes);
    return members->parents.count > 0;
}

static void refer(struct arena *arena, struct node *node, enum attribute_type type,
                  const char *name, const char *value)
{
    node_add_reference(arena, node, (struct attribute){.type = type, .name = name, .value = value});
}

static uint32_t add_step(struct arena *arena, struct history *history,
                         const struct feature_pattern *pattern, size_t number,
                         const struct members *members)
{
    enum sign sign = history->nodes[members->roots.items[0] - 1].sign;
    bool is_circle = pattern->layout == LAYOUT_CIRCULAR;
    struct node *step = history_add_node(arena, history, arena_format(arena, "pattern %zu", number),
                                         is_circle ? "circular pattern" : "linear pattern", sign);

    refer(arena, step, ATTRIBUTE_BODY, "body", NULL);
    step->references[0].maker = members->parents.items[members->parents.count - 1];
    refer(arena, step, ATTRIBUTE_LINE, is_circle ? "axis" : "direction", NULL);
    refer(arena, step, ATTRIBUTE_PARAMETER, "count",
          arena_format(arena, "%zu", pattern->features.count));
    refer(arena, step, ATTRIBUTE_PARAMETER, is_circle ? "step_angle" : "pitch",
          arena_format(arena, "%.9g", is_circle ? pattern->step_angle : pattern->pitch));
    refer(arena, step, ATTRIBUTE_SIGN, "sign", sign_names[sign]);

    EACH_ID (parent, members->parents)
        history_add_edge(arena, history, parent, step->id);
    EACH_ID (root, members->roots)
        history_add_edge(arena, history, step->id, root);
    return step->id;
}

// The step has the highest id so far, so each list stays ascending.
static void leave_out_with_members(struct arena *arena, struct history *history, uint32_t step,
                                   struct ids members)
{
    EACH_IN (level, history->levels, history->level_count) {
        bool lacks_all = true;
        EACH_ID (member, members)
            if (!ids_has(level->left_out, member))
                lacks_all = false;
        if (lacks_all)
            ids_add(arena, &level->left_out, step);
    }
}

void add_pattern_steps(struct arena *arena, struct part *part)
{
    struct history *history = &part->history;
    const struct ids *parents = fdag_links(arena, history, true);
    struct ids *nodes_by_feature = ARENA_ARRAY(arena, struct ids, part->feature_count + 1);
    EACH_IN (node, history->nodes, history->node_count)
        ids_add(arena, &nodes_by_feature[node->feature], node->id);

    for (size_t i = 0; i < part->pattern_count; i++) {
        const struct feature_pattern *pattern = &part->patterns[i];
        struct members members;
        if (pattern->layout == LAYOUT_SCATTERED || pattern->features.count < FEWEST_MEMBERS ||
            !find_members(arena, pattern, nodes_by_feature, parents, &members))
            continue;
        uint32_t step = add_step(arena, history, pattern, i + 1, &members);
        leave_out_with_members(arena, history, step, members.nodes);
    }
    history_sort_edges(history);
}
