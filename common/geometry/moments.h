// Second moments: the symmetric matrix that is the weighted sum of v v' over some vectors v. It
// says how far they spread in each direction, and also serves as a stretch along those directions.
#pragma once

#include "common/geometry/vec.h"

// A zeroed one is the sum over no vectors.
struct moments {
    struct vec rows[3];
};

static inline void moments_add(struct moments *moments, struct vec vector, double weight)
{
    moments->rows[0] = vec_step(moments->rows[0], vector, weight * vector.x);
    moments->rows[1] = vec_step(moments->rows[1], vector, weight * vector.y);
    moments->rows[2] = vec_step(moments->rows[2], vector, weight * vector.z);
}

// Adds the mean of p p' over all the points p of a triangle.
static inline void moments_add_triangle(struct moments *moments, const struct triangle *triangle,
                                        double weight)
{
    moments_add(moments, triangle->a, weight / 12);
    moments_add(moments, triangle->b, weight / 12);
    moments_add(moments, triangle->c, weight / 12);
    moments_add(moments, vec_add(triangle->a, vec_add(triangle->b, triangle->c)), weight / 12);
}

// The product of the matrix and a vector.
static inline struct vec moments_times(const struct moments *moments, struct vec a)
{
    return vec_at(vec_dot(a, moments->rows[0]), vec_dot(a, moments->rows[1]),
                  vec_dot(a, moments->rows[2]));
}

// The weighted sum of the vectors' squared lengths.
static inline double moments_trace(const struct moments *moments)
{
    return moments->rows[0].x + moments->rows[1].y + moments->rows[2].z;
}

// The eigenvectors, and the moment along each, the greatest first.
struct principal_axes {
    struct frame frame;
    double moments[3];
};

struct principal_axes moments_principal_axes(const struct moments *moments);

// The matrix with the same axes, whose moments are raised to a power. Before that, each is made at
// least `least_share` of the greatest, so that flat vectors have a negative power too.
struct moments principal_axes_power(const struct principal_axes *axes, double power,
                                    double least_share);
