// A plane seen as the floor of a cut: which of its edges have walls standing on them, and which are
// open. Where cuts run into each other their faces make one tangle, yet each floor still tells its
// own cut.
//
//     +=================+
//     #                 #          Seen from above, with walls on # and =. The open stretch
//     #    +===+        +=======+  is an exit.
//     #    +===+ island         :
//     #                 +=======+
//     +=================+
#pragma once

#include "worker/analyze/features/reading.h"

struct floor {
    uint32_t face;
    struct vec up;

    // Edges, by their indices. One that drops into a hole or into another cut is in no list.
    struct ids walled, open; // of its outline
    struct ids islands;      // of inner loops with walls on them

    // Faces, sorted; some may belong to other features.
    struct ids walls;  // on its outline, with the blends between them
    struct ids blends; // between it and its walls

    double walled_length;
    double upright_length; // the part of that under walls which are upright, but for draft
    double open_length;
    size_t exits;
    // The widest angle, in radians, in which no wall looks. It is pi / 2 for a rectangular pocket,
    // pi for a slot, and more for a step.
    double opening;
    bool walls_look_out; // they look away from each other, as those of a boss do
};

// It costs O(n log n) in the points of the plane's edges.
struct floor floor_of(const struct recognition *recognition, uint32_t plane);

// The wall that stands on one of the floor's edges, beyond a blend if there is one.
uint32_t floor_wall_at(const struct recognition *recognition, const struct floor *floor,
                       uint32_t edge);
// The walls on some edges, with the blends between them; sorted.
struct ids floor_walls_at(const struct recognition *recognition, const struct floor *floor,
                          struct ids edges);
// The unit direction in which one stretch of an edge looks onto the floor. It ends at point `end`.
struct vec floor_inwards(const struct floor *floor, const struct brep_edge *edge, size_t end);
// The ways in which the walls on some edges look.
struct gaze floor_gaze(const struct recognition *recognition, const struct floor *floor,
                       struct ids edges);
// How high the wall on the longest of some edges rises above the floor.
double floor_depth(const struct recognition *recognition, const struct floor *floor,
                   struct ids edges);
// Whether a plane is free to be read as a floor.
bool may_be_floor(const struct recognition *recognition, uint32_t face);
