// A part's size is that of a bounding box that turns with the part, whatever its pose in the file.
//
// The box is not the smallest possible. Its axes are the three directions at right angles that most
// of the part's area follows, as a machinist would lay it in a block of stock.
#pragma once

#include "worker/analyze/brep.h"

struct box {
    struct frame frame;
    struct span spans[3]; // how far the part reaches along each axis
};

// Goes by the faces' surfaces, areas and triangles. The spans are those of brep_span.
struct box box_of_tables(const struct brep *brep);

// Sets the part's size and axes, the longest first.
void box_store(const struct box *box, struct part *part);
