// First guesses at the primitive that a few facets lie on, all by linear least squares. The axis is
// found first. About that, every point has a height and a radius, and in those two coordinates a
// cylinder or a cone is a line, and a torus is a circle.
#include "worker/analyze/mesh/primitive.h"

#include "common/geometry/least_squares.h"

#include <assert.h>

// So many facets have a say in the direction of an axis.
enum { MOST_NORMALS = 64 };

static struct vec mean_point(const struct patch *patch)
{
    struct vec mean = {0};
    EACH_IN (point, patch->points, patch->point_count)
        mean = vec_step(mean, *point, 1 / (double)patch->point_count);
    return mean;
}

static size_t normal_count(const struct patch *patch)
{
    return patch->facet_count < MOST_NORMALS ? patch->facet_count : MOST_NORMALS;
}

// They are spread evenly through the patch.
static const struct sample *facet_with_say(const struct patch *patch, size_t index)
{
    return &patch->facets[index * patch->facet_count / normal_count(patch)];
}

// The normals of a cylinder are square to its axis. Those of a cone all lean against it alike, so
// their differences from their mean are.
static struct vec axis_across_normals(const struct patch *patch, enum face_type type)
{
    size_t count = normal_count(patch);
    struct vec mean = {0};
    for (size_t i = 0; i < count && type == FACE_CONE; i++)
        mean = vec_step(mean, facet_with_say(patch, i)->normal, 1 / (double)count);

    struct vec differences[MOST_NORMALS];
    for (size_t i = 0; i < count; i++)
        differences[i] = vec_sub(facet_with_say(patch, i)->normal, mean);
    return frame_of_spread(differences, count).axes[2];
}

// A turn about the axis of any surface of revolution moves no point along its normal. So with the
// direction a and some vector b, a . (p x n) + b . n = 0 for all points p with their normals n
// (Pottmann and Randrup, 1998). Taking out of each moment p x n what is linear in n leaves vectors
// that are square to a.
static struct vec axis_of_revolution(const struct patch *patch, struct vec mean)
{
    size_t count = normal_count(patch);
    struct vec moments[MOST_NORMALS];
    struct least_squares x = {0};
    struct least_squares y = {0};
    struct least_squares z = {0};
    for (size_t i = 0; i < count; i++) {
        struct vec normal = facet_with_say(patch, i)->normal;
        moments[i] = vec_cross(vec_sub(facet_with_say(patch, i)->point, mean), normal);
        least_squares_add(&x, normal, 0, moments[i].x);
        least_squares_add(&y, normal, 0, moments[i].y);
        least_squares_add(&z, normal, 0, moments[i].z);
    }

    struct frame linear = {.axes = {least_squares_solve(x).vector, least_squares_solve(y).vector,
                                    least_squares_solve(z).vector}};
    for (size_t i = 0; i < count; i++)
        moments[i] =
            vec_sub(moments[i], frame_coordinates(&linear, facet_with_say(patch, i)->normal));
    return frame_of_spread(moments, count).axes[2];
}

// Seen along the axis, all normals pass through it.
static struct vec where_normals_meet(const struct patch *patch, struct vec mean, struct vec axis)
{
    struct least_squares problem = {0};
    least_squares_add(&problem, axis, 0, 0);
    EACH_IN (facet, patch->facets, patch->facet_count) {
        struct vec sideways = vec_cross(axis, facet->normal);
        least_squares_add(&problem, sideways, 0, vec_dot(sideways, vec_sub(facet->point, mean)));
    }
    return vec_add(mean, least_squares_solve(problem).vector);
}

// A point p lies on the circle or sphere with centre c and radius r if 2 p . c + s = p . p, where
// s = r^2 - c . c.
static void add_point_on_round(struct least_squares *problem, struct vec point)
{
    least_squares_add(problem, vec_scale(point, 2), 1, vec_dot(point, point));
}

static double radius_of_round(struct least_squares_solution solution)
{
    return sqrt(fabs(solution.scalar + vec_dot(solution.vector, solution.vector)));
}

// Fits a sphere; or with an axis that is not zero, a circle to the points as seen along that.
static struct least_squares_solution fit_round(const struct patch *patch, struct vec mean,
                                               struct vec axis)
{
    struct least_squares problem = {0};
    least_squares_add(&problem, axis, 0, 0);
    EACH_IN (point, patch->points, patch->point_count)
        add_point_on_round(&problem, vec_across(vec_sub(*point, mean), axis));
    return least_squares_solve(problem);
}

// A point's height along the axis as x, and its distance from that as y.
static struct vec in_profile(const struct primitive *primitive, struct vec point)
{
    struct vec offset = vec_sub(point, primitive->origin);
    return vec_at(vec_dot(offset, primitive->axis), vec_length(vec_across(offset, primitive->axis)),
                  0);
}

struct primitive primitive_guess_about(enum face_type type, const struct patch *patch,
                                       struct vec origin, struct vec axis)
{
    assert(face_type_is_analytic(type) && type != FACE_PLANE);
    struct primitive guess = {.type = type, .axis = axis};
    guess.origin = vec_step(origin, axis, vec_dot(vec_sub(mean_point(patch), origin), axis));
    EACH_IN (point, patch->points, patch->point_count)
        guess.radius += in_profile(&guess, *point).y / (double)patch->point_count;

    struct least_squares circle = {0};
    double spread = 0; // along the axis, less that across it
    double mixed = 0;
    EACH_IN (point, patch->points, patch->point_count) {
        struct vec place = vec_sub(in_profile(&guess, *point), vec_at(0, guess.radius, 0));
        add_point_on_round(&circle, place);
        spread += place.x * place.x - place.y * place.y;
        mixed += place.x * place.y;
    }

    if (type == FACE_SPHERE) {
        struct least_squares problem = {0};
        EACH_IN (point, patch->points, patch->point_count) {
            struct vec place = in_profile(&guess, *point);
            least_squares_add(&problem, vec_at(2 * place.x, 0, 0), 1, vec_dot(place, place));
        }
        struct least_squares_solution sphere = least_squares_solve(problem);
        guess.origin = vec_step(guess.origin, axis, sphere.vector.x);
        guess.radius = 0;
        guess.tube = radius_of_round(sphere);
    }
    if (type == FACE_CONE)
        guess.angle = atan2(2 * mixed, spread) / 2;
    if (type == FACE_TORUS) {
        struct least_squares_solution tube = least_squares_solve(circle);
        guess.origin = vec_step(guess.origin, axis, tube.vector.x);
        guess.radius += tube.vector.y;
        guess.tube = radius_of_round(tube);
    }
    return guess;
}

struct primitive primitive_guess(enum face_type type, const struct patch *patch)
{
    struct vec mean = mean_point(patch);
    if (type == FACE_SPHERE) {
        struct least_squares_solution sphere = fit_round(patch, mean, vec_at(0, 0, 0));
        return (struct primitive){.type = type,
                                  .origin = vec_add(mean, sphere.vector),
                                  .axis = vec_at(0, 0, 1),
                                  .tube = radius_of_round(sphere)};
    }

    struct vec axis =
        type == FACE_TORUS ? axis_of_revolution(patch, mean) : axis_across_normals(patch, type);
    struct vec origin = type == FACE_CYLINDER ? vec_add(mean, fit_round(patch, mean, axis).vector)
                                              : where_normals_meet(patch, mean, axis);
    return primitive_guess_about(type, patch, origin, axis);
}
