// The plain surfaces that faces lie on, and the tolerances by which analysis compares geometry.
#pragma once

#include "common/geometry/vec.h"
#include "common/model/face.h"

#define SAME_PLACE 1e-4     // millimetres
#define SAME_DIRECTION 2e-4 // radians
#define TANGENT_ANGLE 0.02  // radians between normals, up to which an edge is smooth
#define FIT_MARGIN 2e-3 // millimetres by which a spline may miss the plain form that it stands for

struct surface {
    enum face_type type;
    enum convexity convexity;
    struct vec origin; // a cone's apex, a centre, or any point of a plane or of an axis
    struct vec axis;   // a plane's outward normal; a cone opens along it
    double radius;     // a torus's is of its ring
    double tube, half_angle;
    double slack; // how far off it may be, where it was fitted to a spline
};

static inline bool directions_parallel(struct vec a, struct vec b)
{
    return vec_length(vec_cross(a, b)) <= SAME_DIRECTION;
}
static inline bool directions_square(struct vec a, struct vec b)
{
    return fabs(vec_dot(a, b)) <= SAME_DIRECTION;
}

// Never true of splines.
bool surfaces_same(const struct surface *a, const struct surface *b);
// Whether a plane, or a surface of revolution, is symmetrical about the other's axis.
bool surface_turns_about(const struct surface *surface, const struct surface *other);
// From the axis to the point.
struct vec surface_radial(const struct surface *surface, struct vec point);
// The nearest point of a plain surface, and the outward normal there.
struct vec surface_foot(const struct surface *surface, struct vec point, struct vec *normal);

struct sample {
    struct vec point, normal;
};

// fit.c. Makes it a plane, cylinder, cone, sphere or torus, if one passes through all the samples.
// Its convexity is kept. The curvatures are the principal ones, anywhere on it.
void surface_fit(struct surface *surface, const struct sample *samples, size_t count,
                 const double curvatures[2]);
// A line, an arc with its centre and radius, or else a spline.
enum curve_type curve_fit(const struct vec *points, size_t count, struct vec *centre,
                          double *radius);
