// Facets are grown from the largest triangles, whose normals rounding has disturbed least. A
// neighbour joins if its far corner lies in the plane of all that have joined so far.
#include "worker/analyze/mesh/facets.h"

#include "worker/analyze/mesh/thresholds.h"

#define NO_FACET UINT32_MAX

enum { TRIANGLES_OF_TWO_STRIPS = 4 };

bool link_is_smooth(const struct facet_link *link)
{
    return link->bend <= SHARPEST_SMOOTH_BEND;
}

// Whether the triangle beyond a half-edge of the facet lies in its plane, and is not folded back
// over it. One that is no wider than the tolerance has no side to tell that by.
static bool continues_plane(const struct facets *facets, const struct facet *facet,
                            uint32_t opposite)
{
    const struct polyhedron *mesh = facets->mesh;
    struct vec far = half_edge_end(mesh, half_edge_next(opposite));
    if (fabs(vec_dot(vec_sub(far, facet->centre), facet->normal)) > facets->tolerance)
        return false;

    struct triangle triangle = polyhedron_triangle(mesh, opposite / 3);
    struct vec area = triangle_area(&triangle);
    if (vec_dot(area, facet->normal) > cos(SHARPEST_SMOOTH_BEND) * vec_length(area))
        return true;
    double longest =
        fmax(vec_distance(triangle.a, triangle.b),
             fmax(vec_distance(triangle.b, triangle.c), vec_distance(triangle.c, triangle.a)));
    return 2 * vec_length(area) <= facets->tolerance * longest;
}

static void take_triangle(struct facets *facets, struct facet *facet, uint32_t index,
                          uint32_t *triangles)
{
    struct triangle triangle = polyhedron_triangle(facets->mesh, index);
    struct vec vector_area = triangle_area(&triangle);
    double area = vec_length(vector_area);
    facet->normal = vec_unit(vec_step(vector_area, facet->normal, facet->area));
    facet->area += area;
    double share = facet->area > 0 ? area / facet->area : 1;
    facet->centre =
        vec_step(facet->centre, vec_sub(triangle_centre(&triangle), facet->centre), share);

    facets->of_triangle[index] = (uint32_t)facets->count;
    triangles[facet->triangle_count++] = index;
}

// Makes the next facet. Its triangles are put at the start of `triangles`.
static struct facet grow_facet(struct facets *facets, uint32_t seed, uint32_t *triangles)
{
    struct facet facet = {0};
    take_triangle(facets, &facet, seed, triangles);
    for (size_t i = 0; i < facet.triangle_count && facet.area > 0; i++) {
        for (uint32_t side = 0; side < 3; side++) {
            uint32_t opposite = facets->mesh->opposites[3 * triangles[i] + side];
            if (opposite != NO_HALF_EDGE && facets->of_triangle[opposite / 3] == NO_FACET &&
                continues_plane(facets, &facet, opposite))
                take_triangle(facets, &facet, opposite / 3, triangles);
        }
    }
    return facet;
}

// Where the half-edge is one side of a quadrilateral of the facet in hand, gives the opposite side
// if that is parallel and has another facet beyond it. Else it gives NO_HALF_EDGE.
static uint32_t far_side(const struct facets *facets, uint32_t side)
{
    const struct polyhedron *mesh = facets->mesh;
    struct vec along = vec_unit(half_edge_chord(mesh, side));
    for (uint32_t inner = half_edge_next(side); inner != side; inner = half_edge_next(inner)) {
        uint32_t diagonal = mesh->opposites[inner];
        if (diagonal == NO_HALF_EDGE || facets->of_triangle[diagonal / 3] != facets->count)
            continue;
        for (uint32_t far = half_edge_next(diagonal); far != diagonal; far = half_edge_next(far)) {
            uint32_t beyond = mesh->opposites[far];
            if (beyond != NO_HALF_EDGE && facets->of_triangle[beyond / 3] != facets->count &&
                vec_length(vec_cross(along, vec_unit(half_edge_chord(mesh, far)))) < NEAR_DIRECTION)
                return far;
        }
    }
    return NO_HALF_EDGE;
}

// Where a convex arc runs into a concave one with the same step, the last strip of the one and the
// first of the other lie in one plane:
//
//      o---o
//           `o
//             `o        the two strips at the inflection
//               `o---o
//
// This makes two facets of four such triangles, and tells whether it has.
static bool split_at_inflection(struct facets *facets, uint32_t *triangles)
{
    const struct polyhedron *mesh = facets->mesh;
    for (uint32_t corner = 0; corner < 3 * TRIANGLES_OF_TWO_STRIPS; corner++) {
        uint32_t cut = 3 * triangles[corner / 3] + corner % 3;
        uint32_t back = mesh->opposites[cut];
        if (back == NO_HALF_EDGE || facets->of_triangle[back / 3] != facets->count)
            continue;
        uint32_t ahead = far_side(facets, cut);
        uint32_t behind = far_side(facets, back);
        if (ahead == NO_HALF_EDGE || behind == NO_HALF_EDGE || ahead / 3 == behind / 3)
            continue;
        double convex = polyhedron_bend(mesh, ahead);
        double concave = -polyhedron_bend(mesh, behind);
        if (fmin(convex, concave) <= 0 || fmax(convex, concave) > sin(SHARPEST_SMOOTH_BEND) ||
            fmax(convex, concave) > EVEN_STEP_RATIO * fmin(convex, concave))
            continue;

        const uint32_t order[TRIANGLES_OF_TWO_STRIPS] = {cut / 3, ahead / 3, back / 3, behind / 3};
        for (size_t first = 0; first < COUNT_OF(order); first += 2) {
            struct facet strip = {0};
            take_triangle(facets, &strip, order[first], &triangles[first]);
            take_triangle(facets, &strip, order[first + 1], &triangles[first]);
            facets->items[facets->count++] = strip;
        }
        return true;
    }
    return false;
}

