// The bins of triangles and the frames of shapes, on prisms whose meshes the tests make themselves.
#include "common/base/random.h"
#include "common/geometry/ray_tree.h"
#include "common/shape/amplitudes.h"
#include "common/shape/likeness.h"
#include "tests/support/check.h"

struct soup {
    struct triangle *triangles;
    size_t count;
};

static const struct frame world = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

static void add(struct arena *arena, struct soup *soup, struct vec a, struct vec b, struct vec c)
{
    *ARENA_PUSH(arena, soup->triangles, soup->count) = (struct triangle){.a = a, .b = b, .c = c};
}

// An outline that runs anticlockwise and can all be seen from the origin, drawn up along z to a
// top that is `taper` times as large.
static struct soup prism(struct arena *arena, const struct vec *outline, size_t count,
                         double height, double taper)
{
    struct soup soup = {0};
    const struct vec up = vec_at(0, 0, height);
    for (size_t i = 0; i < count; i++) {
        struct vec from = outline[i];
        struct vec to = outline[(i + 1) % count];
        add(arena, &soup, from, to, vec_step(up, to, taper));
        add(arena, &soup, from, vec_step(up, to, taper), vec_step(up, from, taper));
        add(arena, &soup, vec_at(0, 0, 0), to, from);
        add(arena, &soup, up, vec_step(up, from, taper), vec_step(up, to, taper));
    }
    return soup;
}

static struct soup polygon_prism(struct arena *arena, size_t sides, double height, double taper)
{
    struct vec *outline = ARENA_ARRAY(arena, struct vec, sides);
    for (size_t i = 0; i < sides; i++) {
        double angle = 2 * M_PI * (double)i / (double)sides;
        outline[i] = vec_at(10 * cos(angle), 10 * sin(angle), 0);
    }
    return prism(arena, outline, sides, height, taper);
}

enum { SHAPES = 9 };

// Among them are the shapes whose axes tie, and one without any symmetry.
static struct soup shape_number(struct arena *arena, size_t number)
{
    const struct vec square[] = {{5, 5, 0}, {-5, 5, 0}, {-5, -5, 0}, {5, -5, 0}};
    const struct vec oblong[] = {{10, 5, 0}, {-10, 5, 0}, {-10, -5, 0}, {10, -5, 0}};
    const struct vec angle[] = {{-2, -2, 0}, {30, -2, 0}, {30, 2, 0},
                                {2, 2, 0},   {2, 17, 0},  {-2, 17, 0}};
    const struct vec scalene[] = {{-4, -3, 0}, {12, -3, 0}, {-1, 7, 0}};
    const struct soup shapes[SHAPES] = {
        prism(arena, square, COUNT_OF(square), 10, 1),
        prism(arena, square, COUNT_OF(square), 8, 1),
        prism(arena, oblong, COUNT_OF(oblong), 200, 1),
        prism(arena, angle, COUNT_OF(angle), 25, 1),
        prism(arena, scalene, COUNT_OF(scalene), 6, 1),
        prism(arena, scalene, COUNT_OF(scalene), 15, 0.6),
        polygon_prism(arena, 3, 4, 1),
        polygon_prism(arena, 6, 8, 1),
        polygon_prism(arena, 5, 12, 0.5),
    };
    return shapes[number];
}

static struct vec random_vec(struct random *random)
{
    double x = random_unit(random);
    double y = random_unit(random);
    return vec_at(2 * x - 1, 2 * y - 1, 2 * random_unit(random) - 1);
}

static struct soup moved_at_random(struct arena *arena, struct soup soup, struct random *random)
{
    struct vec first = vec_unit(random_vec(random));
    struct frame frame = frame_along(first, random_vec(random));
    struct vec shift = vec_scale(random_vec(random), 300);
    struct soup moved = {0};
    EACH_IN (triangle, soup.triangles, soup.count)
        add(arena, &moved, vec_add(shift, frame_coordinates(&frame, triangle->a)),
            vec_add(shift, frame_coordinates(&frame, triangle->b)),
            vec_add(shift, frame_coordinates(&frame, triangle->c)));
    return moved;
}

// Cuts each triangle into four, so many times over.
static struct soup subdivided(struct arena *arena, struct soup soup, int times)
{
    if (times == 0)
        return soup;
    struct soup finer = {0};
    EACH_IN (triangle, soup.triangles, soup.count) {
        struct vec ab = vec_scale(vec_add(triangle->a, triangle->b), 0.5);
        struct vec bc = vec_scale(vec_add(triangle->b, triangle->c), 0.5);
        struct vec ca = vec_scale(vec_add(triangle->c, triangle->a), 0.5);
        add(arena, &finer, triangle->a, ab, ca);
        add(arena, &finer, ab, triangle->b, bc);
        add(arena, &finer, ca, bc, triangle->c);
        add(arena, &finer, ab, bc, ca);
    }
    return subdivided(arena, finer, times - 1);
}

