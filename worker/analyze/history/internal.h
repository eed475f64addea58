// What the files of this folder share.
#pragma once

#include "worker/analyze/history/history.h"

#include <assert.h>

static inline const struct node *node_with_id(const struct brep *brep, uint32_t id)
{
    assert(id >= 1 && id <= brep->part->history.node_count);
    return &brep->part->history.nodes[id - 1];
}

// Whether a node only reshapes the edges of others, as a fillet, a chamfer or a countersink does.
// Such a node has no sign, and any node without one is treated so.
static inline bool node_is_blend(const struct node *node)
{
    return node->sign == SIGN_NONE;
}

// Returns, for each face, the id of the node that it belongs to, or 0. That node is its owner.
uint32_t *find_owners(struct arena *arena, const struct brep *brep);

// Returns the area of a node's faces in the finished part.
double node_area(const struct brep *brep, const struct node *node);

// These are the steps of history_describe, in levels.c, pattern_steps.c and subparts.c.
void describe_levels(struct arena *arena, const struct brep *brep, const uint32_t *owners);
void add_pattern_steps(struct arena *arena, struct part *part);
void describe_subparts(struct arena *arena, const struct brep *brep, const uint32_t *owners);
