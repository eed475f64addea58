// A part's triangles and edges, to draw and to sample. It is a blob of its own.
#pragma once

#include "common/geometry/vec.h"

// The arrays are little-endian, as glTF has them. No point is shared between faces.
struct mesh {
    struct bytes points;    // three floats each
    struct bytes faces;     // the id of each point's face, as a float
    struct bytes triangles; // three 32-bit indices each, anticlockwise from outside
    struct bytes lines;     // two points each, of three floats
};

extern const struct schema mesh_schema;

// Also checks that the arrays agree.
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

// Of `points` or `lines`.
struct vec mesh_point(struct bytes points, size_t index);
struct triangle mesh_triangle(const struct mesh *mesh, size_t index, uint32_t *face);

// picture.c. A square PNG on a clear ground, with the listed faces in a second colour.
struct bytes mesh_as_png(struct arena *arena, const struct mesh *mesh, const uint32_t *marked,
                         size_t marked_count);
