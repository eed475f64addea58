// Questions about the air in front of faces. A cut leaves only air where the tool has been, so
// material in front of some faces shows that they are not one cut, or not all of it.
#pragma once

#include "worker/analyze/features/recognition.h"

// Cuts the volume down to what lies in front of a face's surface. A spline cuts nothing off.
void bound_by_face(const struct brep *brep, uint32_t face, struct volume *volume);

// Whether any of the `others` reaches behind the surface of one of the `walls`. The faces of a
// convex hollow hide nothing of each other.
//
//     +-------+        +-------+
//     |       |        |       |      In the L-shaped pocket, seen from above, the dotted
//     |       |        |   +---+      part of the left wall lies behind the surface of the
//     |       |        :   |          short wall on the right.
//     +-------+        +---+
bool walls_hide(const struct brep *brep, struct ids walls, struct ids others);

// Whether the air in front of all the faces is empty, out to the sides of the stock.
//
//     ###+         . . . .       ###+       +#####
//     ###|               .       ###|       |#####     Behind the step on the right stands more
//     ###+---------------+       ###+---+   |#####     material. It was a pocket or a slot,
//     ####################       #######|   |#####     until a deeper cut took its other wall.
bool is_clear_to_stock(const struct recognition *recognition, struct ids faces);

// Whether the air in front of all the faces is empty, as far as they reach along a frame's axes.
bool is_clear_within_reach(const struct recognition *recognition, struct ids faces,
                           const struct frame *frame);

// Whether a tool can come straight down onto a third of a plane at least, from outside the part.
bool is_open_above(const struct recognition *recognition, uint32_t plane);

// Whether no face of either list hides any of the other, and no material lies between them. It
// looks along one line for each pair of faces.
bool faces_see_each_other(const struct recognition *recognition, struct ids a, struct ids b);
