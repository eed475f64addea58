// The surfaces that faces lie on. An analytic one is a plane, cylinder, cone, sphere or torus, and
// is described in full. Of any other, such as a spline, only its type and convexity are known.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/face.h"
#include "worker/analyze/thresholds.h"

// The members that a type has no use for are 0.
//
//                origin               axis                     radius
//     plane      any of its points    its outward normal
//     cylinder   a point of its axis  either way along it      its radius
//     cone       its apex             the way that it opens
//     sphere     its centre           any direction            its radius
//     torus      its centre           either way along it      that of its ring
struct surface {
    enum face_type type;
    enum convexity convexity; // convex for a shaft, concave for a bore, transitory for a plane
    struct vec origin;
    struct vec axis; // of length 1
    double radius;
    double tube;       // the radius of a torus's tube
    double half_angle; // between a cone and its axis, in radians
    double slack;      // millimetres by which it may be off, where it was fitted to a spline
};

// Whether two unit directions are the same or opposite.
static inline bool directions_parallel(struct vec a, struct vec b)
{
    return vec_length(vec_cross(a, b)) <= SAME_DIRECTION;
}

// Whether two unit directions are at right angles.
static inline bool directions_square(struct vec a, struct vec b)
{
    return fabs(vec_dot(a, b)) <= SAME_DIRECTION;
}

// Whether two analytic surfaces coincide and have the material on the same side. It is never true
// of splines.
bool surfaces_same(const struct surface *a, const struct surface *b);

// Whether turning an analytic surface about the other's axis leaves it as it is. That holds for a
// plane across the axis, for a sphere centred on it, and for any surface that shares the axis.
bool surface_turns_about(const struct surface *surface, const struct surface *other);

// Returns the shortest vector from the surface's axis to the point.
struct vec surface_radial(const struct surface *surface, struct vec point);

// Returns the point of an analytic surface that is nearest to the given one, which is the foot of
// the perpendicular; and gives the outward normal there.
struct vec surface_foot(const struct surface *surface, struct vec point, struct vec *normal);

// The rest is in fit.c.

// A point of a face, with the outward normal there.
struct sample {
    struct vec point, normal;
};

// Replaces a surface with an analytic one, if one passes through all the samples. The surface comes
// with its convexity set, and the curvatures are its two principal ones at any one point.
void surface_fit(struct surface *surface, const struct sample *samples, size_t count,
                 const double curvatures[2]);

// Tells whether some points, at most 128 and in order along a curve, lie on a line, on an arc, or
// else on a spline. The centre and the radius mean something only for an arc.
enum curve_type curve_fit(const struct vec *points, size_t count, struct vec *centre,
                          double *radius);
