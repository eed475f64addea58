// Recovers the faces of a solid from a mesh of it.
//
// A CAD system puts every point of a mesh on the true surface, so the planes, cylinders, cones,
// spheres and tori can be found again to within the digits of the file. What is none of those is
// left as free-form faces. regions.h lists the steps, and docs/methods.md gives the reasons.
#pragma once

#include "worker/analyze/brep.h"
#include "worker/analyze/mesh/polyhedron.h"

// Fills the tables, and their part's faces and measures, as the reader of a solid does. Both start
// zeroed, but for `brep->part`. A mesh of several solids gets a body for each. One that shows no
// faces, or more than `most_faces`, gets one free-form face for each solid, and a warning.
void mesh_describe(struct arena *arena, const struct polyhedron *mesh, size_t most_faces,
                   struct brep *brep);
