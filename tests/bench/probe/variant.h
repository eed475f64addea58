// Makes a new part's record from a real one, as a designer makes a variant: longer here and shorter
// there (stretch.h), at another scale, and with other holes (redrill.h). Faces, adjacencies and
// features change together, so the record stays that of one sound solid.
//
// Descriptors are the exception. To sample them anew would take a thousand times as long, so their
// bins are disturbed at random.
#pragma once

#include "tests/bench/probe/stretch.h"

// A real part, and where it can be stretched.
struct base_part {
    const char *name;
    struct part part;
    struct seam_list seams;
};

// The same seed gives the same variant.
struct part variant_of(struct arena *arena, const struct base_part *base, uint64_t seed);

// Moves the part by so many millimetres along x.
void variant_move(struct part *part, double distance);
