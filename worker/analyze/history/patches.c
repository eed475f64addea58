#include "worker/analyze/history/patches.h"

void heal_keep_face(struct arena *arena, struct healing *healing, uint32_t face)
{
    EACH_IN (triangle, healing->brep->faces[face].triangles,
             healing->brep->faces[face].triangle_count)
        *ARENA_PUSH(arena, healing->triangles, healing->triangle_count) = *triangle;
}

static double add_triangle(struct arena *arena, struct healing *healing, struct triangle triangle)
{
    *ARENA_PUSH(arena, healing->triangles, healing->triangle_count) = triangle;
    return vec_length(triangle_area(&triangle));
}

// A fan over some edges. Two at a right angle are the end of a step, and span a rectangle.
static double fill(struct arena *arena, struct healing *healing, struct ids edges)
{
    const struct brep *brep = healing->brep;
    const struct brep_edge *first = &brep->edges[edges.items[0]],
                           *last = &brep->edges[edges.items[edges.count - 1]];
    struct vec apex = {0};
    double length = 0, area = 0;
    EACH_ID (index, edges)
        for (size_t i = 1; i < brep->edges[index].point_count; i++) {
            const struct vec *from = &brep->edges[index].points[i - 1];
            apex = vec_step(apex, vec_add(from[0], from[1]), vec_distance(from[0], from[1]) / 2);
            length += vec_distance(from[0], from[1]);
        }
    apex = vec_scale(apex, 1 / fmax(length, 1e-30));
    // An open chain is closed by its chord, so the fan starts from one of its ends.
    EACH_ID (index, edges)
        for (size_t end = 0; end < 2 && edges.count <= 64; end++) {
            size_t uses = 0;
            EACH_ID (other, edges)
                uses +=
                    (brep->edges[other].vertices[0] == brep->edges[index].vertices[end]) +
                    (size_t)(brep->edges[other].vertices[1] == brep->edges[index].vertices[end]);
            apex = uses == 1
                       ? brep->edges[index].points[end ? brep->edges[index].point_count - 1 : 0]
                       : apex;
        }
    bool corner = edges.count == 2 && first->curve == CURVE_LINE && last->curve == CURVE_LINE;
    struct vec a = first->points[0], b = first->points[first->point_count - 1], c = last->points[0],
               d = last->points[last->point_count - 1];
    if (corner && directions_square(vec_unit(vec_sub(b, a)), vec_unit(vec_sub(d, c)))) {
        struct vec away = vec_distance(c, a) < FIT_MARGIN || vec_distance(c, b) < FIT_MARGIN
                              ? vec_sub(d, c)
                              : vec_sub(c, d);
        return add_triangle(arena, healing, (struct triangle){a, b, vec_add(b, away)}) +
               add_triangle(arena, healing,
                            (struct triangle){a, vec_add(b, away), vec_add(a, away)});
    }
    EACH_ID (index, edges)
        for (size_t i = 1; i < brep->edges[index].point_count; i++)
            area += add_triangle(arena, healing,
                                 (struct triangle){apex, brep->edges[index].points[i - 1],
                                                   brep->edges[index].points[i]});
    return area;
}

// Lays the triangles that look the same way as the host onto its surface.
static double project(struct arena *arena, struct healing *healing, struct ids faces, uint32_t host,
                      const struct brep_edge *border)
{
    const struct brep *brep = healing->brep;
    struct surface surface = *brep_surface(brep, host);
    double area = 0;
    if (!face_type_is_analytic(surface.type))
        surface = (struct surface){.convexity = TRANSITORY,
                                   .origin = border->points[0],
                                   .axis = border->normals[edge_side(border, host)]};
    EACH_ID (face, faces)
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count) {
            struct vec normal;
            surface_foot(&surface, triangle_centre(triangle), &normal);
            if (vec_dot(vec_unit(triangle_area(triangle)), normal) > 0.1)
                area +=
                    add_triangle(arena, healing,
                                 (struct triangle){surface_foot(&surface, triangle->a, &normal),
                                                   surface_foot(&surface, triangle->b, &normal),
                                                   surface_foot(&surface, triangle->c, &normal)});
        }
    return area;
}

// Whether all that the loop surrounds is gone, not just the blend along it.
static bool closes(const struct healing *healing, const struct brep_loop *loop)
{
    const struct brep *brep = healing->brep;
    bool all_gone = loop->inner;
    EACH_ID (index, loop->edges) {
        uint32_t face = edge_beyond(&brep->edges[index], loop->face);
        if (!all_gone || !healing->gone[face])
            return false;
        if (!brep->part->history.nodes[healing->owners[face] - 1].sign)
            EACH_ID (further, brep->faces[face].edges)
                all_gone &= healing->gone[edge_beyond(&brep->edges[further], face)] ||
                            edge_beyond(&brep->edges[further], face) == loop->face;
    }
    return all_gone;
}

static void add_patch(struct arena *arena, struct healing *healing, struct patch patch)
{
    *ARENA_PUSH(arena, healing->patches, healing->patch_count) = patch;
}

// Each group of faces is carried onto each surface that it borders, once.
static void heal_faces(struct arena *arena, struct healing *healing, struct ids faces,
                       uint32_t node)
{
    const struct brep *brep = healing->brep;
    struct keyed *borders = NULL;
    size_t count = 0;
    EACH_ID (face, faces)
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            const struct brep_loop *loop = &brep->loops[edge->loops[!edge_side(edge, face)]];
            if (healing->gone[loop->face])
                continue;
            if (!closes(healing, loop)) {
                *ARENA_PUSH(arena, borders, count) =
                    (struct keyed){brep->faces[loop->face].sheet, index};
            } else if (loop->edges.items[0] == index) {
                struct patch patch = {loop->face, node, fill(arena, healing, loop->edges), 0};
                EACH_ID (side, loop->edges)
                    patch.rim += brep->edges[side].length;
                add_patch(arena, healing, patch);
            }
        }
    keyed_sort(borders, count);
    for (size_t first = 0, end; first < count; first = end) {
        struct ids edges = {0};
        for (end = first; end < count && borders[end].key == borders[first].key; end++)
            ids_add(arena, &edges, borders[end].id);
        const struct brep_edge *edge = &brep->edges[borders[first].id];
        uint32_t host = edge->faces[healing->gone[edge->faces[0]]];
        double area = project(arena, healing, faces, host, edge);
        area = area > 0 || brep_surface(brep, host)->type != FACE_PLANE
                   ? area
                   : fill(arena, healing, edges);
        // The other pieces of that surface become one face with it.
        EACH_ID (index, edges) {
            add_patch(
                arena, healing,
                (struct patch){brep->edges[index].faces[healing->gone[brep->edges[index].faces[0]]],
                               node, area, 0});
            area = 0;
        }
    }
}

void heal_node(struct arena *arena, struct healing *healing, const struct node *node)
{
    enum { MOST_FACES_OF_ONE_CUT = 16 };
    const struct brep *brep = healing->brep;
    struct ids faces = ids_sorted(arena, brep_indices(arena, brep, node->faces));
    if (node->sign && faces.count <= MOST_FACES_OF_ONE_CUT) {
        heal_faces(arena, healing, faces, node->id);
        return;
    }
    // A run of blends, or a pattern, borders each surface in many places.
    EACH_IN (face, faces.items, faces.count)
        heal_faces(arena, healing, (struct ids){face, 1}, node->id);
}
