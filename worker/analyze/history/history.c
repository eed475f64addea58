// Relates a history's nodes to the part's faces, and runs the steps that describe it.
#include "worker/analyze/history/internal.h"

uint32_t *find_owners(struct arena *arena, const struct brep *brep)
{
    const struct history *history = &brep->part->history;
    uint32_t *owners = ARENA_ARRAY(arena, uint32_t, brep->face_count);
    EACH_IN (node, history->nodes, history->node_count)
        EACH_ID (id, node->faces)
            owners[brep_index(brep, id)] = node->id;
    return owners;
}

double node_area(const struct brep *brep, const struct node *node)
{
    double area = 0;
    EACH_ID (id, node->faces)
        area += brep->part->faces[brep_index(brep, id)].area;
    return area;
}

void history_describe(struct arena *arena, const struct brep *brep)
{
    const uint32_t *owners = find_owners(arena, brep);
    describe_levels(arena, brep, owners);
    if (brep->part->history.source == HISTORY_RECOVERED)
        add_pattern_steps(arena, brep->part);
    describe_subparts(arena, brep, owners);
}
