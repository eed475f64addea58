// Some exporters write plain surfaces and curves as splines. Each form is fitted by linear least
// squares on points and normals, and then checked on all of them.
#include "worker/analyze/surface.h"

enum { MOST_SAMPLES = 128 };

// Radians by which a normal may miss, and millimetres past which a radius is only noise.
static const double normal_margin = 0.01, largest_radius = 1e5;

static struct vec mean_of(const struct vec *vectors, size_t count)
{
    struct vec mean = {0};
    for (size_t i = 0; i < count; i++)
        mean = vec_step(mean, vectors[i], 1.0 / (double)count);
    return mean;
}

// The direction in which the vectors spread least, about that middle.
static struct vec flattest(const struct vec *vectors, size_t count, struct vec middle)
{
    struct vec offsets[MOST_SAMPLES];
    for (size_t i = 0; i < count; i++)
        offsets[i] = vec_sub(vectors[i], middle);
    return frame_of_spread(offsets, count).axes[2];
}

// As the axis, origin and radius of a surface.
static struct surface circle_through(const struct vec *points, size_t count)
{
    struct vec middle = mean_of(points, count), axis = flattest(points, count, middle);
    struct equations equations = {0};
    double rest;
    equations_add(&equations, axis, 0, 0);
    for (size_t i = 0; i < count; i++) {
        struct vec offset = vec_across(vec_sub(points[i], middle), axis);
        equations_add(&equations, vec_scale(offset, 2), 1, vec_dot(offset, offset));
    }
    struct vec centre = equations_solve(equations, &rest);
    return (struct surface){.origin = vec_add(middle, centre),
                            .axis = axis,
                            .radius = sqrt(fabs(rest + vec_dot(centre, centre)))};
}

struct cloud {
    struct vec points[MOST_SAMPLES], normals[MOST_SAMPLES]; // the normals lead away from the centre
    size_t count;
    struct vec middle;
};

static struct surface as_cylinder(const struct cloud *cloud)
{
    struct vec axis = flattest(cloud->normals, cloud->count, vec_at(0, 0, 0)), flat[MOST_SAMPLES];
    for (size_t i = 0; i < cloud->count; i++)
        flat[i] =
            vec_add(cloud->middle, vec_across(vec_sub(cloud->points[i], cloud->middle), axis));
    struct surface circle = circle_through(flat, cloud->count);
    return (struct surface){
        .type = FACE_CYLINDER, .origin = circle.origin, .axis = axis, .radius = circle.radius};
}

// Every tangent plane holds the apex, and the normals lie on a circle about the axis.
static struct surface as_cone(const struct cloud *cloud)
{
    struct vec mean = mean_of(cloud->normals, cloud->count),
               axis = flattest(cloud->normals, cloud->count, mean);
    struct equations equations = {0};
    for (size_t i = 0; i < cloud->count; i++)
        equations_add(&equations, cloud->normals[i], 0,
                      vec_dot(cloud->normals[i], vec_sub(cloud->points[i], cloud->middle)));
    return (struct surface){.type = FACE_CONE,
                            .origin = vec_add(cloud->middle, equations_solve(equations, NULL)),
                            .axis = vec_scale(axis, vec_dot(axis, mean) > 0 ? -1 : 1),
                            .half_angle = asin(fmin(fabs(vec_dot(axis, mean)), 1))};
}

static struct surface as_sphere(const struct cloud *cloud)
{
    struct equations equations = {0};
    double rest;
    for (size_t i = 0; i < cloud->count; i++) {
        struct vec offset = vec_sub(cloud->points[i], cloud->middle);
        equations_add(&equations, vec_scale(offset, 2), 1, vec_dot(offset, offset));
    }
    struct vec centre = equations_solve(equations, &rest);
    return (struct surface){.type = FACE_SPHERE,
                            .origin = vec_add(cloud->middle, centre),
                            .axis = {0, 0, 1},
                            .radius = sqrt(fabs(rest + vec_dot(centre, centre)))};
}

// One tube's radius below the surface lies a circle.
static struct surface as_torus(const struct cloud *cloud, double curvature)
{
    struct vec spine[MOST_SAMPLES];
    double tube = 1 / fmax(fabs(curvature), 1 / (2 * largest_radius));
    for (size_t i = 0; i < cloud->count; i++)
        spine[i] = vec_step(cloud->points[i], cloud->normals[i], -tube);
    struct surface torus = circle_through(spine, cloud->count);
    torus.type = FACE_TORUS;
    torus.tube = tube;
    return torus;
}

static bool passes_through(struct surface *form, const struct sample *samples, size_t count)
{
    EACH_IN (sample, samples, count) {
        struct vec normal;
        double miss = vec_distance(surface_foot(form, sample->point, &normal), sample->point);
        if (!(miss <= FIT_MARGIN && vec_distance(normal, sample->normal) <= normal_margin))
            return false;
        form->slack = fmax(form->slack, 4 * miss);
    }
    return form->radius < largest_radius && form->tube < largest_radius;
}

void surface_fit(struct surface *surface, const struct sample *samples, size_t count,
                 const double curvatures[2])
{
    enum { FEWEST_SAMPLES = 16 };
    struct cloud cloud = {.count = count < MOST_SAMPLES ? count : MOST_SAMPLES};
    if (count < FEWEST_SAMPLES)
        return;
    for (size_t i = 0; i < cloud.count; i++) {
        cloud.points[i] = samples[i].point;
        cloud.normals[i] = vec_scale(samples[i].normal, surface->convexity == CONCAVE ? -1 : 1);
    }
    cloud.middle = mean_of(cloud.points, cloud.count);
    struct surface forms[] = {{.type = FACE_PLANE,
                               .origin = cloud.middle,
                               .axis = vec_unit(mean_of(cloud.normals, cloud.count))},
                              as_cylinder(&cloud),
                              as_cone(&cloud),
                              as_sphere(&cloud),
                              as_torus(&cloud, curvatures[0]),
                              as_torus(&cloud, curvatures[1])};
    forms[0].axis = vec_scale(forms[0].axis, surface->convexity == CONCAVE ? -1 : 1);
    EACH_IN (form, forms, COUNT_OF(forms)) {
        // A torus is convex or concave by its tube, which a spline's mean curvature does not tell.
        for (enum convexity side = CONVEX; side <= CONCAVE; side++) {
            form->convexity = form->type == FACE_PLANE ? TRANSITORY : side;
            if (passes_through(form, samples, count)) {
                *surface = *form;
                return;
            }
        }
    }
}

enum curve_type curve_fit(const struct vec *points, size_t count, struct vec *centre,
                          double *radius)
{
    struct vec chord = vec_sub(points[count - 1], points[0]);
    struct surface circle = circle_through(points, count);
    bool straight = vec_length(chord) > 0, round = circle.radius < largest_radius;
    EACH_IN (point, points, count) {
        struct vec offset = vec_sub(*point, circle.origin);
        straight &= vec_length(vec_across(vec_sub(*point, points[0]), vec_unit(chord))) <=
                    fmin(FIT_MARGIN, 1e-3 * vec_length(chord));
        round &= fabs(vec_length(offset) - circle.radius) <= FIT_MARGIN &&
                 fabs(vec_dot(offset, circle.axis)) <= FIT_MARGIN;
    }
    *centre = circle.origin;
    *radius = circle.radius;
    return straight ? CURVE_LINE : round ? CURVE_ARC : CURVE_SPLINE;
}
