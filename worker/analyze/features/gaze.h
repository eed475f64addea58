// The ways in which some walls look, seen along an axis. It tells a slot, whose walls look at each
// other, from a step, whose walls look one way, and from a boss, whose walls look apart.
#pragma once

#include "common/geometry/vec.h"

struct gaze {
    struct frame frame; // its first axis is the one that the walls are seen along
    struct keyed *angles;
    size_t count;

    // Sums over the samples, each by its weight.
    double weight;
    struct vec points, normals;
    double point_dot_normal;
};

struct gaze gaze_new(struct vec axis);
// Adds a sample of a wall: a point, the unit normal there, and the length or area that it stands
// for.
void gaze_add(struct arena *arena, struct gaze *gaze, struct vec point, struct vec normal,
              double weight);

// The widest angle, in radians, in which no wall looks; a full turn if there are none.
double gaze_opening(struct gaze *gaze);
// The mean distance by which the walls look away from their middle. It is negative if they look in.
double gaze_spread(const struct gaze *gaze);
