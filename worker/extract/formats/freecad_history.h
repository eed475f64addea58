// Turns a FreeCAD design into a part's history, its feature dependency graph (FDAG).
//
// Each object that makes faces is a node. The order of a body's features tells only when they were
// made, not what depends on what (Li's thesis, section 3.3.2). So an edge comes from what a feature
// refers to, and starts at the feature that made that face. Here both holes are sketched on the
// pad's top, and the second does not depend on the first:
//
//     in the file:   Pad ---> Hole ---> Hole001        in the history:   Pad ---> Hole
//                                                                          '----> Hole001
//
// The nodes also get Hanayneh's attributes: the sketches, surfaces and numbers that they are made
// from, which docs/designs.md describes.
#pragma once

#include "common/model/history.h"
#include "worker/extract/formats/freecad_design.h"

struct freecad_history {
    const struct freecad_design *design;
    struct history graph; // its nodes have no faces yet
    // By object: its node; for one that only combines others, the node of its last input; or 0
    // where it has no part in these solids.
    uint32_t *object_nodes;
};

// Makes the history of some of the design's final solids, taken together as one part.
struct freecad_history
freecad_history_build(struct arena *arena, const struct freecad_design *design, struct ids finals);

// The node that made a face of an object's shape. The face is traced back from input to input, and
// belongs to the earliest object that has it.
uint32_t freecad_face_maker(const struct freecad_history *history, uint32_t object, uint32_t face);
