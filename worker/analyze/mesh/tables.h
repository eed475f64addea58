// Turns a mesh whose triangles have been given to faces into the tables of a B-rep.
#pragma once

#include "worker/analyze/brep.h"
#include "worker/analyze/mesh/polyhedron.h"

struct tabulation {
    struct arena *arena;   // for the tables
    struct arena *scratch; // for the rest of this struct
    const struct polyhedron *mesh;
    struct brep *brep; // its faces have their surfaces
    uint32_t *face_of; // for each triangle

    // Where a half-edge between two faces is a chord of a curve: the middle of that curve. Its
    // index counts from 1, and is 0 for a straight half-edge and for one within a face.
    uint32_t *middle_of;
    struct vec *middles;
    size_t middle_count;
};

// edges.c. Traces the edges, and gives the part's faces their neighbours and perimeters.
void tabulate_edges(struct tabulation *tabulation);

// measures.c. After that, gives the faces their areas and centres, and the part its area. It
// returns for each face the volume between its triangles and its surface, which a convex one adds.
double *measure_faces(const struct tabulation *tabulation);

// A length, an area or a volume of the true surface, from that of the mesh and that of a mesh with
// half the step. The error goes with the square of the step, so a third of the gain is still to
// come (Richardson's extrapolation).
static inline double extrapolate(double coarse, double fine)
{
    return fine + (fine - coarse) / 3;
}
