// A part's boundary representation (B-rep) as plain tables of faces, edges and loops. The extractor
// fills them from OCCT, and they are all that analysis knows of the part.
//
// Everything here refers to a face by its index, which is the same in these tables and in the
// part's record. The record itself refers to faces by id; brep_ids and brep_indices convert.
#pragma once

#include "common/geometry/mesh.h"
#include "common/model/part.h"
#include "worker/analyze/surface.h"

struct brep_face {
    struct surface surface;
    struct triangle *triangles;
    size_t triangle_count;
    struct vec *points; // the triangles' corners, each once
    size_t point_count;
    struct ids edges;

    // A surface group is all the faces that lie on one surface, whether or not they touch, as the
    // pieces of a plate's top do when a slot runs across it. This is the first face of its group.
    uint32_t surface_group;
};

// An edge lies between two different faces, which are its sides 0 and 1. Seams are left out.
struct brep_edge {
    uint32_t faces[2];
    uint32_t vertices[2]; // at its first point and at its last
    enum convexity convexity;
    enum curve_type curve;
    double length;
    struct vec *points; // along it, so that seen from outside the first face is on their left
    size_t point_count;
    struct vec normals[2]; // of each face, half way along
    uint32_t loops[2];     // that it belongs to in each face
};

// A connected piece of one face's boundary.
struct brep_loop {
    uint32_t face;
    struct ids edges; // ascending, and not in their order around the loop
    bool inner;       // the face surrounds it, as a plate's top does the mouth of a hole
};

struct brep {
    struct part *part;
    struct brep_face *faces;
    struct brep_edge *edges;
    struct brep_loop *loops;
    size_t face_count, edge_count, loop_count, vertex_count;
    struct ids *surface_groups; // the faces of each group, at the index of its first; else empty
    struct frame frame;         // the axes of the part's bounding box, which turn with the part
    struct mesh mesh;           // the same triangles, to draw
};

// Completes the tables, once the part, the faces and the edges are there: it lists each face's
// edges, and finds the loops, the surface groups and the frame.
void brep_finish(struct arena *arena, struct brep *brep);

// Returns the side of an edge, 0 or 1, that one of its faces is on.
static inline size_t edge_side(const struct brep_edge *edge, uint32_t face)
{
    return edge->faces[1] == face ? 1 : 0;
}

// Given one of an edge's faces, returns the other.
static inline uint32_t edge_beyond(const struct brep_edge *edge, uint32_t face)
{
    return edge->faces[0] == face ? edge->faces[1] : edge->faces[0];
}

// Whether the edge is on the rim of a hole in that face, which is one of its two.
static inline bool is_on_inner_loop(const struct brep *brep, const struct brep_edge *edge,
                                    uint32_t face)
{
    return brep->loops[edge->loops[edge_side(edge, face)]].inner;
}

static inline const struct surface *brep_surface(const struct brep *brep, uint32_t face)
{
    return &brep->faces[face].surface;
}

// Returns the area of some faces together.
double brep_area(const struct brep *brep, struct ids faces);

// Returns the centroid of that area.
struct vec brep_centre(const struct brep *brep, struct ids faces);

// Returns how far some faces reach along a unit direction. It goes by the points of their mesh, so
// it can fall a little short on a curved face, but is exact for cylinders that lie across it.
struct span brep_span(const struct brep *brep, struct ids faces, struct vec direction);

// Returns the angle in radians that some faces cover about a surface's axis: a full turn, less the
// widest gap between the points of their mesh. So even a whole cylinder is a little under 2 pi.
double brep_turn(struct arena *arena, const struct brep *brep, struct ids faces,
                 const struct surface *about);

// Turns faces' indices into their ids, ascending and without repeats.
struct ids brep_ids(struct arena *arena, const struct brep *brep, struct ids indices);

// Returns the index of the face that has this id, which must exist. It costs O(log n).
uint32_t brep_index(const struct brep *brep, uint32_t id);

// Turns faces' ids into their indices, in the same order.
struct ids brep_indices(struct arena *arena, const struct brep *brep, struct ids ids);