static struct soup shuffled(struct soup soup, struct random *random)
{
    for (size_t i = soup.count - 1; i > 0; i--) {
        struct triangle *other = &soup.triangles[random_below(random, (uint32_t)i + 1)];
        struct triangle held = soup.triangles[i];
        soup.triangles[i] = *other;
        *other = held;
    }
    return soup;
}

static struct descriptor described_in(struct soup soup, const struct frame *frame)
{
    struct descriptor descriptor = {.size = 1};
    descriptor_set_triangles(&descriptor, soup.triangles, soup.count, frame, POINTS_OF_A_PART);
    descriptor_set_frame(&descriptor, soup.triangles, soup.count);
    return descriptor;
}

static double likeness_of(struct soup a, struct soup b)
{
    struct likeness_weights weights = likeness_weights_for_shapes(SIZE_IGNORED);
    struct descriptor first = described_in(a, &world);
    struct descriptor second = described_in(b, &world);
    return shapes_likeness(&weights, &first, &second);
}

TEST(a_turned_copy_is_alike_and_so_is_one_in_other_triangles)
{
    struct random random = {1};
    for (size_t number = 0; number < SHAPES; number++) {
        struct soup shape = shape_number(arena, number);
        struct soup moved = moved_at_random(arena, shape, &random);
        assert_true(likeness_of(shape, shape) == 1);
        assert_true(likeness_of(shape, moved) > 0.995);
        assert_true(likeness_of(shape, shuffled(subdivided(arena, moved, 4), &random)) > 0.98);
    }
}

TEST(a_left_handed_frame_does_not_turn_a_surface_inside_out)
{
    const struct frame left_handed = {.axes = {{0, 1, 0}, {1, 0, 0}, {0, 0, 1}}};
    struct descriptor usual = described_in(shape_number(arena, 3), &world);
    struct descriptor other = described_in(shape_number(arena, 3), &left_handed);
    assert_true(bins_distance(usual.triangles, other.triangles, TRIANGLE_BINS) < 20);
}

TEST(a_rod_is_a_rod_in_few_facets_or_many_and_no_hexagon)
{
    struct soup rod = polygon_prism(arena, 200, 30, 1);
    assert_true(likeness_of(rod, polygon_prism(arena, 24, 30, 1)) > 0.98);
    assert_true(likeness_of(rod, polygon_prism(arena, 200, 45, 1)) >
                likeness_of(rod, polygon_prism(arena, 6, 30, 1)));
}

TEST(a_surface_with_gaps_is_nearest_to_the_closed_one)
{
    struct random random = {2};
    for (size_t number = 2; number < SHAPES; number++) {
        struct soup open = shuffled(subdivided(arena, shape_number(arena, number), 4), &random);
        open.count -= open.count / 20;
        double own = likeness_of(open, shape_number(arena, number));
        assert_true(own > 0.85);
        for (size_t other = 0; other < SHAPES; other++)
            assert_true(other == number || likeness_of(open, shape_number(arena, other)) < own);
    }
}

TEST(a_flat_surface_has_bins_and_one_without_area_has_none)
{
    struct soup soup = {0};
    add(arena, &soup, vec_at(0, 0, 0), vec_at(1, 1, 1), vec_at(2, 2, 2));
    add(arena, &soup, vec_at(0, 0, 0), vec_at(NAN, 1, 1), vec_at(2, 0, 2));
    struct descriptor descriptor = described_in(soup, &world);
    assert_false(descriptor_has_triangles(&descriptor));

    struct soup flat = {0};
    add(arena, &flat, vec_at(0, 0, 0), vec_at(3, 0, 0), vec_at(1, 2, 0));
    descriptor = described_in(flat, &world);
    assert_true(descriptor_has_triangles(&descriptor));
    assert_true(likeness_of(flat, moved_at_random(arena, flat, &(struct random){3})) > 0.98);
}

static double distance_to_a_corner(struct soup soup, const double transform[12], struct vec point)
{
    struct vec laid = vec_at(vec_dot(vec_from(&transform[0]), point) + transform[3],
                             vec_dot(vec_from(&transform[4]), point) + transform[7],
                             vec_dot(vec_from(&transform[8]), point) + transform[11]);
    double least = HUGE_VAL;
    EACH_IN (triangle, soup.triangles, soup.count)
        least = fmin(least, fmin(vec_distance(laid, triangle->a), vec_distance(laid, triangle->b)));
    return least;
}

