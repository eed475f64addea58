// Some exporters write analytic surfaces and curves as splines, and this file finds what they stand
// for. Each kind of surface is fitted to samples of the face by linear least squares, so nothing
// iterates or needs a first guess. A fit always gives some answer, and is therefore checked against
// every sample. The simplest kind that passes is taken. It costs O(samples).
#include "worker/analyze/surface.h"

#include "common/geometry/least_squares.h"

#include <assert.h>

enum {
    // With fewer samples, a surface could pass through them all by chance.
    FEWEST_SAMPLES = 16,

    // The fits use at most this many, in arrays on the stack.
    MOST_SAMPLES = 128,
};

// The samples that surfaces are fitted to.
struct cloud {
    struct vec points[MOST_SAMPLES];
    struct vec normals[MOST_SAMPLES]; // away from the axis or centre, so reversed on a concave face
    size_t count;
    struct vec mean; // of the points; the fits work relative to it, to keep their precision
};

struct sphere {
    struct vec centre;
    double radius;
};

struct circle {
    struct vec centre, axis;
    double radius;
};

static struct vec mean_of(const struct vec *vectors, size_t count)
{
    struct vec mean = {0};
    for (size_t i = 0; i < count; i++)
        mean = vec_step(mean, vectors[i], 1.0 / (double)count);
    return mean;
}

// Returns the normal of the plane through a given point that lies nearest to all the vectors.
static struct vec best_plane_normal(const struct vec *vectors, size_t count, struct vec through)
{
    assert(count <= MOST_SAMPLES);
    struct vec offsets[MOST_SAMPLES];
    for (size_t i = 0; i < count; i++)
        offsets[i] = vec_sub(vectors[i], through);
    return frame_of_spread(offsets, count).axes[2];
}

// A point p lies on the sphere with centre c and radius r if |p - c|^2 = r^2. That is linear in the
// unknowns c and s = r^2 - |c|^2:
//
//     2 p . c + s = p . p
static void add_point_on_sphere(struct least_squares *problem, struct vec point)
{
    least_squares_add(problem, vec_scale(point, 2), 1, vec_dot(point, point));
}

// `origin` is what the points were measured from.
static struct sphere solve_sphere(struct least_squares problem, struct vec origin)
{
    struct least_squares_solution solution = least_squares_solve(problem);
    struct vec centre = solution.vector;
    return (struct sphere){
        .centre = vec_add(origin, centre),
        .radius = sqrt(fabs(solution.scalar + vec_dot(centre, centre))),
    };
}

// Flattens the points into their best plane, and fits a sphere whose centre lies in that plane.
static struct circle fit_circle(const struct vec *points, size_t count)
{
    struct vec mean = mean_of(points, count);
    struct vec axis = best_plane_normal(points, count, mean);

    struct least_squares problem = {0};
    least_squares_add(&problem, axis, 0, 0);
    for (size_t i = 0; i < count; i++)
        add_point_on_sphere(&problem, vec_across(vec_sub(points[i], mean), axis));

    struct sphere sphere = solve_sphere(problem, mean);
    return (struct circle){.centre = sphere.centre, .axis = axis, .radius = sphere.radius};
}

// `outward_sign` turns the cloud's normals back into outward ones.
static struct surface fit_plane(const struct cloud *cloud, double outward_sign)
{
    struct vec normal = vec_unit(mean_of(cloud->normals, cloud->count));
    return (struct surface){
        .type = FACE_PLANE,
        .convexity = TRANSITORY,
        .origin = cloud->mean,
        .axis = vec_scale(normal, outward_sign),
    };
}

// A cylinder's normals are all at right angles to its axis, and seen along that it is a circle.
static struct surface fit_cylinder(const struct cloud *cloud)
{
    struct vec axis = best_plane_normal(cloud->normals, cloud->count, vec_at(0, 0, 0));

    struct vec flattened[MOST_SAMPLES];
    for (size_t i = 0; i < cloud->count; i++) {
        struct vec offset = vec_sub(cloud->points[i], cloud->mean);
        flattened[i] = vec_add(cloud->mean, vec_across(offset, axis));
    }

    struct circle circle = fit_circle(flattened, cloud->count);
    return (struct surface){
        .type = FACE_CYLINDER,
        .origin = circle.centre,
        .axis = axis,
        .radius = circle.radius,
    };
}

// A cone's normals all lean back from its axis by its half angle, so their tips lie in a plane
// across the axis. Its apex is the point that every tangent plane holds.
//
//                 axis
//            \     ^     /
//             \    |    /
//          _.-'\   |   /'-._
//     normal    \  |  /    normal
//                 apex
static struct surface fit_cone(const struct cloud *cloud)
{
    struct vec mean_normal = mean_of(cloud->normals, cloud->count);
    struct vec axis = best_plane_normal(cloud->normals, cloud->count, mean_normal);
    double lean = vec_dot(axis, mean_normal);

    struct least_squares problem = {0};
    for (size_t i = 0; i < cloud->count; i++) {
        struct vec normal = cloud->normals[i];
        struct vec offset = vec_sub(cloud->points[i], cloud->mean);
        least_squares_add(&problem, normal, 0, vec_dot(normal, offset));
    }

    return (struct surface){
        .type = FACE_CONE,
        .origin = vec_add(cloud->mean, least_squares_solve(problem).vector),
        .axis = vec_scale(axis, lean > 0 ? -1 : 1),
        .half_angle = asin(fmin(fabs(lean), 1)),
    };
}

