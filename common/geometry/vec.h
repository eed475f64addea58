// Points and directions in space, in millimetres.
#pragma once

#include "common/codec/schema.h"

#include <math.h>

struct vec {
    double x, y, z;
};

struct triangle {
    struct vec a, b, c;
};

// Three directions at right angles.
struct frame {
    struct vec axes[3];
};

// The least and greatest reach of some points along a direction.
struct span {
    double low, high;
};

static inline struct vec vec_at(double x, double y, double z)
{
    struct vec made = {x, y, z};
    return made;
}
static inline struct vec vec_from(const double *xyz)
{
    return vec_at(xyz[0], xyz[1], xyz[2]);
}
static inline void vec_store(struct vec a, double *xyz)
{
    xyz[0] = a.x;
    xyz[1] = a.y;
    xyz[2] = a.z;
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

// The point that lies so far along a direction from another.
static inline struct vec vec_step(struct vec from, struct vec along, double far)
{
    return vec_add(from, vec_scale(along, far));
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

// Zero stays zero.
static inline struct vec vec_unit(struct vec a)
{
    double length = vec_length(a);
    return length > 0 ? vec_scale(a, 1 / length) : a;
}

// What is left of a vector without its share along a unit direction.
static inline struct vec vec_across(struct vec a, struct vec direction)
{
    return vec_step(a, direction, -vec_dot(a, direction));
}

static inline struct vec frame_coordinates(const struct frame *frame, struct vec a)
{
    return vec_at(vec_dot(a, frame->axes[0]), vec_dot(a, frame->axes[1]),
                  vec_dot(a, frame->axes[2]));
}

// Along the normal, and as long as the area.
static inline struct vec triangle_area(const struct triangle *triangle)
{
    return vec_scale(
        vec_cross(vec_sub(triangle->b, triangle->a), vec_sub(triangle->c, triangle->a)), 0.5);
}
static inline struct vec triangle_centre(const struct triangle *triangle)
{
    return vec_scale(vec_add(triangle->a, vec_add(triangle->b, triangle->c)), 1.0 / 3);
}

static inline struct span span_empty(void)
{
    struct span empty = {HUGE_VAL, -HUGE_VAL};
    return empty;
}
static inline void span_include(struct span *span, double value)
{
    span->low = value < span->low ? value : span->low;
    span->high = value > span->high ? value : span->high;
}
static inline double span_length(struct span span)
{
    return span.high > span.low ? span.high - span.low : 0;
}

// A right-handed frame whose first axis is that unit direction, and whose second leans to the hint.
struct frame frame_along(struct vec first, struct vec hint);
// The directions in which the vectors spread, widest first.
struct frame frame_of_spread(const struct vec *vectors, size_t count);

// A least-squares problem of up to four unknowns. Zeroed, it is ready.
struct equations {
    double normal[4][5];
};

void equations_add(struct equations *equations, struct vec factors, double last_factor,
                   double value);
// An unknown that the equations say nothing of comes out as 0.
struct vec equations_solve(struct equations equations, double *last);
