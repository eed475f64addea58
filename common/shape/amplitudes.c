#include "common/shape/amplitudes.h"

#include "common/shape/thresholds.h"

#include <complex.h>

// Some triangles in a row that have one normal, as those of a plane do.
struct run {
    struct vec normal;
    double share;
};

// Takes the run that starts at `*next`, and moves that past it.
static struct run take_run(const struct triangle_set *surface, size_t *next)
{
    struct run run = {.normal = surface->normals[*next]};
    do {
        run.share += surface->shares[*next];
        (*next)++;
    } while (*next < surface->count &&
             vec_dot(surface->normals[*next], run.normal) > SAME_TRIANGLE_NORMAL);
    return run;
}

// The harmonic of degree l and order m is (x + iy)^m times a polynomial in z of degree l - m, with
// only even or only odd powers. So the normals are summed as those powers, which is cheap, and the
// polynomials are applied to the sums.
struct normal_powers {
    double complex of[NORMAL_DEGREES + 1][NORMAL_DEGREES + 1]; // by m, and by the power of z
};

static void add_powers(struct normal_powers *sums, struct run run)
{
    double complex sideways = run.share;
    for (int m = 0; m <= NORMAL_DEGREES; m++) {
        double complex term = sideways;
        for (int power = 0; m + power <= NORMAL_DEGREES; power++) {
            sums->of[m][power] += term;
            term *= run.normal.z;
        }
        sideways *= run.normal.x + I * run.normal.y;
    }
}

// Adds the squares of all the harmonics of one order to their degrees. The polynomials follow from
// the recurrence of the associated Legendre functions, scaled as Schmidt did, so that a single
// normal has an amplitude of 1 in each degree.
static void add_squares(const struct normal_powers *sums, int m, double squares[NORMAL_DEGREES + 1])
{
    double previous[NORMAL_DEGREES + 2] = {0};
    double current[NORMAL_DEGREES + 2] = {1};
    double scale = m == 0 ? 1 : 2;
    for (int i = 1; i <= m; i++) {
        current[0] *= 2 * i - 1;
        scale /= 2 * i * (2 * i - 1);
    }

    for (int l = m; l <= NORMAL_DEGREES; l++) {
        double complex harmonic = 0;
        for (int power = 0; power <= l - m; power++)
            harmonic += current[power] * sums->of[m][power];
        squares[l] += scale * creal(harmonic * conj(harmonic));

        for (int power = l - m + 1; power >= 0; power--) {
            double times_z = power > 0 ? current[power - 1] : 0;
            double next = ((2 * l + 1) * times_z - (l + m) * previous[power]) / (l - m + 1);
            previous[power] = current[power];
            current[power] = next;
        }
        scale *= (double)(l + 1 - m) / (l + 1 + m);
    }
}

void amplitudes_of_normals(const struct triangle_set *surface, double amplitudes[NORMAL_DEGREES])
{
    struct normal_powers sums = {0};
    for (size_t next = 0; next < surface->count;)
        add_powers(&sums, take_run(surface, &next));

    double squares[NORMAL_DEGREES + 1] = {0};
    for (int m = 0; m <= NORMAL_DEGREES; m++)
        add_squares(&sums, m, squares);
    for (size_t i = 0; i < NORMAL_DEGREES; i++)
        amplitudes[i] = sqrt(squares[i + 1]);
}

void amplitudes_about_axis(const struct triangle_set *surface, struct vec axis, double weight,
                           double amplitudes[TURN_ORDERS])
{
    struct frame frame = frame_along(axis, vec_at(0, 0, 0));
    double complex sums[TURN_ORDERS] = {0};
    for (size_t next = 0; next < surface->count;) {
        struct run run = take_run(surface, &next);
        struct vec normal = frame_coordinates(&frame, run.normal);
        double sideways = normal.y * normal.y + normal.z * normal.z;
        if (sideways == 0)
            continue;

        double complex turn = (normal.y + I * normal.z) / sqrt(sideways);
        double complex term = run.share * sideways;
        for (size_t order = 0; order < TURN_ORDERS; order++) {
            sums[order] += term;
            term *= turn;
        }
    }
    for (size_t order = 0; order < TURN_ORDERS; order++)
        amplitudes[order] += weight * cabs(sums[order]);
}

// Asymmetry. The mean over a surface of any vector that is made from its points and normals has to
// lie in each of its mirror planes, and along each axis that it is symmetrical about. So the number
// of directions that several such means span tells its symmetry, without a search for any plane:
//
//     0   a washer, a box, a nut          2   an angle with unequal legs
//     1   a screw, a channel, a tray      3   a part with no symmetry at all
//
// The three amplitudes of a set of vectors are their singular values. There are three sets:
//
// 1. Means of vectors, as above.
// 2. Twists. Two matrices of moments have the same axes where there are two mirror planes, and else
//    their commutator is a vector. That tells a Z from a box, though neither has a mean vector.
// 3. The means of the points, weighted by each product of two of the normal's components. These
//    see where the faces of each direction lie.
enum { MEAN_VECTORS = 8, MOMENT_MATRICES = 5 };

