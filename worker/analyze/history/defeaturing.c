// A patch is made in one of two ways. Where a host surrounds the feature, its inner loop is filled
// with triangles. Where the feature runs along the host's outline, as a step or a fillet does, the
// feature's own triangles are projected onto the host's surface.
#include "worker/analyze/history/defeaturing.h"

#include "worker/analyze/history/thresholds.h"

enum {
    // Looking for the end of a chain costs the square of its edges, so a longer one counts as
    // closed.
    MOST_EDGES_OF_OPEN_CHAIN = 64,

    // A node with more faces than this is taken for a pattern, and not for one cut or addition.
    MOST_FACES_OF_ONE_FEATURE = 16,
};

void defeaturing_reserve(struct defeaturing *defeaturing, size_t count)
{
    const struct triangle *old = defeaturing->triangles;
    defeaturing->triangle_room = defeaturing->triangle_count + count;
    defeaturing->triangles =
        ARENA_ARRAY(defeaturing->arena, struct triangle, defeaturing->triangle_room);
    for (size_t i = 0; i < defeaturing->triangle_count; i++)
        defeaturing->triangles[i] = old[i];
}

static void add_triangle(struct defeaturing *defeaturing, struct triangle triangle)
{
    if (defeaturing->triangle_count == defeaturing->triangle_room)
        defeaturing_reserve(defeaturing, defeaturing->triangle_count + 1);
    defeaturing->triangles[defeaturing->triangle_count++] = triangle;
}

void defeaturing_add_face(struct defeaturing *defeaturing, uint32_t face)
{
    const struct brep_face *added = &defeaturing->brep->faces[face];
    EACH_IN (triangle, added->triangles, added->triangle_count)
        add_triangle(defeaturing, *triangle);
}

// Adds one triangle of a patch, and returns its area.
static double cover(struct defeaturing *defeaturing, struct vec a, struct vec b, struct vec c)
{
    struct triangle triangle = {.a = a, .b = b, .c = c};
    add_triangle(defeaturing, triangle);
    return vec_length(triangle_area(&triangle));
}

static struct vec first_point(const struct brep_edge *edge)
{
    return edge->points[0];
}

static struct vec last_point(const struct brep_edge *edge)
{
    return edge->points[edge->point_count - 1];
}

// Returns the centroid of some edges, as if they were a wire.
static struct vec centroid_of(const struct brep *brep, struct ids edges)
{
    struct vec sum = {0};
    double length = 0;
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &brep->edges[index];
        for (size_t i = 1; i < edge->point_count; i++) {
            double step = vec_distance(edge->points[i - 1], edge->points[i]);
            sum = vec_step(sum, vec_add(edge->points[i - 1], edge->points[i]), step / 2);
            length += step;
        }
    }
    return vec_scale(sum, 1 / fmax(length, LEAST_DIVISOR));
}

// Whether just one end of one of the edges lies at the vertex.
static bool is_loose_end(const struct brep *brep, struct ids edges, uint32_t vertex)
{
    size_t ends = 0;
    EACH_ID (index, edges)
        EACH_IN (end, brep->edges[index].vertices, 2)
            if (*end == vertex)
                ends++;
    return ends == 1;
}

// Chooses the point from which a fan of triangles covers a chain of edges. For a closed chain it is
// the centroid. For an open one it is an end, so that the fan closes the chain by its chord.
static struct vec apex_of_fan(const struct brep *brep, struct ids edges)
{
    struct vec apex = centroid_of(brep, edges);
    if (edges.count > MOST_EDGES_OF_OPEN_CHAIN)
        return apex;

    EACH_ID (index, edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (is_loose_end(brep, edges, edge->vertices[0]))
            apex = first_point(edge);
        if (is_loose_end(brep, edges, edge->vertices[1]))
            apex = last_point(edge);
    }
    return apex;
}

static double fill_with_fan(struct defeaturing *defeaturing, struct ids edges)
{
    struct vec apex = apex_of_fan(defeaturing->brep, edges);
    double area = 0;
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &defeaturing->brep->edges[index];
        for (size_t i = 1; i < edge->point_count; i++)
            area += cover(defeaturing, apex, edge->points[i - 1], edge->points[i]);
    }
    return area;
}

static bool are_square_lines(const struct brep_edge *a, const struct brep_edge *b)
{
    if (a->curve != CURVE_LINE || b->curve != CURVE_LINE)
        return false;
    return directions_square(vec_unit(vec_sub(last_point(a), first_point(a))),
                             vec_unit(vec_sub(last_point(b), first_point(b))));
}

