// Points, directions and triangles in space. Lengths are millimetres.
//
// C++ includes this header too, and has no designated initialisers, so its structs are filled here
// by position.
#pragma once

#include "common/codec/schema.h"

#include <math.h>

// A point, or a direction with a length.
struct vec {
    double x, y, z;
};

// Its corners run anticlockwise, as seen from the side that its normal points to.
struct triangle {
    struct vec a, b, c;
};

// Three unit directions at right angles to each other.
struct frame {
    struct vec axes[3];
};

// An interval, such as the least and the greatest reach of some points along a direction.
struct span {
    double low, high;
};

static inline struct vec vec_at(double x, double y, double z)
{
    struct vec made = {x, y, z};
    return made;
}

// Reads an array of three numbers, which is how a part's record holds a vector.
static inline struct vec vec_from(const double *xyz)
{
    return vec_at(xyz[0], xyz[1], xyz[2]);
}

// The same in single precision.
static inline struct vec vec_from_floats(const float *xyz)
{
    return vec_at(xyz[0], xyz[1], xyz[2]);
}

// Writes to an array of three numbers.
static inline void vec_store(struct vec a, double *xyz)
{
    xyz[0] = a.x;
    xyz[1] = a.y;
    xyz[2] = a.z;
}

// The same in single precision.
static inline void vec_store_floats(struct vec a, float *xyz)
{
    xyz[0] = (float)a.x;
    xyz[1] = (float)a.y;
    xyz[2] = (float)a.z;
}

static inline struct vec vec_add(struct vec a, struct vec b)
{
    return vec_at(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline struct vec vec_sub(struct vec a, struct vec b)
{
    return vec_at(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline struct vec vec_scale(struct vec a, double by)
{
    return vec_at(a.x * by, a.y * by, a.z * by);
}

// Returns from + along * distance: the end of a step from a point, or one more term of a weighted
// sum.
static inline struct vec vec_step(struct vec from, struct vec along, double distance)
{
    return vec_add(from, vec_scale(along, distance));
}

static inline double vec_dot(struct vec a, struct vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vec vec_cross(struct vec a, struct vec b)
{
    return vec_at(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double vec_length(struct vec a)
{
    return sqrt(vec_dot(a, a));
}

static inline double vec_distance(struct vec a, struct vec b)
{
    return vec_length(vec_sub(a, b));
}

// Scales a vector to length 1. Zero stays zero.
static inline struct vec vec_unit(struct vec a)
{
    double length = vec_length(a);
    return length > 0 ? vec_scale(a, 1 / length) : a;
}

// Returns the component of a vector at right angles to a unit direction.
static inline struct vec vec_across(struct vec a, struct vec direction)
{
    return vec_step(a, direction, -vec_dot(a, direction));
}

// Returns a vector's components along the axes of a frame.
static inline struct vec frame_coordinates(const struct frame *frame, struct vec a)
{
    return vec_at(vec_dot(a, frame->axes[0]), vec_dot(a, frame->axes[1]),
                  vec_dot(a, frame->axes[2]));
}

// Returns the vector area, which points along the normal and is as long as the area is large.
static inline struct vec triangle_area(const struct triangle *triangle)
{
    struct vec ab = vec_sub(triangle->b, triangle->a);
    struct vec ac = vec_sub(triangle->c, triangle->a);
    return vec_scale(vec_cross(ab, ac), 1.0 / 2);
}

// Returns the centroid.
static inline struct vec triangle_centre(const struct triangle *triangle)
{
    return vec_scale(vec_add(triangle->a, vec_add(triangle->b, triangle->c)), 1.0 / 3);
}

// Returns the span that holds nothing, to start from.
static inline struct span span_empty(void)
{
    struct span empty = {HUGE_VAL, -HUGE_VAL};
    return empty;
}

// Widens a span, if need be, to hold the value.
static inline void span_include(struct span *span, double value)
{
    span->low = value < span->low ? value : span->low;
    span->high = value > span->high ? value : span->high;
}

// Returns the distance from end to end, which is 0 for an empty span.
static inline double span_length(struct span span)
{
    return span.high > span.low ? span.high - span.low : 0;
}

// Makes a right-handed frame whose first axis is the given unit direction, and whose second is as
// near to the hint as it can be. If the hint is zero or along the first axis, the world's x or y
// axis stands in for it.
struct frame frame_along(struct vec first, struct vec hint);

// Finds the principal axes of some vectors: the directions in which they spread about the origin,
// widest first. For the spread of points about their mean, subtract that first.
struct frame frame_of_spread(const struct vec *vectors, size_t count);
