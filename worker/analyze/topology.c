// Works out what the extractor does not give: the loops of each face, and the surface groups.
#include "worker/analyze/brep.h"

#include <assert.h>

#define NO_COEDGE UINT32_MAX

// A direction that a part is unlikely to be symmetrical about.
static const struct vec oblique_direction = {.x = 0.31, .y = 0.57, .z = 0.83};

// A coedge is an edge as one of its two faces uses it. Those of edge e are numbered 2e and 2e + 1.
static uint32_t coedge_of(uint32_t edge, size_t side)
{
    return 2 * edge + (uint32_t)side;
}

static uint32_t coedge_face(const struct brep *brep, uint32_t coedge)
{
    return brep->edges[coedge / 2].faces[coedge % 2];
}

static uint32_t coedge_loop(const struct brep *brep, uint32_t coedge)
{
    return brep->edges[coedge / 2].loops[coedge % 2];
}

// Partitions the coedges into loops: two of one face are in the same loop if they share a vertex.
// The faces are taken one after another, so each vertex need only remember its latest coedge.
static uint32_t *join_coedges(struct arena *arena, const struct brep *brep)
{
    uint32_t *partition = partition_new(arena, 2 * brep->edge_count);
    uint32_t *latest_at_vertex = ARENA_ARRAY(arena, uint32_t, brep->vertex_count);
    for (size_t vertex = 0; vertex < brep->vertex_count; vertex++)
        latest_at_vertex[vertex] = NO_COEDGE;

    for (uint32_t face = 0; face < brep->face_count; face++) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t coedge = coedge_of(index, edge_side(edge, face));
            EACH_IN (vertex, edge->vertices, 2) {
                assert(*vertex < brep->vertex_count);
                uint32_t latest = latest_at_vertex[*vertex];
                if (latest != NO_COEDGE && coedge_face(brep, latest) == face)
                    partition_join(partition, latest, coedge);
                latest_at_vertex[*vertex] = coedge;
            }
        }
    }
    return partition;
}

// Whether a loop runs clockwise, as seen from outside the part. A face lies to the left of its
// edges, so its outline runs anticlockwise and its holes clockwise:
//
//     +-------<-------+
//     |   +--->---+   |
//     v   ^ hole  v   ^
//     |   +---<---+   |
//     +------->-------+
//
// The loop's vector area points to the side from which it looks anticlockwise, and is compared with
// the face's normals along the loop. Around the end of a cylinder those fan out and cancel, so that
// loop is no hole.
static bool runs_clockwise(const struct brep *brep, const struct brep_loop *loop)
{
    const struct surface *surface = brep_surface(brep, loop->face);
    struct vec apex = brep->edges[loop->edges.items[0]].points[0];
    struct vec area = {0};
    struct vec normal_sum = {0};
    double length = 0;

    EACH_ID (index, loop->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        size_t side = edge_side(edge, loop->face);
        for (size_t i = 1; i < edge->point_count; i++) {
            // The points run backwards for the face on side 1.
            struct triangle slice = {.a = apex, .b = edge->points[i - 1], .c = edge->points[i]};
            area = vec_step(area, triangle_area(&slice), side == 0 ? 1 : -1);

            struct vec normal = edge->normals[side];
            if (face_type_is_analytic(surface->type))
                surface_foot(surface, edge->points[i], &normal);
            double step = vec_distance(edge->points[i - 1], edge->points[i]);
            normal_sum = vec_step(normal_sum, normal, step);
            length += step;
        }
    }
    return vec_dot(vec_unit(area), normal_sum) < -INNER_LOOP_COSINE * length;
}

// Whether the loop is taken for a circle, in one or two arcs, on a face such as a cone or a torus.
// The smaller rim of a shallow one runs clockwise, yet it is where the face ends, not a hole in it.
static bool is_rim(const struct brep *brep, const struct brep_loop *loop)
{
    enum face_type type = brep_surface(brep, loop->face)->type;
    if (type == FACE_PLANE || type == FACE_CYLINDER)
        return false;
    return loop->edges.count <= 2 && brep->edges[loop->edges.items[0]].curve == CURVE_ARC;
}

