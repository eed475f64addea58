// All of this takes time in proportion to the triangles.
#include "common/shape/triangle_set.h"

#include "common/shape/thresholds.h"

#include <assert.h>

// After so many rounds a thin plate and a long bar are both nearly cubes.
enum { WHITENING_ROUNDS = 4 };

// The fractional part of the golden ratio. Its multiples, modulo 1, are evenly spread at any count.
static const double golden_step = 0.6180339887498949;

static struct triangle triangle_from(const struct triangle *triangle, struct vec origin)
{
    return (struct triangle){.a = vec_sub(triangle->a, origin),
                             .b = vec_sub(triangle->b, origin),
                             .c = vec_sub(triangle->c, origin)};
}

// Sets the spread about the centroid, which it gives, for shares that add up to `total`.
static struct vec measure_spread(const struct triangle_set *surface, const double *shares,
                                 double total, struct moments *spread)
{
    struct vec centroid = {0};
    struct moments sum = {0};
    for (size_t i = 0; i < surface->count; i++) {
        centroid = vec_step(centroid, triangle_centre(&surface->triangles[i]), shares[i] / total);
        moments_add_triangle(&sum, &surface->triangles[i], shares[i] / total);
    }
    moments_add(&sum, centroid, -1);
    *spread = sum;
    return centroid;
}

// Works out the normals and the shares from the triangles, and centres and scales those. It gives
// the centroid that they had.
static struct vec normalise(struct triangle_set *surface)
{
    double area = 0;
    for (size_t i = 0; i < surface->count; i++) {
        struct vec vector_area = triangle_area(&surface->triangles[i]);
        surface->shares[i] = vec_length(vector_area);
        surface->normals[i] = vec_unit(vector_area);
        area += surface->shares[i];
    }

    struct vec centroid = measure_spread(surface, surface->shares, area, &surface->spread);
    double scale = 1 / sqrt(moments_trace(&surface->spread));
    EACH_IN (row, surface->spread.rows, 3)
        *row = vec_scale(*row, scale * scale);
    for (size_t i = 0; i < surface->count; i++) {
        struct triangle centred = triangle_from(&surface->triangles[i], centroid);
        surface->triangles[i] = (struct triangle){.a = vec_scale(centred.a, scale),
                                                  .b = vec_scale(centred.b, scale),
                                                  .c = vec_scale(centred.c, scale)};
        surface->shares[i] /= area;
    }
    return centroid;
}

struct triangle_set triangle_set_of(struct arena *arena, const struct triangle *triangles,
                                    size_t count, const struct frame *axes)
{
    // A left-handed frame would turn the surface inside out.
    const struct frame frame = frame_along(axes->axes[0], axes->axes[1]);
    struct triangle_set surface = {
        .triangles = ARENA_ARRAY(arena, struct triangle, count),
        .normals = ARENA_ARRAY(arena, struct vec, count),
        .shares = ARENA_ARRAY(arena, double, count),
    };

    // Moments are taken about a corner of the surface, since the file's origin may lie far away.
    struct vec origin = {0};
    EACH_IN (triangle, triangles, count) {
        double area = vec_length(triangle_area(triangle));
        if (!(area > LEAST_TRIANGLE_AREA && area < MOST_TRIANGLE_AREA))
            continue;
        if (surface.count == 0)
            origin = triangle->a;
        struct triangle near = triangle_from(triangle, origin);
        surface.triangles[surface.count++] =
            (struct triangle){.a = frame_coordinates(&frame, near.a),
                              .b = frame_coordinates(&frame, near.b),
                              .c = frame_coordinates(&frame, near.c)};
    }
    if (surface.count == 0)
        return surface;

    struct vec centroid = normalise(&surface);
    if (!isfinite(moments_trace(&surface.spread)))
        return (struct triangle_set){0};
    surface.centroid = vec_add(origin, frame_vector(&frame, centroid));
    return surface;
}

// A stretch changes the triangles' shares of the area, and with them the spread that it was meant
// to even out. So each round weighs the triangles as the last round's stretch would leave them. The
// spread of the volume would need no rounds, but an open surface has none.
struct moments triangle_set_whiten(struct triangle_set *surface)
{
    assert(surface->count > 0);
    struct arena scratch = {0};
    double *shares = ARENA_ARRAY(&scratch, double, surface->count);
    struct principal_axes spread = moments_principal_axes(&surface->spread);
    for (int round = 1; round < WHITENING_ROUNDS; round++) {
        // Normals, and areas with them, change by the inverse of the stretch.
        struct moments inverse = principal_axes_power(&spread, 0.5, FLATTEST_SPREAD);
        double total = 0;
        for (size_t i = 0; i < surface->count; i++) {
            shares[i] =
                surface->shares[i] * vec_length(moments_times(&inverse, surface->normals[i]));
            total += shares[i];
        }
        struct moments reweighed;
        measure_spread(surface, shares, total, &reweighed);
        spread = moments_principal_axes(&reweighed);
    }
    arena_clear(&scratch);

    double greatest = spread.moments[0];
    EACH_IN (moment, spread.moments, 3)
        *moment /= greatest;
    struct moments stretch = principal_axes_power(&spread, -0.5, FLATTEST_SPREAD);
    EACH_IN (triangle, surface->triangles, surface->count)
        *triangle = (struct triangle){.a = moments_times(&stretch, triangle->a),
                                      .b = moments_times(&stretch, triangle->b),
                                      .c = moments_times(&stretch, triangle->c)};
    normalise(surface);
    return principal_axes_power(&spread, 0.5, FLATTEST_SPREAD);
}

