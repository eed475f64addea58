#include "worker/extract/formats/transform.h"

// The length below which a quaternion is no rotation, because it can't be normalised.
static const double MIN_QUATERNION_NORM = 1e-9;

struct transform transform_identity(void)
{
    return transform_of_scale(vec_at(1, 1, 1));
}

// Rodrigues' formula, for a unit quaternion with the vector part `axis` and the scalar part `w`.
static struct vec turn(struct vec point, struct vec axis, double w)
{
    struct vec across = vec_scale(vec_cross(axis, point), 2);
    return vec_add(vec_step(point, across, w), vec_cross(axis, across));
}

struct transform transform_of_placement(struct vec position, struct quaternion rotation)
{
    struct transform transform = transform_identity();
    transform.origin = position;

    struct vec axis = vec_at(rotation.x, rotation.y, rotation.z);
    double norm = hypot(vec_length(axis), rotation.w);
    if (norm > MIN_QUATERNION_NORM)
        EACH_IN (turned, transform.axes, COUNT_OF(transform.axes))
            *turned = turn(*turned, vec_scale(axis, 1 / norm), rotation.w / norm);
    return transform;
}

struct transform transform_of_scale(struct vec factors)
{
    return (struct transform){
        .axes = {vec_at(factors.x, 0, 0), vec_at(0, factors.y, 0), vec_at(0, 0, factors.z)}};
}

static struct vec apply_to_direction(const struct transform *transform, struct vec direction)
{
    struct vec result = vec_scale(transform->axes[0], direction.x);
    result = vec_step(result, transform->axes[1], direction.y);
    return vec_step(result, transform->axes[2], direction.z);
}

struct vec transform_apply(const struct transform *transform, struct vec point)
{
    return vec_add(transform->origin, apply_to_direction(transform, point));
}

struct transform transform_compose(struct transform outer, struct transform inner)
{
    struct transform both = {.origin = transform_apply(&outer, inner.origin)};
    for (size_t i = 0; i < COUNT_OF(both.axes); i++)
        both.axes[i] = apply_to_direction(&outer, inner.axes[i]);
    return both;
}

struct transform transform_undo(struct transform placement)
{
    const struct vec *axes = placement.axes;
    struct transform undone = {.axes = {vec_at(axes[0].x, axes[1].x, axes[2].x),
                                        vec_at(axes[0].y, axes[1].y, axes[2].y),
                                        vec_at(axes[0].z, axes[1].z, axes[2].z)}};
    undone.origin = vec_scale(apply_to_direction(&undone, placement.origin), -1);
    return undone;
}

bool transform_is_usable(struct transform transform)
{
    const struct vec *axes = transform.axes;
    double volume = vec_dot(vec_cross(axes[0], axes[1]), axes[2]);
    return isnormal(volume) && isfinite(vec_length(transform.origin));
}
