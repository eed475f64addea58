// From a part's boundary to its features.
#pragma once

#include "common/model/taag.h"
#include "worker/analyze/brep.h"

// The TAAG, with the boundaries and subgraphs of the set-based extraction.
struct taag taag_of(struct arena *arena, const struct brep *brep);

// Fills the part's features, with their UMDG, its alternatives, patterns and unnamed subgraphs.
void features_recognise(struct arena *arena, const struct brep *brep);