// The same triangle, with its corners named so that the side from b to c is about its shortest.
static struct triangle on_short_side(struct triangle triangle)
{
    double ab = vec_distance(triangle.a, triangle.b);
    double bc = vec_distance(triangle.b, triangle.c);
    double ca = vec_distance(triangle.c, triangle.a);
    if (ab * CLEARLY_SHORTER_SIDE < bc && ab <= ca * CLEARLY_SHORTER_SIDE)
        return (struct triangle){.a = triangle.c, .b = triangle.a, .c = triangle.b};
    if (ca * CLEARLY_SHORTER_SIDE < bc)
        return (struct triangle){.a = triangle.b, .b = triangle.c, .c = triangle.a};
    return triangle;
}

// The points form one lattice over all the triangles. Those are laid side by side on their short
// sides, and the points step evenly across them, and by the golden ratio down their lengths:
//
//      a                  b-----c
//     /.\     /\     /\    \ . /          Every other triangle of a strip stands on its head. Its
//    /   \   / .\   /  \    \ /           steps are turned over too, so that the points stay spread
//   b---.-c /____\ /_.__\    a            where a triangle gets less than one point.
void triangle_set_sample(const struct triangle_set *surface, struct surface_point *samples,
                         size_t count)
{
    assert(surface->count > 0);
    struct vec last_way = {0};
    double down = golden_step / 2;
    double start = 0; // of the triangle, in points
    size_t made = 0;
    for (size_t i = 0; i < surface->count; i++) {
        double width = surface->shares[i] * (double)count;
        bool is_last = i + 1 == surface->count;
        size_t end = is_last ? count : (size_t)(start + width + FIRST_POINT_OFFSET);
        if (end > made) {
            struct triangle triangle = on_short_side(surface->triangles[i]);
            struct vec way = vec_unit(vec_sub(triangle_centre(&triangle), triangle.a));
            bool is_turned = vec_dot(way, last_way) < TURNED_TRIANGLE_COSINE;
            last_way = vec_scale(way, is_turned ? -1 : 1);

            for (; made < end && made < count; made++) {
                down += down + golden_step < 1 ? golden_step : golden_step - 1;
                double across = ((double)made + 1 - FIRST_POINT_OFFSET - start) / width;
                struct vec foot = vec_step(triangle.b, vec_sub(triangle.c, triangle.b), across);

                // The area above a point grows with the square of its distance from the apex.
                double reach = sqrt(is_turned ? 1 - down : down);
                samples[made] = (struct surface_point){
                    .point = vec_step(triangle.a, vec_sub(foot, triangle.a), reach),
                    .normal = surface->normals[i]};
            }
        }
        start += width;
    }
}

struct quadrature quadrature_of(const struct triangle *triangle)
{
    const double towards_corner = 2.0 / 5;
    const double corner_weight = 25.0 / 48;
    struct vec centre = triangle_centre(triangle);
    return (struct quadrature){
        .points = {centre, vec_step(centre, vec_sub(triangle->a, centre), towards_corner),
                   vec_step(centre, vec_sub(triangle->b, centre), towards_corner),
                   vec_step(centre, vec_sub(triangle->c, centre), towards_corner)},
        .weights = {1 - 3 * corner_weight, corner_weight, corner_weight, corner_weight},
    };
}

// The misfit is a'Ma / a'Ia, where M is the moments of p × n, and I is the tensor of inertia. With
// a = Rb, where R is the inverse root of I, it becomes b'RMRb / b'b. So the axes come from the
// eigenvectors of RMR.
struct revolution_axes triangle_set_revolution_axes(const struct triangle_set *surface)
{
    struct moments slips = {0};
    for (size_t i = 0; i < surface->count; i++) {
        const struct triangle *triangle = &surface->triangles[i];
        struct triangle crossed = {.a = vec_cross(triangle->a, surface->normals[i]),
                                   .b = vec_cross(triangle->b, surface->normals[i]),
                                   .c = vec_cross(triangle->c, surface->normals[i])};
        moments_add_triangle(&slips, &crossed, surface->shares[i]);
    }

    const struct vec *spread = surface->spread.rows;
    struct moments inertia = {.rows = {vec_sub(vec_at(1, 0, 0), spread[0]),
                                       vec_sub(vec_at(0, 1, 0), spread[1]),
                                       vec_sub(vec_at(0, 0, 1), spread[2])}};
    struct principal_axes inertia_axes = moments_principal_axes(&inertia);
    struct moments root = principal_axes_power(&inertia_axes, -0.5, FLATTEST_SPREAD);
    struct moments product;
    for (size_t i = 0; i < 3; i++)
        product.rows[i] = moments_times(&root, moments_times(&slips, root.rows[i]));

    struct principal_axes worst_first = moments_principal_axes(&product);
    struct revolution_axes found;
    for (size_t i = 0; i < 3; i++) {
        found.axes[i] = vec_unit(moments_times(&root, worst_first.frame.axes[2 - i]));
        found.misfits[i] = fmax(worst_first.moments[2 - i], 0);
    }
    return found;
}
