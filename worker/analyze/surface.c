// Compares analytic surfaces, and projects points onto them.
#include "worker/analyze/surface.h"

struct vec surface_radial(const struct surface *surface, struct vec point)
{
    return vec_across(vec_sub(point, surface->origin), surface->axis);
}

// Returns the millimetres by which lengths of the two surfaces may differ and still be the same.
static double length_margin(const struct surface *a, const struct surface *b)
{
    return SAME_PLACE + a->slack + b->slack;
}

static bool axes_parallel(const struct surface *a, const struct surface *b)
{
    double margin = SAME_SURFACE_AXIS + (a->slack + b->slack) / SLACK_LEVER_ARM;
    return vec_length(vec_cross(a->axis, b->axis)) <= margin;
}

static bool origin_is_on_axis(const struct surface *surface, const struct surface *other)
{
    double distance = vec_length(surface_radial(other, surface->origin));
    return distance <= SURFACE_ORIGIN_LENIENCY * length_margin(surface, other);
}

bool surface_turns_about(const struct surface *surface, const struct surface *other)
{
    if (!face_type_is_analytic(surface->type))
        return false;
    if (surface->type == FACE_PLANE)
        return axes_parallel(surface, other);
    if (surface->type == FACE_SPHERE)
        return origin_is_on_axis(surface, other);
    return axes_parallel(surface, other) && origin_is_on_axis(surface, other);
}

static bool origins_coincide(const struct surface *a, const struct surface *b)
{
    return vec_distance(a->origin, b->origin) <= SURFACE_ORIGIN_LENIENCY * length_margin(a, b);
}

bool surfaces_same(const struct surface *a, const struct surface *b)
{
    if (a->type != b->type || !face_type_is_analytic(a->type) || a->convexity != b->convexity)
        return false;

    double margin = length_margin(a, b);
    if (fabs(a->radius - b->radius) > margin || fabs(a->tube - b->tube) > margin)
        return false;
    if (!surface_turns_about(a, b))
        return false;

    // They have the same radii and the same axis. What is left is their place along it.
    switch (a->type) {
    case FACE_PLANE:
        return vec_dot(a->axis, b->axis) > 0 &&
               fabs(vec_dot(vec_sub(a->origin, b->origin), a->axis)) <= margin;
    case FACE_CYLINDER:
        return true;
    case FACE_CONE:
        return vec_dot(a->axis, b->axis) >= 0 &&
               fabs(a->half_angle - b->half_angle) <= margin / SLACK_LEVER_ARM &&
               origins_coincide(a, b);
    default:
        return origins_coincide(a, b);
    }
}

// Where a point stands over a surface: the unit direction in which it lies from its foot, leading
// away from the axis or the centre, and its distance in that direction, which may be negative.
struct elevation {
    struct vec direction;
    double height;
};

// The point is given by its offset from the centre of the sphere.
static struct elevation above_sphere(struct vec offset, double radius)
{
    return (struct elevation){.direction = vec_unit(offset), .height = vec_length(offset) - radius};
}

static struct elevation elevation_of(const struct surface *surface, struct vec point)
{
    struct vec offset = vec_sub(point, surface->origin);
    switch (surface->type) {
    case FACE_CYLINDER:
    case FACE_CONE: {
        // In the plane through the axis and the point, either is a line: a cylinder's has the half
        // angle 0, and a cone's has the radius 0.
        struct vec radial = vec_unit(surface_radial(surface, point));
        struct vec direction = vec_step(vec_scale(radial, cos(surface->half_angle)), surface->axis,
                                        -sin(surface->half_angle));
        double height = vec_dot(offset, direction) - surface->radius;
        return (struct elevation){.direction = direction, .height = height};
    }
    case FACE_SPHERE:
        return above_sphere(offset, surface->radius);
    case FACE_TORUS: {
        // A torus is swept by a sphere along its ring, and the nearest such sphere holds the foot.
        struct vec radial = vec_unit(surface_radial(surface, point));
        return above_sphere(vec_step(offset, radial, -surface->radius), surface->tube);
    }
    default:
        return (struct elevation){.direction = surface->axis,
                                  .height = vec_dot(offset, surface->axis)};
    }
}

struct vec surface_foot(const struct surface *surface, struct vec point, struct vec *normal)
{
    struct elevation elevation = elevation_of(surface, point);
    *normal = vec_scale(elevation.direction, surface->convexity == CONCAVE ? -1 : 1);
    return vec_step(point, elevation.direction, -elevation.height);
}
