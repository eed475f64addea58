// A part's graphs in Graphviz's DOT language, for `export --as dot`.
#pragma once

#include "common/model/part.h"
#include "common/model/taag.h"

// The feature dependency graph: a box for each feature of the design, and an arrow to each feature
// that is built on it. The nodes in the sorted list `highlighted` are filled.
struct bytes dot_of_fdag(struct arena *arena, const struct history *history,
                         struct ids highlighted);

// The graph of machining features, in which two are joined where their volumes meet.
struct bytes dot_of_umdg(struct arena *arena, const struct part *part);

// The two-level attributed adjacency graph. Its levels have the solid's edges in common: they join
// faces in one, and vertices in the other.
enum taag_levels { TAAG_BOTH_LEVELS, TAAG_FACES_ONLY, TAAG_VERTICES_ONLY };

// Colours show convexity, and the edges of features' boundaries are bold.
struct bytes dot_of_taag(struct arena *arena, const struct part *part, const struct taag *taag,
                         enum taag_levels levels);
