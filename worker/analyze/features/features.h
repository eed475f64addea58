// Feature recognition: from a part's boundary to its holes, pockets, slots, blends and bosses.
// recognise.c gives the stages in their order, and is the place to start reading.
#pragma once

#include "common/model/taag.h"
#include "worker/analyze/brep.h"

// The part's two-level attributed adjacency graph (TAAG), with the feature boundaries and the
// subgraphs that the set-based extraction finds in it.
struct taag taag_of(struct arena *arena, const struct brep *brep);

// Fills in the part's features and which of them meet, the other ways to read them, their patterns,
// and the hollows that got no name.
void features_recognise(struct arena *arena, const struct brep *brep);
