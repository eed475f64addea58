// A part's triangles and edges, to draw and to sample. A mesh is stored as a blob of its own, apart
// from the part's record.
#pragma once

#include "common/geometry/vec.h"

// The arrays are little-endian, as glTF has them. No point is shared between faces, so each point
// can carry the id of its face.
struct mesh {
    struct bytes points;    // three floats each
    struct bytes faces;     // the id of each point's face, as a float
    struct bytes triangles; // three 32-bit indices each, anticlockwise from outside
    struct bytes lines;     // the pieces of the part's edges: two points each, of three floats
};

extern const struct schema mesh_schema;

// Unpacks a mesh, and checks that its arrays agree and that its numbers and indices are in range.
enum status mesh_unpack(struct arena *arena, struct bytes packed, struct mesh *mesh,
                        struct error *error);

static inline size_t mesh_point_count(const struct mesh *mesh)
{
    return mesh->points.size / (3 * sizeof(float));
}

static inline size_t mesh_triangle_count(const struct mesh *mesh)
{
    return mesh->triangles.size / (3 * sizeof(uint32_t));
}

static inline size_t mesh_line_count(const struct mesh *mesh)
{
    return mesh->lines.size / (2 * (3 * sizeof(float)));
}

// Reads one point from a mesh's `points` or from its `lines`.
struct vec mesh_point(struct bytes points, size_t index);

// Reads one triangle, and the id of the face that it belongs to.
struct triangle mesh_triangle(const struct mesh *mesh, size_t index, uint32_t *face);

// Draws the mesh as a square PNG on a transparent background, with the faces whose ids are listed
// in a second colour. See picture.c.
struct bytes mesh_as_png(struct arena *arena, const struct mesh *mesh, const uint32_t *marked,
                         size_t marked_count);
