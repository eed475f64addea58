// The angles of a face's adjacencies, and the further adjacencies that it has in the sharp graph.
#pragma once

#include "worker/analyze/sharp/blend_sides.h"

// Fills `angle` and `surrounded` in the face's neighbours, and its list `across_blends`.
void adjacency_describe(struct arena *arena, const struct brep *brep,
                        const struct blend_side *sides, uint32_t face);
