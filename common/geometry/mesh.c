// Reads a mesh's arrays. They are plain bytes that may not be aligned, so numbers are copied out.
#include "common/geometry/mesh.h"

#include "common/codec/pack.h"
#include "common/geometry/thresholds.h"

#include <string.h>

// The bytes of one item of each array.
enum {
    POINT_SIZE = 3 * sizeof(float),
    TRIANGLE_SIZE = 3 * sizeof(uint32_t),
    LINE_SIZE = 2 * POINT_SIZE,
};

SCHEMA(mesh, SCHEMA_MAP, FIELD(mesh, points), FIELD(mesh, faces), FIELD(mesh, triangles),
       FIELD(mesh, lines));

// Returns the index of the point at a corner. Corners are counted through all the triangles.
static uint32_t corner_point(const struct mesh *mesh, size_t corner)
{
    uint32_t point;
    memcpy(&point, mesh->triangles.data + corner * sizeof point, sizeof point);
    return point;
}

static float float_at(struct bytes floats, size_t index)
{
    float value;
    memcpy(&value, floats.data + index * sizeof value, sizeof value);
    return value;
}

// Whether all the floats lie between the bounds, as NaN does not.
static bool are_within(struct bytes floats, float least, float most)
{
    for (size_t i = 0; i < floats.size / sizeof(float); i++) {
        float value = float_at(floats, i);
        if (isnan(value) || value < least || value > most)
            return false;
    }
    return true;
}

static bool sizes_agree(const struct mesh *mesh)
{
    return mesh->points.size % POINT_SIZE == 0 &&
           mesh->faces.size == mesh_point_count(mesh) * sizeof(float) &&
           mesh->triangles.size % TRIANGLE_SIZE == 0 && mesh->lines.size % LINE_SIZE == 0;
}

static bool numbers_are_in_range(const struct mesh *mesh)
{
    return are_within(mesh->points, -FARTHEST_MESH_POINT, FARTHEST_MESH_POINT) &&
           are_within(mesh->lines, -FARTHEST_MESH_POINT, FARTHEST_MESH_POINT) &&
           are_within(mesh->faces, 0, LARGEST_MESH_FACE_ID);
}

static bool corners_are_points(const struct mesh *mesh)
{
    for (size_t corner = 0; corner < 3 * mesh_triangle_count(mesh); corner++)
        if (corner_point(mesh, corner) >= mesh_point_count(mesh))
            return false;
    return true;
}

enum status mesh_unpack(struct arena *arena, struct bytes packed, struct mesh *mesh,
                        struct error *error)
{
    TRY(unpack(arena, packed, &mesh_schema, mesh, error));
    if (!sizes_agree(mesh) || !numbers_are_in_range(mesh) || !corners_are_points(mesh))
        return FAIL(error, STATUS_INVALID, "malformed mesh");
    return STATUS_OK;
}

struct vec mesh_point(struct bytes points, size_t index)
{
    return vec_at(float_at(points, 3 * index), float_at(points, 3 * index + 1),
                  float_at(points, 3 * index + 2));
}

struct triangle mesh_triangle(const struct mesh *mesh, size_t index, uint32_t *face)
{
    uint32_t a = corner_point(mesh, 3 * index);
    uint32_t b = corner_point(mesh, 3 * index + 1);
    uint32_t c = corner_point(mesh, 3 * index + 2);
    *face = (uint32_t)float_at(mesh->faces, a);
    return (struct triangle){
        .a = mesh_point(mesh->points, a),
        .b = mesh_point(mesh->points, b),
        .c = mesh_point(mesh->points, c),
    };
}
