// Puts a part's faces and edges in an order that its geometry alone decides.
//
// Many rules of recognition take the first face that will do, or join pieces greedily. In the
// file's order, one solid would be read differently from one export to the next. So the rules work
// on a sorted copy of the part, in which "first" means the same face however the file numbers its
// faces and wherever the part lies. Larger faces come first.
//
// In a symmetrical part, geometry cannot tell a face from its image. The file's order then chooses
// among the symmetrical orders, and the results are images of each other.
#pragma once

#include "worker/analyze/brep.h"

struct sorted_brep {
    struct brep brep;        // its faces have new ids, which count from 1 in the new order
    const uint32_t *ranks;   // for each face of the original, its index in the copy
    const uint32_t *origins; // for each face of the copy, its index in the original
};

// The copy shares its points and triangles with the original. O(n log n) in faces and edges.
struct sorted_brep sort_by_geometry(struct arena *arena, const struct brep *brep);
