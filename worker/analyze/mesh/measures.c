// Measures faces as they were before they were meshed. Each triangle is split into four at the
// middles of its sides, which are moved onto the face's surface or onto the curve of its edge:
//
//              c
//            /   \             The middle ab
//         ca ----- bc          may lie off
//         /  \   /  \          the chord
//        a     ab    b         from a to b.
//
// The measures of the two meshes are then extrapolated. A bore of twelve sides, whose triangles
// lack 1.1% of its area, comes out within 0.01%.
#include "worker/analyze/mesh/tables.h"

// An area with its first moment.
struct mass {
    double area;
    struct vec moment;
};

// A triangle counts as it looks along the surface's normal, so a sliver that stands on edge adds
// nothing, and one that is folded over takes away.
static void add_triangle(struct mass *mass, const struct surface *surface, struct triangle triangle)
{
    struct vec vector_area = triangle_area(&triangle);
    struct vec centre = triangle_centre(&triangle);
    double area = vec_length(vector_area);
    if (face_type_is_analytic(surface->type)) {
        struct vec normal;
        surface_foot(surface, centre, &normal);
        area = vec_dot(vector_area, normal);
    }
    mass->area += area;
    mass->moment = vec_step(mass->moment, centre, area);
}

struct face_sums {
    struct mass coarse, fine;
    struct mass plain; // of the triangles just as they are
};

static struct vec middle_of_chord(const struct polyhedron *mesh, uint32_t half_edge)
{
    return vec_scale(vec_add(half_edge_start(mesh, half_edge), half_edge_end(mesh, half_edge)),
                     1.0 / 2);
}

static struct vec true_middle(const struct tabulation *tabulation, const struct surface *surface,
                              uint32_t half_edge)
{
    if (tabulation->middle_of[half_edge])
        return tabulation->middles[tabulation->middle_of[half_edge] - 1];
    struct vec middle = middle_of_chord(tabulation->mesh, half_edge);
    struct vec normal;
    return face_type_is_analytic(surface->type) ? surface_foot(surface, middle, &normal) : middle;
}

// Adds a triangle to its face's sums, and returns the volume between it and the surface. Over a
// triangle, the mean of a quadratic height is that of its values at the middles of the sides.
static double measure_triangle(const struct tabulation *tabulation, uint32_t index,
                               struct face_sums *sums)
{
    static const struct surface free_form = {.type = FACE_SPLINE};
    const struct surface *surface = brep_surface(tabulation->brep, tabulation->face_of[index]);
    struct triangle whole = polyhedron_triangle(tabulation->mesh, index);
    add_triangle(&sums->plain, &free_form, whole);
    add_triangle(&sums->coarse, surface, whole);

    struct vec ab = true_middle(tabulation, surface, 3 * index);
    struct vec bc = true_middle(tabulation, surface, 3 * index + 1);
    struct vec ca = true_middle(tabulation, surface, 3 * index + 2);
    struct triangle inner = {.a = ab, .b = bc, .c = ca};
    add_triangle(&sums->fine, surface, inner);
    add_triangle(&sums->fine, surface, (struct triangle){.a = whole.a, .b = ab, .c = ca});
    add_triangle(&sums->fine, surface, (struct triangle){.a = ab, .b = whole.b, .c = bc});
    add_triangle(&sums->fine, surface, (struct triangle){.a = ca, .b = bc, .c = whole.c});

    struct vec mean_lift = vec_sub(triangle_centre(&inner), triangle_centre(&whole));
    return vec_dot(triangle_area(&whole), mean_lift);
}

static struct mass true_mass(const struct face_sums *sums)
{
    const struct vec *coarse = &sums->coarse.moment;
    const struct vec *fine = &sums->fine.moment;
    struct mass mass = {.area = extrapolate(sums->coarse.area, sums->fine.area),
                        .moment =
                            vec_at(extrapolate(coarse->x, fine->x), extrapolate(coarse->y, fine->y),
                                   extrapolate(coarse->z, fine->z))};

    // A face of a few slivers can come out as nothing, or as less.
    return mass.area > sums->plain.area / 2 ? mass : sums->plain;
}

double *measure_faces(const struct tabulation *tabulation)
{
    const struct brep *brep = tabulation->brep;
    struct face_sums *sums = ARENA_ARRAY(tabulation->scratch, struct face_sums, brep->face_count);
    double *volumes = ARENA_ARRAY(tabulation->scratch, double, brep->face_count);
    for (uint32_t triangle = 0; triangle < tabulation->mesh->triangle_count; triangle++) {
        uint32_t face = tabulation->face_of[triangle];
        volumes[face] += measure_triangle(tabulation, triangle, &sums[face]);
    }

    for (size_t i = 0; i < brep->face_count; i++) {
        struct face *face = &brep->part->faces[i];
        struct mass mass = true_mass(&sums[i]);
        face->area = mass.area;
        vec_store(mass.area > 0 ? vec_scale(mass.moment, 1 / mass.area) : brep->faces[i].points[0],
                  face->centre);
        brep->part->area += face->area;
    }
    return volumes;
}
