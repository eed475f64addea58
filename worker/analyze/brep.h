// A part's boundary as plain tables, which is all that analysis knows of it. A face has the index
// that it has in the part record; only the record goes by ids.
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
    uint32_t sheet; // the first face on the same surface, wherever that lies
};

// Between two different faces.
struct brep_edge {
    uint32_t faces[2], vertices[2];
    enum convexity convexity;
    enum curve_type curve;
    double length;
    struct vec *points; // with the first face on their left
    size_t point_count;
    struct vec normals[2]; // of each face, half way along
    uint32_t loops[2];     // in each face
};

struct brep_loop {
    uint32_t face;
    struct ids edges;
    bool inner; // the face surrounds it
};

struct brep {
    struct part *part;
    struct brep_face *faces;
    struct brep_edge *edges;
    struct brep_loop *loops;
    size_t face_count, edge_count, loop_count, vertex_count;
    struct ids *sheets; // by first face
    struct frame frame;
    struct mesh mesh; // the same triangles, to draw
};

// Finds the loops and the sheets, once the faces and edges are there.
void brep_finish(struct arena *arena, struct brep *brep);

static inline size_t edge_side(const struct brep_edge *edge, uint32_t face)
{
    return edge->faces[1] == face;
}
static inline uint32_t edge_beyond(const struct brep_edge *edge, uint32_t face)
{
    return edge->faces[edge->faces[0] == face];
}
static inline const struct surface *brep_surface(const struct brep *brep, uint32_t face)
{
    return &brep->faces[face].surface;
}

double brep_area(const struct brep *brep, struct ids faces);
struct vec brep_centre(const struct brep *brep, struct ids faces);
// How far the faces reach along a unit direction. Exact for planes and for cylinders across it.
struct span brep_span(const struct brep *brep, struct ids faces, struct vec direction);
// The angle that the faces cover about an axis, leaving out only their widest gap.
double brep_turn(struct arena *arena, const struct brep *brep, struct ids faces,
                 const struct surface *about);

struct ids brep_ids(struct arena *arena, const struct brep *brep, struct ids indices);
struct ids brep_indices(struct arena *arena, const struct brep *brep, struct ids ids);
