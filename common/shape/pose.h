// The search for the pose in which two parts' faces coincide, for alignment.c.
#pragma once

#include "common/model/part.h"

struct pose {
    struct frame from, to;
    struct vec origin, target;
    double scale;
};

// Zeroed but for the parts and the scale, it is ready for pose_prepare.
struct overlay {
    const struct part *a, *b;
    double scale;                     // of B against A
    double margin;                    // within which two centres are in one place
    struct keyed *by_area, *by_place; // B's faces
};

void pose_prepare(struct arena *arena, struct overlay *overlay);
struct vec pose_apply(const struct pose *pose, struct vec point);
// The index of B's face that is the same as this one of A's in that pose, or -1.
// Bodies that touch have two faces in one place, so those that are `taken` are passed over. That
// may be NULL.
long pose_counterpart(const struct overlay *overlay, const struct pose *pose,
                      const struct face *face, const bool *taken);
// The pose with the most counterparts, and their number. It gives up on any with fewer than
// `least`.
size_t pose_find(struct arena *arena, const struct overlay *overlay, bool mirrored, size_t least,
                 struct pose *best);
