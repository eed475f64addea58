// A track is the curve along which an edge can grow: a line, a circle, or whatever other curve two
// analytic surfaces meet in. A place on it is given by the distance from its start.
#pragma once

#include "worker/analyze/surface.h"

struct track {
    enum curve_type type; // CURVE_LINE, CURVE_CIRCLE, or else CURVE_SPLINE
    struct vec start;
    struct vec heading; // the unit direction in which it leaves its start
    double length;      // how far it can be followed; of a closed one, once round
    bool is_closed;

    struct vec centre; // of a circle

    // A spline is known by some of its points, and between those by its two surfaces.
    const struct surface *surfaces[2];
    struct vec *points;
    double *distances; // of each point from the start
    size_t point_count;
};

struct track track_line(struct vec start, struct vec heading, double length);
struct track track_circle(struct vec start, struct vec heading, struct vec centre);

// Follows the curve in which two surfaces meet, from a point near both, in that one of its two
// directions which is nearer to `heading`. It ends where it closes, where the surfaces only touch,
// or `reach` millimetres from its start; so it may have no length at all. The surfaces have to
// outlive it.
struct track track_between(struct arena *arena, const struct surface *a, const struct surface *b,
                           struct vec start, struct vec heading, double reach);

struct vec track_point(const struct track *track, double distance);
struct vec track_heading(const struct track *track, double distance);

// The distance at which the track passes through a point, or INFINITY if it does not.
double track_distance_to(const struct track *track, struct vec point);

// The distances at which a track passes through a surface, ascending. Two are as many as a line or
// a circle has with a cylinder.
struct crossings {
    double distances[2];
    size_t count;
};

// A track that starts on the surface crosses it at 0, and one that lies in it never does.
struct crossings track_crossings(const struct track *track, const struct surface *surface);
