#include "worker/analyze/surface.h"

struct vec surface_radial(const struct surface *surface, struct vec point)
{
    return vec_across(vec_sub(point, surface->origin), surface->axis);
}

static double margin_of(const struct surface *a, const struct surface *b)
{
    return SAME_PLACE + a->slack + b->slack;
}

// A fitted axis is as uncertain as its surface is, across its radius.
static bool axes_parallel(const struct surface *a, const struct surface *b)
{
    return vec_length(vec_cross(a->axis, b->axis)) <=
           SAME_DIRECTION / 10 + (a->slack + b->slack) / 2;
}

bool surface_turns_about(const struct surface *surface, const struct surface *other)
{
    bool centred =
        vec_length(surface_radial(other, surface->origin)) <= 10 * margin_of(surface, other);
    if (surface->type == FACE_SPHERE)
        return centred;
    return face_type_is_analytic(surface->type) && axes_parallel(surface, other) &&
           (surface->type == FACE_PLANE || centred);
}

bool surfaces_same(const struct surface *a, const struct surface *b)
{
    double margin = margin_of(a, b);
    if (a->type != b->type || !face_type_is_analytic(a->type) || a->convexity != b->convexity ||
        fabs(a->radius - b->radius) > margin || fabs(a->tube - b->tube) > margin ||
        !surface_turns_about(a, b))
        return false;
    if (a->type == FACE_PLANE)
        return vec_dot(a->axis, b->axis) > 0 &&
               fabs(vec_dot(vec_sub(a->origin, b->origin), a->axis)) <= margin;
    if (a->type == FACE_CONE &&
        (vec_dot(a->axis, b->axis) < 0 || fabs(a->half_angle - b->half_angle) > margin / 2))
        return false;
    return a->type == FACE_CYLINDER || vec_distance(a->origin, b->origin) <= 10 * margin;
}

struct vec surface_foot(const struct surface *surface, struct vec point, struct vec *normal)
{
    struct vec offset = vec_sub(point, surface->origin),
               outwards = vec_unit(surface_radial(surface, point)), away = surface->axis;
    double height = vec_dot(offset, away);
    if (surface->type == FACE_CYLINDER || surface->type == FACE_CONE) {
        away = vec_step(vec_scale(outwards, cos(surface->half_angle)), surface->axis,
                        -sin(surface->half_angle));
        height = vec_dot(offset, away) - surface->radius;
    } else if (surface->type == FACE_SPHERE || surface->type == FACE_TORUS) {
        offset =
            surface->type == FACE_TORUS ? vec_step(offset, outwards, -surface->radius) : offset;
        away = vec_unit(offset);
        height =
            vec_length(offset) - (surface->type == FACE_TORUS ? surface->tube : surface->radius);
    }
    *normal = vec_scale(away, surface->convexity == CONCAVE ? -1 : 1);
    return vec_step(point, away, -height);
}
