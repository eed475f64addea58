#include "worker/analyze/sharp/adjacency.h"

#include <assert.h>
#include <stdlib.h>

static double degrees_between_faces(double turn)
{
    return 180 - turn * 180 / M_PI;
}

// The mean angle between the two faces' normals along an edge, in radians. It changes along the way
// where, for one, a hole breaks into another.
static double mean_turn(const struct brep *brep, const struct brep_edge *edge)
{
    if (edge->convexity == TRANSITORY)
        return 0;
    if (!face_type_is_analytic(brep_surface(brep, edge->faces[0])->type) ||
        !face_type_is_analytic(brep_surface(brep, edge->faces[1])->type))
        return angle_between(edge->normals[0], edge->normals[1]);

    double sum = 0;
    double length = 0;
    for (size_t i = 1; i < edge->point_count; i++) {
        double step = vec_distance(edge->points[i - 1], edge->points[i]);
        EACH_IN (point, &edge->points[i - 1], 2)
            sum += step / 2 *
                   angle_between(normal_near(brep, edge, edge->faces[0], *point),
                                 normal_near(brep, edge, edge->faces[1], *point));
        length += step;
    }
    return length > 0 ? sum / length : angle_between(edge->normals[0], edge->normals[1]);
}

static int by_face(const void *a, const void *b)
{
    const struct neighbour *first = a;
    const struct neighbour *second = b;
    return (first->face > second->face) - (first->face < second->face);
}

static struct neighbour *find_neighbour(const struct face *face, uint32_t id)
{
    if (face->neighbour_count == 0)
        return NULL;
    return bsearch(&(struct neighbour){.face = id}, face->neighbours, face->neighbour_count,
                   sizeof *face->neighbours, by_face);
}

static void measure_neighbours(const struct brep *brep, uint32_t face)
{
    const struct face *record = &brep->part->faces[face];
    EACH_IN (neighbour, record->neighbours, record->neighbour_count)
        neighbour->angle = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        struct neighbour *neighbour =
            find_neighbour(record, brep->part->faces[edge_beyond(edge, face)].id);
        assert(neighbour);
        if (neighbour->length > 0)
            neighbour->angle +=
                degrees_between_faces(mean_turn(brep, edge)) * edge->length / neighbour->length;
        neighbour->surrounded |= is_on_inner_loop(brep, edge, face);
    }
}

// By face, and of several blends to one face the longest first.
static int by_face_and_length(const void *a, const void *b)
{
    const struct neighbour *first = a;
    const struct neighbour *second = b;
    if (first->face != second->face)
        return by_face(a, b);
    return (first->length < second->length) - (first->length > second->length);
}

static void list_across_blends(struct arena *arena, const struct brep *brep,
                               const struct blend_side *sides, uint32_t face)
{
    struct face *record = &brep->part->faces[face];
    struct neighbour *found = NULL;
    size_t count = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        const struct blend_side *side = blend_side_of(sides, brep, index, face);
        if (!side->exists || find_neighbour(record, brep->part->faces[side->beyond].id))
            continue;
        *ARENA_PUSH(arena, found, count) = (struct neighbour){
            .face = brep->part->faces[side->beyond].id,
            .convexity = side->convexity,
            .curve = edge->curve,
            .length = edge->length,
            .angle = degrees_between_faces(side->turn),
            .surrounded = is_on_inner_loop(brep, edge, face),
            .blend = brep->part->faces[edge_beyond(edge, face)].id,
            .blend_size = (float)side->size,
        };
    }
    if (count > 0)
        qsort(found, count, sizeof *found, by_face_and_length);

    struct face_geometry *geometry = &record->geometry;
    for (size_t i = 0; i < count; i++)
        if (i == 0 || found[i].face != found[i - 1].face)
            *ARENA_PUSH(arena, geometry->across_blends, geometry->across_blend_count) = found[i];
}

void adjacency_describe(struct arena *arena, const struct brep *brep,
                        const struct blend_side *sides, uint32_t face)
{
    measure_neighbours(brep, face);
    list_across_blends(arena, brep, sides, face);
}
