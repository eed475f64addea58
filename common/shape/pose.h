// Finds the pose in which the faces of part A coincide with those of part B. A face is known only
// by its type, convexity, area, perimeter and centre, so this needs no geometry beyond the records.
//
//     struct overlay overlay = {.a = a, .b = b, .scale = 1};
//     struct pose pose;
//     pose_prepare(arena, &overlay);
//     size_t coinciding = pose_find(arena, &overlay, false, 3, &pose);
#pragma once

#include "common/model/part.h"

// A motion with a change of scale. A point keeps its coordinates, times the scale, as it goes from
// the frame `from` at `origin` to the frame `to` at `target`. It mirrors if `to` is left-handed.
struct pose {
    struct frame from;
    struct frame to;
    struct vec origin;
    struct vec target;
    double scale;
};

// Two parts that are to be laid on each other.
struct overlay {
    // The caller gives these.
    const struct part *a;
    const struct part *b;
    double scale; // B's size over A's

    // pose_prepare fills these in. They depend on B alone, so the scale may change afterwards.
    double margin;             // mm; two centres within this are in one place
    struct keyed *by_area;     // the indices of B's faces, sorted by their areas
    struct keyed *by_position; // and by how far their centres lie along a fixed direction
};

// The smaller of two measures over the larger. Two zeros are equal.
static inline double measure_ratio(double a, double b)
{
    return a == b ? 1 : fmin(a, b) / fmax(a, b);
}

// Indexes B's faces. O(n log n).
void pose_prepare(struct arena *arena, struct overlay *overlay);

// Where the pose takes a point of A.
struct vec pose_apply(const struct pose *pose, struct vec point);

// Where it turns a direction of A, whose length stays.
struct vec pose_turn_direction(const struct pose *pose, struct vec direction);

// Writes the pose as a matrix of three rows of four. The last column is the translation.
void pose_as_matrix(const struct pose *pose, double matrix[12]);

// The counterpart of one of A's faces: the index of the face of B that coincides with it in that
// pose, or -1. Bodies that touch have two faces in one place, so the faces of B that are marked in
// `taken` are passed over. That may be NULL.
long pose_counterpart(const struct overlay *overlay, const struct pose *pose,
                      const struct face *face, const bool *taken);

// Looks for the pose in which the most faces have a counterpart, and gives their number. If it
// finds none with `least` or more, it gives 0 and the pose that only scales. The search has a
// budget of steps, so among very many equal faces it may miss the best pose.
size_t pose_find(struct arena *arena, const struct overlay *overlay, bool mirrored, size_t least,
                 struct pose *best);