struct asymmetry_sums {
    struct vec vectors[MEAN_VECTORS];
    struct moments matrices[MOMENT_MATRICES];
    struct moments normals_by_position[3]; // weighted by the points' x, y and z
};

// The weights are chosen only to differ from each other. None is of more than the third degree in
// the point, so that the quadrature is exact.
static void add_asymmetry(struct asymmetry_sums *sums, const struct triangle *triangle,
                          struct vec normal, double share, const struct moments *unwhiten)
{
    struct quadrature quadrature = quadrature_of(triangle);
    struct moments spread = {0};
    moments_add_triangle(&spread, triangle, 1);
    struct vec centre = triangle_centre(triangle);
    double offset = vec_dot(centre, normal); // of the triangle's plane
    double squared_radius = moments_trace(&spread);

    struct vec *vectors = sums->vectors;
    for (size_t i = 0; i < QUADRATURE_POINTS; i++) {
        struct vec point = quadrature.points[i];
        double weight = share * quadrature.weights[i];
        vectors[0] = vec_step(vectors[0], point, weight * vec_dot(point, point));
        vectors[1] =
            vec_step(vectors[1], point, weight * vec_dot(point, moments_times(unwhiten, point)));
    }
    vectors[2] = vec_step(vectors[2], centre, share * offset);
    vectors[3] = vec_step(vectors[3], centre, share * offset * offset);
    vectors[4] =
        vec_step(vectors[4], centre, share * vec_dot(normal, moments_times(unwhiten, normal)));
    vectors[5] = vec_step(vectors[5], normal, share * offset);
    vectors[6] = vec_step(vectors[6], normal, share * offset * offset);
    vectors[7] = vec_step(vectors[7], normal, share * offset * squared_radius);

    moments_add(&sums->matrices[0], normal, share);
    moments_add(&sums->matrices[1], normal, share * squared_radius);
    for (size_t row = 0; row < 3; row++)
        sums->matrices[2].rows[row] =
            vec_step(sums->matrices[2].rows[row], spread.rows[row], share * offset);
    moments_add(&sums->matrices[3], normal, share * offset);

    moments_add(&sums->normals_by_position[0], normal, share * centre.x);
    moments_add(&sums->normals_by_position[1], normal, share * centre.y);
    moments_add(&sums->normals_by_position[2], normal, share * centre.z);
}

// The commutator AB - BA is antisymmetric, and this is the vector of its three components.
static struct vec twist_between(const struct moments *a, const struct moments *b)
{
    struct vec twist = {0};
    for (size_t row = 0; row < 3; row++)
        twist = vec_add(twist, vec_cross(a->rows[row], b->rows[row]));
    return twist;
}

static void set_singular_values(const struct moments *vectors, double values[3])
{
    struct principal_axes axes = moments_principal_axes(vectors);
    for (size_t i = 0; i < 3; i++)
        values[i] = sqrt(fmax(axes.moments[i], 0));
}

void amplitudes_of_asymmetry(const struct triangle_set *surface, const struct moments *unwhiten,
                             double amplitudes[ASYMMETRY_AMPLITUDES])
{
    struct asymmetry_sums sums = {.matrices = {[MOMENT_MATRICES - 1] = *unwhiten}};
    for (size_t i = 0; i < surface->count; i++)
        add_asymmetry(&sums, &surface->triangles[i], surface->normals[i], surface->shares[i],
                      unwhiten);

    struct moments means = {0};
    EACH_IN (vector, sums.vectors, MEAN_VECTORS)
        moments_add(&means, *vector, 1);
    set_singular_values(&means, &amplitudes[0]);

    struct moments twists = {0};
    for (size_t i = 0; i < MOMENT_MATRICES; i++)
        for (size_t j = 0; j < i; j++)
            moments_add(&twists, twist_between(&sums.matrices[i], &sums.matrices[j]), 1);
    set_singular_values(&twists, &amplitudes[3]);

    struct moments places = {0};
    for (size_t row = 0; row < 3; row++) {
        struct vec x = sums.normals_by_position[0].rows[row];
        struct vec y = sums.normals_by_position[1].rows[row];
        struct vec z = sums.normals_by_position[2].rows[row];
        moments_add(&places, vec_at(x.x, y.x, z.x), 1);
        moments_add(&places, vec_at(x.y, y.y, z.y), 1);
        moments_add(&places, vec_at(x.z, y.z, z.z), 1);
    }
    set_singular_values(&places, &amplitudes[6]);
}
