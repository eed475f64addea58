// A reading says what some faces are when they are taken together as one depression, and how sure
// that is. Reading changes nothing, so faces can be read in many groupings before one is chosen.
#pragma once

#include "worker/analyze/features/recognition.h"

struct reading {
    bool is_named;
    // Its own faces explain all the air in front of them, so no piece of it is missing. Only a
    // named reading is whole.
    bool is_whole;
    // It is a slot or a step that opens into another cut, which may have taken a wall of a pocket.
    bool may_be_closed;
    struct feature feature; // without a name, it has only the faces
};

// Whether another cut borders the faces, and so may have taken some that belonged with them.
bool borders_another_cut(const struct recognition *recognition, struct ids faces);

// Reads the faces as they are: as a prism, a hole that is cut open, or a chamfer along the stock.
struct reading read_depression(const struct recognition *recognition, struct ids faces);

// The same, but bevels are left out of the feature where the other faces read better without them.
struct reading read_depression_past_bevels(struct recognition *recognition, struct ids faces);