static bool is_inner(const struct brep *brep, const struct brep_loop *loop)
{
    bool is_only_loop = loop->edges.count == brep->faces[loop->face].edges.count;
    return !is_only_loop && !is_rim(brep, loop) && runs_clockwise(brep, loop);
}

static void find_loops(struct arena *arena, struct brep *brep)
{
    uint32_t *partition = join_coedges(arena, brep);
    for (uint32_t index = 0; index < brep->edge_count; index++) {
        struct brep_edge *edge = &brep->edges[index];
        for (size_t side = 0; side < 2; side++) {
            // A set is known by its lowest coedge, which is met first and starts the loop.
            uint32_t coedge = coedge_of(index, side);
            uint32_t first = partition_find(partition, coedge);
            if (first == coedge) {
                edge->loops[side] = (uint32_t)brep->loop_count;
                ARENA_PUSH(arena, brep->loops, brep->loop_count)->face = edge->faces[side];
            } else {
                edge->loops[side] = coedge_loop(brep, first);
            }
            ids_add(arena, &brep->loops[edge->loops[side]].edges, index);
        }
    }

    EACH_IN (loop, brep->loops, brep->loop_count)
        loop->inner = is_inner(brep, loop);
}

// Sorts the faces that have analytic surfaces by the distance of those from a point near the part.
static struct keyed *sort_by_distance(struct arena *arena, const struct brep *brep, size_t *count)
{
    const struct part *part = brep->part;
    struct vec point = vec_step(vec_from(part->faces[0].centre), oblique_direction, part->size[0]);

    struct keyed *order = ARENA_ARRAY(arena, struct keyed, brep->face_count);
    *count = 0;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        if (!face_type_is_analytic(surface->type))
            continue;
        struct vec normal;
        struct vec foot = surface_foot(surface, point, &normal);
        order[(*count)++] = (struct keyed){.key = vec_distance(foot, point), .id = face};
    }
    keyed_sort(order, *count);
    return order;
}

// Equal surfaces are equally far from any point, so sorting by that distance brings them together,
// and each face is compared only with the few just before it. That costs O(n log n), unless many
// different surfaces happen to be equally far. A spline is always a group of its own.
static void find_surface_groups(struct arena *arena, struct brep *brep)
{
    size_t count;
    const struct keyed *order = sort_by_distance(arena, brep, &count);
    uint32_t *partition = partition_new(arena, brep->face_count);

    for (size_t i = 1; i < count; i++) {
        const struct keyed *current = &order[i];
        for (size_t back = 1; back <= i; back++) {
            const struct keyed *earlier = &order[i - back];
            if (current->key - earlier->key > SURFACE_GROUP_WINDOW)
                break;
            if (surfaces_same(brep_surface(brep, current->id), brep_surface(brep, earlier->id))) {
                partition_join(partition, current->id, earlier->id);
                break;
            }
        }
    }

    brep->surface_groups = partition_sets(arena, partition, brep->face_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        brep->faces[face].surface_group = partition_find(partition, face);
}

void brep_finish(struct arena *arena, struct brep *brep)
{
    assert(brep->face_count == brep->part->face_count);
    brep->frame = part_frame(brep->part);

    for (uint32_t index = 0; index < brep->edge_count; index++) {
        const struct brep_edge *edge = &brep->edges[index];
        assert(edge->faces[0] != edge->faces[1]);
        ids_add(arena, &brep->faces[edge->faces[0]].edges, index);
        ids_add(arena, &brep->faces[edge->faces[1]].edges, index);
    }

    find_loops(arena, brep);
    if (brep->face_count > 0)
        find_surface_groups(arena, brep);
}
