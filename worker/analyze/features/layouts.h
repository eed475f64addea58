// Finds the regular layouts among some places: lines, grids and circles, the last two with gaps.
//
//                        o   o       o   o   o
//     o   o   o   o    o       .
//                        o   o       o   .   o
//        linear         circular        grid
#pragma once

#include "worker/analyze/features/recognition.h"

// Where a feature is, and the way that a tool goes into it.
struct place_of_feature {
    uint32_t id;
    struct vec point, direction;
};

// How the places that are searched together stand to each other.
enum arrangement {
    SIDE_BY_SIDE, // they have one direction, and a layout lies across it
    IN_LINE,      // they have one axis, and a layout runs along it
    RADIAL,       // they are turned copies of each other, and a layout is a circle
};

// Adds a pattern for each layout, the largest first, and leaves the other places in the list.
// Each try costs one pass over the places, and the tries in one part are bounded.
void take_layouts(struct recognition *recognition, enum arrangement arrangement,
                  struct place_of_feature *places, size_t *count);
