// Reads a sketch: a rough model that a user writes as JSON, to search with. It is a list of boxes
// and cylinders, each added to those before it or cut from them. This is a plate with a hole:
//
//     {"akin_sketch": [{"shape": "box", "size": [60, 40, 12]},
//                      {"shape": "cylinder", "diameter": 8, "height": 12, "cut": true}]}
//
// docs/commands.md describes the file, and occt/sketch.cpp builds the solid.
#pragma once

#include "common/geometry/vec.h"

// A box or a cylinder. Lengths are millimetres.
struct primitive {
    bool is_cylinder;
    bool cut;        // it removes material
    struct vec at;   // the middle of its base
    struct vec size; // for a cylinder, x and y are the diameter and z is the height
    struct vec axis; // the unit direction of its height
};

// Gives the primitives in the file's order. An error names the one at fault, counting from 1.
enum status sketch_parse(struct arena *arena, struct bytes text, struct primitive **primitives,
                         size_t *count, struct error *error);
