// A front is a line of points that shows where one host borders the gap. It starts as the host's
// stretch of the rim, and is cut and joined as the gap closes. It only guides the choices of
// gap.c, and nothing is built from it.
#pragma once

#include "common/geometry/vec.h"

struct front {
    struct vec *points; // at least one, in the direction of the rim
    size_t count;
};

// Appends points to a front that this function has built, or to a zeroed one.
void front_add(struct arena *arena, struct front *front, const struct vec *points, size_t count);
struct front front_joined(struct arena *arena, struct front first, struct front second);

double front_length(struct front front);
double front_distance(struct front front, struct vec point);

// Cuts it in two where it comes nearest to a point.
void front_split(struct arena *arena, struct front front, struct vec near, struct front pieces[2]);

// The unit directions in which it leaves its first point, and its last point backwards. They are
// zero for a front that has no length.
struct vec front_way_from_start(struct front front);
struct vec front_way_from_end(struct front front);
