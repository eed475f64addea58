// The graph algorithms on a feature dependency graph (model/history.h), which give its levels and
// its sub-parts. They follow chapters 4 and 5 of Li's thesis (2011).
//
// Each array that they give is indexed by a node's id, so its first item is unused. All but the
// last take time linear in the nodes and edges. None recurses, since a chain of features can be
// long.
#pragma once

#include "common/model/history.h"

// For each node, those that are built on it: its children. With `upwards`, those that it is built
// on: its parents. Each list ascends if the history's edges are sorted.
struct ids *fdag_links(struct arena *arena, const struct history *history, bool upwards);

// A design is simplified by removing all its leaves, round after round (section 4.3). This gives
// the round in which each node goes, from 1. It is 0 for a node that never does, since it lies on a
// cycle or leads to one.
uint32_t *fdag_rounds(struct arena *arena, const struct history *history);

// A node that lies on a cycle, or 0 if there is no cycle.
uint32_t fdag_cycle(struct arena *arena, const struct history *history);

// For each node, whether it is an articulation point: whether the graph, with its edges taken both
// ways, falls into more pieces without it.
bool *fdag_articulation_points(struct arena *arena, const struct history *history);

// Replaces the history's sub-parts, and fills in all but their faces and descriptors. A sub-part is
// a root with all that is built on it, where that is self-contained (equation 5.1). Li's roots are
// the articulation points. akin also takes single features that add or remove material. The
// history's edges have to be sorted.
void fdag_find_subparts(struct arena *arena, struct history *history);