// Covers the rectangle that two lines at a right angle span. They are the end of a step, of which a
// chord would cover only half.
//
//     ----+ . . . .
//         |       .
//    side |       .
//         +-------+
//           base  |
static double fill_with_rectangle(struct defeaturing *defeaturing, const struct brep_edge *base,
                                  const struct brep_edge *side)
{
    struct vec a = first_point(base);
    struct vec b = last_point(base);
    struct vec start = first_point(side);
    struct vec end = last_point(side);
    bool starts_at_base =
        vec_distance(start, a) < FIT_MARGIN || vec_distance(start, b) < FIT_MARGIN;
    struct vec up = starts_at_base ? vec_sub(end, start) : vec_sub(start, end);

    double area = cover(defeaturing, a, b, vec_add(b, up));
    area += cover(defeaturing, a, vec_add(b, up), vec_add(a, up));
    return area;
}

// Covers what some edges enclose, and returns the area.
static double fill(struct defeaturing *defeaturing, struct ids edges)
{
    const struct brep_edge *all = defeaturing->brep->edges;
    const struct brep_edge *first = &all[edges.items[0]];
    size_t first_triangle = defeaturing->triangle_count;
    double area;
    if (edges.count == 2 && are_square_lines(first, &all[edges.items[1]]))
        area = fill_with_rectangle(defeaturing, first, &all[edges.items[1]]);
    else
        area = fill_with_fan(defeaturing, edges);

    // The edges run either way, and so do the triangles on them.
    struct vec outward = {0};
    EACH_ID (index, edges) {
        const struct brep_edge *edge = &all[index];
        uint32_t host = defeaturing_host_at(defeaturing, edge);
        outward = vec_step(outward, edge->normals[edge_side(edge, host)], edge->length);
    }
    for (size_t i = first_triangle; i < defeaturing->triangle_count; i++)
        if (vec_dot(triangle_area(&defeaturing->triangles[i]), outward) < 0)
            ids_add(defeaturing->arena, &defeaturing->inward, (uint32_t)i);
    return area;
}

// Returns the surface along which a host is extended beyond one of its edges. A spline is known
// only within its face, so a plane at the edge stands in for it.
static struct surface extension_of(const struct brep *brep, uint32_t host,
                                   const struct brep_edge *edge)
{
    if (face_type_is_analytic(brep_surface(brep, host)->type))
        return *brep_surface(brep, host);
    return (struct surface){
        .type = FACE_PLANE,
        .convexity = TRANSITORY,
        .origin = first_point(edge),
        .axis = edge->normals[edge_side(edge, host)],
    };
}

// Projects onto a surface those triangles of some faces that face the same way as it does, and
// returns the area that they cover there. So the floor of a step is lifted to the top of the block.
static double project(struct defeaturing *defeaturing, struct ids faces,
                      const struct surface *surface)
{
    double area = 0;
    EACH_ID (index, faces) {
        const struct brep_face *face = &defeaturing->brep->faces[index];
        EACH_IN (triangle, face->triangles, face->triangle_count) {
            struct vec normal;
            surface_foot(surface, triangle_centre(triangle), &normal);
            if (vec_dot(vec_unit(triangle_area(triangle)), normal) > FACES_HOST_COSINE) {
                struct vec a = surface_foot(surface, triangle->a, &normal);
                struct vec b = surface_foot(surface, triangle->b, &normal);
                struct vec c = surface_foot(surface, triangle->c, &normal);
                area += cover(defeaturing, a, b, c);
            }
        }
    }
    return area;
}

// Whether a face has no neighbour that stays, but for one host.
static bool borders_only(const struct defeaturing *defeaturing, uint32_t face, uint32_t host)
{
    const struct brep *brep = defeaturing->brep;
    EACH_ID (index, brep->faces[face].edges) {
        uint32_t neighbour = edge_beyond(&brep->edges[index], face);
        if (neighbour != host && !defeaturing->removed[neighbour])
            return false;
    }
    return true;
}

// Whether a host's loop closes, because all that it surrounds is removed. It stays open if only the
// chamfer at the mouth of a hole is removed, and not the hole.
static bool loop_closes(const struct defeaturing *defeaturing, const struct brep_loop *loop)
{
    if (!loop->inner)
        return false;

    EACH_ID (index, loop->edges) {
        uint32_t face = edge_beyond(&defeaturing->brep->edges[index], loop->face);
        if (!defeaturing->removed[face])
            return false;
        if (defeaturing_is_blend(defeaturing, face) && !borders_only(defeaturing, face, loop->face))
            return false;
    }
    return true;
}