// What lists the points and the links of one facet after another.
struct lister {
    uint32_t *points; // the room that is left
    struct facet_link *links;
    uint32_t *last_user; // for each point, the number from 1 of the last facet that listed it
    uint32_t *link_to;   // for each facet, where the present one may have its link to that
};

static struct facet_link *find_or_add_link(const struct facets *facets, struct facet *facet,
                                           uint32_t other, uint32_t *link_to)
{
    uint32_t place = link_to[other];
    if (place < facet->link_count && facet->links[place].facet == other)
        return &facet->links[place];

    struct vec normal = facets->items[other].normal;
    double bend =
        atan2(vec_length(vec_cross(facet->normal, normal)), vec_dot(facet->normal, normal));
    link_to[other] = facet->link_count;
    facet->links[facet->link_count] = (struct facet_link){.facet = other, .bend = (float)bend};
    return &facet->links[facet->link_count++];
}

// Whether the border of a facet turns at the end of one of its half-edges.
static bool ends_at_corner(const struct facets *facets, uint32_t half_edge)
{
    const struct polyhedron *mesh = facets->mesh;
    uint32_t next = polyhedron_next_on_border(mesh, facets->of_triangle, half_edge);
    struct vec before = half_edge_start(mesh, half_edge);
    struct vec chord = vec_sub(half_edge_end(mesh, next), before);
    struct vec aside = vec_across(vec_sub(half_edge_end(mesh, half_edge), before), vec_unit(chord));
    return vec_length(aside) > facets->tolerance;
}

static void list_point(struct lister *lister, uint32_t index, struct facet *facet, uint32_t point)
{
    if (lister->last_user[point] != index + 1)
        facet->points.items[facet->points.count++] = point;
    lister->last_user[point] = index + 1;
}

static void list_points_and_links(const struct facets *facets, uint32_t index,
                                  const uint32_t *triangles, struct lister *lister)
{
    const struct polyhedron *mesh = facets->mesh;
    struct facet *facet = &facets->items[index];
    facet->points.items = lister->points;
    facet->links = lister->links;

    for (uint32_t corner = 0; corner < 3 * facet->triangle_count; corner++) {
        uint32_t half_edge = 3 * triangles[corner / 3] + corner % 3;
        uint32_t opposite = mesh->opposites[half_edge];
        if (opposite != NO_HALF_EDGE && facets->of_triangle[opposite / 3] == index)
            continue;
        if (facet->triangle_count == 1 || ends_at_corner(facets, half_edge))
            list_point(lister, index, facet, mesh->corners[half_edge_next(half_edge)]);
        if (opposite == NO_HALF_EDGE)
            continue;
        struct facet_link *link =
            find_or_add_link(facets, facet, facets->of_triangle[opposite / 3], lister->link_to);
        link->length +=
            (float)vec_distance(half_edge_start(mesh, half_edge), half_edge_end(mesh, half_edge));
    }

    // A sliver, or a disc with very many sides, has no corners to speak of.
    if (facet->points.count < 3)
        for (uint32_t corner = 0; corner < 3 * facet->triangle_count; corner++)
            list_point(lister, index, facet, mesh->corners[3 * triangles[corner / 3] + corner % 3]);
    lister->points += facet->points.count;
    lister->links += facet->link_count;
}

static struct keyed *sort_by_falling_area(struct arena *arena, const struct polyhedron *mesh)
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, mesh->triangle_count);
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        struct triangle triangle = polyhedron_triangle(mesh, i);
        order[i] = (struct keyed){.key = -vec_length(triangle_area(&triangle)), .id = i};
    }
    keyed_sort(order, mesh->triangle_count);
    return order;
}

struct facets facets_find(struct arena *arena, const struct polyhedron *mesh)
{
    size_t count = mesh->triangle_count;
    struct facets facets = {
        .mesh = mesh,
        .tolerance = fmax(TOLERANCE_PER_PRECISION * mesh->precision, LEAST_TOLERANCE * mesh->size),
        .items = ARENA_ARRAY(arena, struct facet, count),
        .of_triangle = ARENA_ARRAY(arena, uint32_t, count),
    };
    EACH_IN (facet, facets.of_triangle, count)
        *facet = NO_FACET;

    // The triangles of each facet follow those of the one before.
    struct arena scratch = {0};
    uint32_t *triangles = ARENA_ARRAY(&scratch, uint32_t, count);
    const struct keyed *seeds = sort_by_falling_area(&scratch, mesh);
    size_t first = 0;
    EACH_IN (seed, seeds, count) {
        if (facets.of_triangle[seed->id] != NO_FACET)
            continue;
        struct facet facet = grow_facet(&facets, seed->id, &triangles[first]);
        if (facet.triangle_count != TRIANGLES_OF_TWO_STRIPS ||
            !split_at_inflection(&facets, &triangles[first]))
            facets.items[facets.count++] = facet;
        first += facet.triangle_count;
    }

    struct lister lister = {.points = ARENA_ARRAY(arena, uint32_t, 3 * count),
                            .links = ARENA_ARRAY(arena, struct facet_link, 3 * count),
                            .last_user = ARENA_ARRAY(&scratch, uint32_t, mesh->point_count),
                            .link_to = ARENA_ARRAY(&scratch, uint32_t, facets.count)};
    first = 0;
    for (uint32_t index = 0; index < facets.count; index++) {
        list_points_and_links(&facets, index, &triangles[first], &lister);
        first += facets.items[index].triangle_count;
    }
    arena_clear(&scratch);
    return facets;
}
