// The graph algorithms on a feature dependency graph, which give its levels and its sub-parts.
#pragma once

#include "common/model/history.h"

// For each node, by id, those that are built on it; or with `upwards` those that it is built on.
struct ids *fdag_links(struct arena *arena, const struct history *history, bool upwards);
// For each node, by id, the round of simplification in which it is a leaf, from 1 (section 4.3).
// It is 0 for one that leads to a cycle.
uint32_t *fdag_rounds(struct arena *arena, const struct history *history);
// A node on a cycle, or 0.
uint32_t fdag_cycle(struct arena *arena, const struct history *history);
// By id: whether the graph, without its directions, falls apart without that node.
bool *fdag_articulation_points(struct arena *arena, const struct history *history);
// Fills the sub-parts' ids, roots and nodes: each articulation point with all that depends on it,
// where equation 5.1 holds; and each leaf that adds or removes material.
void fdag_find_subparts(struct arena *arena, struct history *history);
