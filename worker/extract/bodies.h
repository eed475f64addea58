// Turns the solids of a part into its bodies (model/body.h).
#pragma once

#include "worker/extract/occt/read.h"

// Analyses a part, or one of its solids as if it were one.
typedef void part_analysis(struct arena *arena, const struct brep *brep);

// The reader gives a part one body for each of its solids. This joins those that are alike, gives
// the rest different names, and describes each by that analysis.
enum status bodies_finish(struct arena *arena, const struct cad_parts *cad, size_t part_index,
                          part_analysis *analyse, struct error *error);