TEST(two_frames_lay_a_shape_on_its_copy)
{
    struct random random = {4};
    for (size_t trial = 0; trial < (size_t)8 * SHAPES; trial++) {
        struct soup shape = shape_number(arena, trial % SHAPES);
        struct soup copy =
            shuffled(moved_at_random(arena, subdivided(arena, shape, 1), &random), &random);
        struct descriptor from = {0};
        struct descriptor to = {0};
        descriptor_set_frame(&from, shape.triangles, shape.count);
        descriptor_set_frame(&to, copy.triangles, copy.count);

        double transform[12] = {0};
        shape_frames_transform(&from.frame, &to.frame, 1, transform);
        for (size_t side = 0; side < shape.count; side += 4) {
            assert_true(distance_to_a_corner(copy, transform, shape.triangles[side].a) < 1e-3);
            assert_true(distance_to_a_corner(copy, transform, shape.triangles[side].c) < 1e-3);
        }
    }
}

// By the addition theorem, an amplitude's square is the mean of Legendre's polynomial of the cosine
// between two normals.
TEST(the_harmonics_of_the_normals_agree_with_a_sum_over_all_pairs)
{
    struct soup soup = moved_at_random(arena, shape_number(arena, 5), &(struct random){5});
    struct triangle_set surface = triangle_set_of(arena, soup.triangles, soup.count - 3, &world);
    double squares[NORMAL_DEGREES] = {0};
    for (size_t pair = 0; pair < surface.count * surface.count; pair++) {
        size_t a = pair / surface.count;
        size_t b = pair % surface.count;
        double cosine = vec_dot(surface.normals[a], surface.normals[b]);
        double below = 1;
        double legendre = cosine;
        for (int degree = 1; degree <= NORMAL_DEGREES; degree++) {
            squares[degree - 1] += surface.shares[a] * surface.shares[b] * legendre;
            double above = ((2 * degree + 1) * cosine * legendre - degree * below) / (degree + 1);
            below = legendre;
            legendre = above;
        }
    }

    double amplitudes[NORMAL_DEGREES];
    amplitudes_of_normals(&surface, amplitudes);
    for (size_t i = 0; i < NORMAL_DEGREES; i++)
        assert_true(squares[i] > 1e-4 && fabs(amplitudes[i] * amplitudes[i] - squares[i]) < 1e-9);
}

// The distance along the direction to a triangle that faces against it, or NaN.
static double distance_to(const struct triangle *triangle, struct vec point, struct vec direction)
{
    struct vec area = triangle_area(triangle);
    double distance = vec_dot(vec_sub(triangle->a, point), area) / vec_dot(direction, area);
    struct vec hit = vec_step(point, direction, distance);
    const struct triangle thirds[] = {{hit, triangle->a, triangle->b},
                                      {hit, triangle->b, triangle->c},
                                      {hit, triangle->c, triangle->a}};
    EACH_IN (third, thirds, COUNT_OF(thirds))
        if (vec_dot(triangle_area(third), area) < 0)
            return NAN;
    return vec_dot(direction, area) < 0 ? distance : NAN;
}

TEST(the_tree_of_rays_agrees_with_trying_every_triangle)
{
    struct random random = {6};
    struct soup soup = {0};
    for (int i = 0; i < 700; i++) {
        struct vec corner = random_vec(&random);
        struct vec near = vec_step(corner, random_vec(&random), 0.1);
        add(arena, &soup, corner, near, vec_step(corner, random_vec(&random), 0.8));
    }
    for (int i = 0; i < 50; i++)
        add(arena, &soup, soup.triangles[0].a, soup.triangles[0].b, soup.triangles[0].c);

    struct ray_tree *tree = ray_tree_new(soup.triangles, soup.count);
    size_t hits = 0;
    for (int ray = 0; ray < 300; ray++) {
        struct vec point = random_vec(&random);
        struct vec direction = ray % 4 ? vec_unit(random_vec(&random)) : world.axes[ray % 3];
        struct ray_lengths expected = {.wall = INFINITY, .clearance = INFINITY};
        EACH_IN (triangle, soup.triangles, soup.count) {
            double distance = distance_to(triangle, point, direction);
            if (distance > 0)
                expected.clearance = fmin(expected.clearance, distance);
            if (distance < 0)
                expected.wall = fmin(expected.wall, -distance);
        }
        struct ray_lengths cast = ray_tree_cast(tree, point, direction);
        assert_true(fabs(atan(cast.wall) - atan(expected.wall)) < 1e-3);
        assert_true(fabs(atan(cast.clearance) - atan(expected.clearance)) < 1e-3);
        hits += isfinite(cast.wall) != 0;
    }
    ray_tree_destroy(tree);
    assert_true(hits > 50);
}
