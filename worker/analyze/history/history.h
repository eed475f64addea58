// Builds a part's history from its boundary, after Li's thesis of 2011. The history is a feature
// dependency graph (FDAG), whose nodes are features and whose edges lead from each to those that
// are built on it:
//
//     base --> boss --> hole --> chamfer
//          \-> pocket
//
// A design brings its own nodes, and needs history_connect. For any other part history_recover
// makes both nodes and edges. Either way, history_describe then makes what shape search and
// sub-part search compare.
#pragma once

#include "worker/analyze/brep.h"

// The id of the node that all others are built on.
enum { BASE_NODE = 1 };

// Makes the graph from the part's recognised features, and a base of all the other faces.
void history_recover(struct arena *arena, const struct brep *brep);

// Adds edges where one node's faces sit on another's, to those that the history has already. A
// design's nodes must be in the order in which they were made.
void history_connect(struct arena *arena, const struct brep *brep);

// Finds the levels and the sub-parts and makes their descriptors, once the graph is complete.
void history_describe(struct arena *arena, const struct brep *brep);