static void add_patch(struct defeaturing *defeaturing, struct patch patch)
{
    *ARENA_PUSH(defeaturing->arena, defeaturing->patches, defeaturing->patch_count) = patch;
}

static void close_loop(struct defeaturing *defeaturing, const struct brep_loop *loop, uint32_t node)
{
    struct patch patch = {.host = loop->face, .node = node, .area = fill(defeaturing, loop->edges)};
    EACH_ID (index, loop->edges)
        patch.loop_length += defeaturing->brep->edges[index].length;
    add_patch(defeaturing, patch);
}

// Extends one surface group over some removed faces. `border` is the edges between the two.
static void extend_hosts(struct defeaturing *defeaturing, struct ids faces, struct ids border,
                         uint32_t node)
{
    const struct brep *brep = defeaturing->brep;
    const struct brep_edge *first_edge = &brep->edges[border.items[0]];
    uint32_t first_host = defeaturing_host_at(defeaturing, first_edge);
    struct surface surface = extension_of(brep, first_host, first_edge);
    double area = project(defeaturing, faces, &surface);

    // Nothing faces the plane that a slot or a step runs out through, so its notch is filled.
    if (area == 0 && brep_surface(brep, first_host)->type == FACE_PLANE)
        area = fill(defeaturing, border);

    // The first host gets all the area. A patch without any tells that a further host of the group
    // becomes one face with it.
    for (size_t i = 0; i < border.count; i++) {
        uint32_t host = defeaturing_host_at(defeaturing, &brep->edges[border.items[i]]);
        add_patch(defeaturing,
                  (struct patch){.host = host, .node = node, .area = i == 0 ? area : 0});
    }
}

// Patches the place of some removed faces: it closes the loops around them, and extends each other
// surface group that they border over them, once.
static void patch_faces(struct defeaturing *defeaturing, struct ids faces, uint32_t node)
{
    const struct brep *brep = defeaturing->brep;
    struct keyed *borders = NULL; // edges, keyed by the surface group of their host
    size_t border_count = 0;

    EACH_ID (face, faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t host = edge_beyond(edge, face);
            if (defeaturing->removed[host])
                continue;

            // A loop that closes is met at each of its edges, and is filled at its first.
            const struct brep_loop *loop = &brep->loops[edge->loops[edge_side(edge, host)]];
            if (!loop_closes(defeaturing, loop))
                *ARENA_PUSH(defeaturing->arena, borders, border_count) =
                    (struct keyed){.key = brep->faces[host].surface_group, .id = index};
            else if (index == loop->edges.items[0])
                close_loop(defeaturing, loop, node);
        }
    }

    keyed_sort(borders, border_count);
    struct ids border = {0};
    for (size_t i = 0; i < border_count; i++) {
        ids_add(defeaturing->arena, &border, borders[i].id);
        bool ends_group = i + 1 == border_count || borders[i + 1].key != borders[i].key;
        if (ends_group) {
            extend_hosts(defeaturing, faces, border, node);
            border = (struct ids){0};
        }
    }
}

void defeaturing_patch_node(struct defeaturing *defeaturing, const struct node *node)
{
    struct arena *arena = defeaturing->arena;
    struct ids faces = ids_sorted(arena, brep_indices(arena, defeaturing->brep, node->faces));
    if (!node_is_blend(node) && faces.count <= MOST_FACES_OF_ONE_FEATURE) {
        patch_faces(defeaturing, faces, node->id);
        return;
    }

    // A run of blends, or a pattern, borders each surface in many places. Taken as a whole, its far
    // faces would be projected onto surfaces that they don't touch, so it goes face by face.
    EACH_IN (face, faces.items, faces.count)
        patch_faces(defeaturing, (struct ids){.items = face, .count = 1}, node->id);
}

void defeaturing_turn_over(struct defeaturing *defeaturing, size_t first, size_t end)
{
    assert(first <= end && end <= defeaturing->triangle_count);
    for (size_t i = first; i < end; i++) {
        struct triangle *triangle = &defeaturing->triangles[i];
        *triangle = (struct triangle){.a = triangle->a, .b = triangle->c, .c = triangle->b};
    }
}

void defeaturing_orient_patches(struct defeaturing *defeaturing)
{
    EACH_ID (index, defeaturing->inward)
        defeaturing_turn_over(defeaturing, index, index + 1);
    defeaturing->inward = (struct ids){0};
}