static struct surface fit_sphere(const struct cloud *cloud)
{
    struct least_squares problem = {0};
    for (size_t i = 0; i < cloud->count; i++)
        add_point_on_sphere(&problem, vec_sub(cloud->points[i], cloud->mean));

    struct sphere sphere = solve_sphere(problem, cloud->mean);
    return (struct surface){
        .type = FACE_SPHERE,
        .origin = sphere.centre,
        .axis = vec_at(0, 0, 1),
        .radius = sphere.radius,
    };
}

// One of a torus's principal curvatures is everywhere that of its tube. A step of the tube's radius
// against the normal leads from any of its points to its ring, which is a circle.
static struct surface fit_torus(const struct cloud *cloud, double tube_curvature)
{
    // No curvature gives a radius that is finite, yet too large to be accepted.
    double tube = 1 / fmax(fabs(tube_curvature), 1 / (2 * FIT_LARGEST_RADIUS));

    struct vec ring_points[MOST_SAMPLES];
    for (size_t i = 0; i < cloud->count; i++)
        ring_points[i] = vec_step(cloud->points[i], cloud->normals[i], -tube);

    struct circle ring = fit_circle(ring_points, cloud->count);
    return (struct surface){
        .type = FACE_TORUS,
        .origin = ring.centre,
        .axis = ring.axis,
        .radius = ring.radius,
        .tube = tube,
    };
}

// Checks a fitted surface against each sample's place and normal, and sets its slack.
static bool passes_through(struct surface *fitted, const struct sample *samples, size_t count)
{
    EACH_IN (sample, samples, count) {
        struct vec normal;
        struct vec foot = surface_foot(fitted, sample->point, &normal);
        double miss = vec_distance(foot, sample->point);

        // A fit that came out as NaN fails both comparisons.
        bool agrees =
            miss <= FIT_MARGIN && vec_distance(normal, sample->normal) <= FIT_NORMAL_MARGIN;
        if (!agrees)
            return false;
        fitted->slack = fmax(fitted->slack, FIT_SLACK_PER_MISS * miss);
    }
    return fitted->radius < FIT_LARGEST_RADIUS && fitted->tube < FIT_LARGEST_RADIUS;
}

// Checks a fitted surface, and sets the convexity with which it passes. Both are tried, since a
// torus is convex or concave by its tube, which the spline's mean curvature does not tell.
static bool passes_either_way(struct surface *fitted, const struct sample *samples, size_t count)
{
    if (fitted->type == FACE_PLANE)
        return passes_through(fitted, samples, count);

    fitted->convexity = CONVEX;
    if (passes_through(fitted, samples, count))
        return true;
    fitted->convexity = CONCAVE;
    return passes_through(fitted, samples, count);
}

void surface_fit(struct surface *surface, const struct sample *samples, size_t count,
                 const double curvatures[2])
{
    if (count < FEWEST_SAMPLES)
        return;

    double outward_sign = surface->convexity == CONCAVE ? -1 : 1;
    struct cloud cloud = {.count = count < MOST_SAMPLES ? count : MOST_SAMPLES};
    for (size_t i = 0; i < cloud.count; i++) {
        cloud.points[i] = samples[i].point;
        cloud.normals[i] = vec_scale(samples[i].normal, outward_sign);
    }
    cloud.mean = mean_of(cloud.points, cloud.count);

    // The simplest come first. Either curvature may be that of a torus's tube.
    struct surface candidates[] = {
        fit_plane(&cloud, outward_sign),
        fit_cylinder(&cloud),
        fit_cone(&cloud),
        fit_sphere(&cloud),
        fit_torus(&cloud, curvatures[0]),
        fit_torus(&cloud, curvatures[1]),
    };
    EACH_IN (candidate, candidates, COUNT_OF(candidates)) {
        if (passes_either_way(candidate, samples, count)) {
            *surface = *candidate;
            return;
        }
    }
}

// Whether the points lie on the line from the first to the last. A closed curve has no such line.
static bool lie_on_chord(const struct vec *points, size_t count)
{
    struct vec chord = vec_sub(points[count - 1], points[0]);
    double margin = fmin(FIT_MARGIN, FIT_LINE_BEND * vec_length(chord));
    EACH_IN (point, points, count) {
        struct vec aside = vec_across(vec_sub(*point, points[0]), vec_unit(chord));
        if (vec_length(aside) > margin)
            return false;
    }
    return vec_length(chord) > 0;
}

static bool lie_on_circle(const struct vec *points, size_t count, const struct circle *circle)
{
    EACH_IN (point, points, count) {
        struct vec offset = vec_sub(*point, circle->centre);
        bool is_on_it = fabs(vec_length(offset) - circle->radius) <= FIT_MARGIN &&
                        fabs(vec_dot(offset, circle->axis)) <= FIT_MARGIN;
        if (!is_on_it)
            return false;
    }
    return circle->radius < FIT_LARGEST_RADIUS;
}

enum curve_type curve_fit(const struct vec *points, size_t count, struct vec *centre,
                          double *radius)
{
    assert(count > 0);
    struct circle circle = fit_circle(points, count);
    *centre = circle.centre;
    *radius = circle.radius;

    if (lie_on_chord(points, count))
        return CURVE_LINE;
    if (lie_on_circle(points, count, &circle))
        return CURVE_ARC;
    return CURVE_SPLINE;
}
