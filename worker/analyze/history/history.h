// From a part's boundary and the faces of its design's features to its FDAG, levels and sub-parts.
#pragma once

#include "worker/analyze/brep.h"

// Makes the part's history from its base body and its recognised features.
void history_recover(struct arena *arena, const struct brep *brep);

// Adds an edge wherever one node's faces sit on another's. Node 1 is the base. A design's nodes are
// in the order of its history.
void history_connect(struct arena *arena, const struct brep *brep);

// Finds and describes the levels and sub-parts, once the nodes and edges are there.
void history_describe(struct arena *arena, const struct brep *brep);

// By face: the node that it belongs to, or 0.
uint32_t *history_owners(struct arena *arena, const struct brep *brep);
