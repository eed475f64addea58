// A contour is a chain of faces about one axis, as a half section shows it. Each face is a segment
// in the plane of length and radius, and the chain runs with the air on its left.
//
//     radius ^     +-->--+     +-->--+
//            |     |#####+-->--+#####|
//            |     |#################|
//            + - - - - - - - - - - - - -> along
#pragma once

#include "worker/analyze/features/recognition.h"

struct section_point {
    double along, radius;
};

struct segment {
    uint32_t face;
    struct section_point start, end;
};

struct contour {
    const struct surface *axis;
    struct segment *segments; // a closed contour has them twice, so that no stretch is cut in two
    size_t count;
};

// Follows the circular edges both ways from a round face. It costs the edges of the faces that it
// passes, and does not pass through a plane with very many.
struct contour contour_through(const struct recognition *recognition, uint32_t seed);

// threads.c: takes the stretches of the contour that are threads drawn as rings.
void find_ringed_threads(struct recognition *recognition, const struct contour *contour);
// valleys.c: takes the contour's grooves.
void find_valleys(struct recognition *recognition, const struct contour *contour);
