// What the stages of recognition share. Until the end, a feature's faces are indices, not ids.
#pragma once

#include "worker/analyze/features/features.h"
#include "worker/analyze/features/space.h"

// What stands on an inner loop of a face.
struct stand {
    const struct brep_loop *loop;
    struct ids faces;
};

struct recognition {
    struct arena *arena;
    const struct brep *brep;
    struct feature *found;
    size_t found_count;
    struct stand *stands;
    size_t stand_count;
    bool *taken;   // by face: it is in a feature
    bool *blend;   // by face: it is read as a fillet or a chamfer
    double *bevel; // by face: its angle, where it has the form of a chamfer; negative if it is wide
    bool *raised;  // by face: it is of a protrusion, or of something on one
    bool *footing; // by edge: a protrusion stands on it
    bool *on_stock;     // by face: it lies on a side of the box
    struct span box[3]; // of the part without its protrusions, in its frame
    bool block;         // the box is the stock that the part was cut from
    struct space *space;
};

// recognise.c
struct feature *recognition_add(struct recognition *recognition, struct feature feature);
void recognition_offer(struct recognition *recognition, struct feature alternative);
// Whether the edge is an inner corner: concave, or smooth beside a concave face.
bool edge_is_hollow(const struct brep *brep, const struct brep_edge *edge);
// Whether the direction is along an axis of the part's frame.
bool is_aligned(const struct recognition *recognition, struct vec direction);

// The stages, in their order.
void find_grooves(struct recognition *recognition);
void find_holes(struct recognition *recognition);
void mark_blends(struct recognition *recognition);
void mark_protrusions(struct recognition *recognition);
void measure_stock(struct recognition *recognition);
// Convex fillets, and the chamfers that could be nothing else; with `all`, every blend that is
// left.
void find_blends(struct recognition *recognition, bool all);
void find_ribs(struct recognition *recognition);
void find_depressions(struct recognition *recognition);
void find_bosses(struct recognition *recognition);
void find_patterns(struct arena *arena, struct part *part);
void find_meetings(struct arena *arena, const struct brep *brep);

// holes.c. Measures a hole whose faces are given.
struct feature hole_of(struct recognition *recognition, struct ids faces);

// prism.c. What some concave faces are, taken together.
struct reading {
    struct feature feature;
    bool named;
    bool may_be_closed; // it opens into another cut, which may have taken a wall
    bool whole;         // it needs no further face to explain where the material ends
};

// With `flared`, a chamfer on its rim has been left out.
struct reading read_prism(struct recognition *recognition, struct ids faces, bool flared);
// Whether no face of either hides any of the other, and no material lies between them.
bool face_each_other(struct recognition *recognition, struct ids a, struct ids b);
