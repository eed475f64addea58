#include "common/geometry/mesh.h"

#include "common/codec/pack.h"

#include <string.h>

SCHEMA(mesh, SCHEMA_MAP, FIELD(mesh, points), FIELD(mesh, faces), FIELD(mesh, triangles),
       FIELD(mesh, lines));

static uint32_t corner_of(const struct mesh *mesh, size_t index)
{
    uint32_t corner;
    memcpy(&corner, mesh->triangles.data + index * sizeof corner, sizeof corner);
    return corner;
}

static float float_at(struct bytes floats, size_t index)
{
    float value;
    memcpy(&value, floats.data + index * sizeof value, sizeof value);
    return value;
}

static bool are_within(struct bytes floats, float least, float most)
{
    for (size_t i = 0; i < floats.size / sizeof(float); i++)
        if (!(float_at(floats, i) >= least && float_at(floats, i) <= most))
            return false;
    return true;
}

enum status mesh_unpack(struct arena *arena, struct bytes packed, struct mesh *mesh,
                        struct error *error)
{
    const float farthest = 1e15F;
    TRY(unpack(arena, packed, &mesh_schema, mesh, error));
    bool sound = mesh->points.size == 3 * mesh->faces.size && mesh->points.size % 12 == 0 &&
                 mesh->triangles.size % 12 == 0 && mesh->lines.size % 24 == 0 &&
                 are_within(mesh->points, -farthest, farthest) &&
                 are_within(mesh->lines, -farthest, farthest) && are_within(mesh->faces, 0, 1e9F);
    for (size_t i = 0; sound && i < 3 * mesh_triangle_count(mesh); i++)
        sound = corner_of(mesh, i) < mesh_point_count(mesh);
    return sound ? STATUS_OK : FAIL(error, STATUS_INVALID, "malformed mesh");
}

struct vec mesh_point(struct bytes points, size_t index)
{
    return vec_at(float_at(points, 3 * index), float_at(points, 3 * index + 1),
                  float_at(points, 3 * index + 2));
}

struct triangle mesh_triangle(const struct mesh *mesh, size_t index, uint32_t *face)
{
    *face = (uint32_t)float_at(mesh->faces, corner_of(mesh, 3 * index));
    return (struct triangle){mesh_point(mesh->points, corner_of(mesh, 3 * index)),
                             mesh_point(mesh->points, corner_of(mesh, 3 * index + 1)),
                             mesh_point(mesh->points, corner_of(mesh, 3 * index + 2))};
}
