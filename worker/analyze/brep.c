#include "worker/analyze/brep.h"

// A loop that winds against its face's normal is a hole in it.
static bool winds_inwards(const struct brep *brep, const struct brep_loop *loop)
{
    struct vec area = {0}, normal = {0}, origin = brep->edges[loop->edges.items[0]].points[0];
    double length = 0;
    EACH_ID (index, loop->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        size_t side = edge_side(edge, loop->face);
        for (size_t i = 1; i < edge->point_count; i++) {
            struct vec at = edge->normals[side];
            double step = vec_distance(edge->points[i - 1], edge->points[i]);
            if (face_type_is_analytic(brep_surface(brep, loop->face)->type))
                surface_foot(brep_surface(brep, loop->face), edge->points[i], &at);
            area = vec_step(
                area,
                triangle_area(&(struct triangle){origin, edge->points[i - 1], edge->points[i]}),
                side ? -1 : 1);
            normal = vec_step(normal, at, step);
            length += step;
        }
    }
    // The rim of a cone or a dome also winds so, but its normals fan out all round.
    return vec_dot(vec_unit(area), normal) < -0.5 * length &&
           (brep_surface(brep, loop->face)->type <= FACE_CYLINDER || loop->edges.count > 2 ||
            brep->edges[loop->edges.items[0]].curve != CURVE_ARC);
}

static void find_loops(struct arena *arena, struct brep *brep)
{
    uint32_t *partition = partition_new(arena, 2 * brep->edge_count),
             *last_at = ARENA_ARRAY(arena, uint32_t, brep->vertex_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        EACH_ID (index, brep->faces[face].edges)
            EACH_IN (vertex, brep->edges[index].vertices, 2) {
                uint32_t use = 2 * index + (uint32_t)edge_side(&brep->edges[index], face),
                         before = last_at[*vertex] - 1;
                if (last_at[*vertex] && brep->edges[before / 2].faces[before % 2] == face)
                    partition_join(partition, before, use);
                last_at[*vertex] = use + 1;
            }
    for (uint32_t use = 0; use < 2 * brep->edge_count; use++) {
        uint32_t first = partition_find(partition, use);
        struct brep_edge *edge = &brep->edges[use / 2];
        if (first == use)
            ARENA_PUSH(arena, brep->loops, brep->loop_count)->face = edge->faces[use % 2];
        edge->loops[use % 2] =
            first == use ? (uint32_t)brep->loop_count - 1 : brep->edges[first / 2].loops[first % 2];
        ids_add(arena, &brep->loops[edge->loops[use % 2]].edges, use / 2);
    }
    EACH_IN (loop, brep->loops, brep->loop_count)
        loop->inner =
            loop->edges.count < brep->faces[loop->face].edges.count && winds_inwards(brep, loop);
}

// Equal surfaces are equally far from any point, so sorting by that brings them together.
static void find_sheets(struct arena *arena, struct brep *brep)
{
    const double window = 20 * FIT_MARGIN;
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, brep->face_count);
    uint32_t *partition = partition_new(arena, brep->face_count);
    struct vec from = vec_step(vec_from(brep->part->faces[0].centre), vec_at(0.31, 0.57, 0.83),
                               brep->part->size[0]),
               normal;
    for (uint32_t face = 0; face < brep->face_count; face++)
        order[face] = (struct keyed){
            !face_type_is_analytic(brep_surface(brep, face)->type)
                ? -1.0 - face
                : vec_distance(surface_foot(brep_surface(brep, face), from, &normal), from),
            face};
    keyed_sort(order, brep->face_count);
    for (size_t i = 1; i < brep->face_count; i++)
        for (size_t j = i; j-- > 0 && order[i].key - order[j].key <= window;)
            if (surfaces_same(brep_surface(brep, order[i].id), brep_surface(brep, order[j].id))) {
                partition_join(partition, order[i].id, order[j].id);
                break;
            }
    brep->sheets = partition_sets(arena, partition, brep->face_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        brep->faces[face].sheet = partition_find(partition, face);
}

void brep_finish(struct arena *arena, struct brep *brep)
{
    brep->frame = part_frame(brep->part);
    for (uint32_t index = 0; index < brep->edge_count; index++)
        EACH_IN (face, brep->edges[index].faces, 2)
            ids_add(arena, &brep->faces[*face].edges, index);
    find_loops(arena, brep);
    if (brep->face_count)
        find_sheets(arena, brep);
}

double brep_area(const struct brep *brep, struct ids faces)
{
    double area = 0;
    EACH_ID (face, faces)
        area += brep->part->faces[face].area;
    return area;
}

struct vec brep_centre(const struct brep *brep, struct ids faces)
{
    struct vec centre = {0};
    double area = fmax(brep_area(brep, faces), 1e-30);
    EACH_ID (face, faces)
        centre = vec_step(centre, vec_from(brep->part->faces[face].centre),
                          brep->part->faces[face].area / area);
    return centre;
}

// A cylinder's crest lies between the mesh's points, wherever a triangle straddles it.
static void include_crests(const struct brep_face *face, struct vec direction, struct span *span)
{
    const struct surface *surface = &face->surface;
    struct vec sideways = vec_cross(surface->axis, direction);
    EACH_IN (triangle, face->triangles, face->triangle_count) {
        struct span across = span_empty();
        span_include(&across, vec_dot(vec_sub(triangle->a, surface->origin), sideways));
        span_include(&across, vec_dot(vec_sub(triangle->b, surface->origin), sideways));
        span_include(&across, vec_dot(vec_sub(triangle->c, surface->origin), sideways));
        if (across.low < 0 && across.high > 0)
            span_include(span,
                         vec_dot(surface->origin, direction) +
                             copysign(surface->radius,
                                      vec_dot(surface_radial(surface, triangle->a), direction)));
    }
}

struct span brep_span(const struct brep *brep, struct ids faces, struct vec direction)
{
    struct span span = span_empty();
    EACH_ID (index, faces) {
        const struct brep_face *face = &brep->faces[index];
        EACH_IN (point, face->points, face->point_count)
            span_include(&span, vec_dot(*point, direction));
        if (face->surface.type == FACE_CYLINDER && directions_square(face->surface.axis, direction))
            include_crests(face, direction, &span);
    }
    return span;
}

double brep_turn(struct arena *arena, const struct brep *brep, struct ids faces,
                 const struct surface *about)
{
    struct frame frame = frame_along(about->axis, vec_at(0, 0, 0));
    struct keyed *angles = NULL;
    size_t count = 0;
    EACH_ID (face, faces)
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count) {
            struct vec local = frame_coordinates(&frame, vec_sub(*point, about->origin));
            if (hypot(local.y, local.z) > FIT_MARGIN)
                ARENA_PUSH(arena, angles, count)->key = atan2(local.z, local.y);
        }
    keyed_sort(angles, count);
    double gap = count ? angles[0].key + 2 * M_PI - angles[count - 1].key : 2 * M_PI;
    for (size_t i = 1; i < count; i++)
        gap = fmax(gap, angles[i].key - angles[i - 1].key);
    return 2 * M_PI - gap;
}

struct ids brep_ids(struct arena *arena, const struct brep *brep, struct ids indices)
{
    struct ids ids = ids_sorted(arena, indices);
    EACH_IN (item, ids.items, ids.count)
        *item = brep->part->faces[*item].id;
    return ids;
}

struct ids brep_indices(struct arena *arena, const struct brep *brep, struct ids ids)
{
    struct ids indices = {0};
    EACH_ID (id, ids)
        ids_add(arena, &indices, (uint32_t)(part_face(brep->part, id) - brep->part->faces));
    return indices;
}
