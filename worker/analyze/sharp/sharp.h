// Gives a part's faces the geometry that feature search compares: each face's surface and extents,
// each adjacency's angle, and the sharp graph, which looks through fillets and chamfers.
//
// None of it depends on the part's pose or on the order of its faces, and none on recognition: a
// search must find faces that no rule could name.
#pragma once

#include "worker/analyze/brep.h"

// Fills `geometry` in each face of the B-rep's part, and the angles of its neighbours.
// It takes O(n log n) time in the points of the edges and of the mesh.
void sharp_describe(struct arena *arena, const struct brep *brep);
