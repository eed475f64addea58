// How the matcher lays the query on a part. A plan names the few faces that fix a pose, and the
// order in which the others are then looked up. For a pocket:
//
//          ___________
//         |\  guide   \          The anchor's place gives the position. Its normal or axis gives
//         | \__________\         the first direction of the pose, and a second face that is not
//         | |          |         parallel gives the next. Where all faces are parallel, as in a
//          \|  anchor  |         bolt pattern, a line from the anchor to another does that.
//           `----------'
#pragma once

#include "worker/match/geometric/freedom.h"

// Which vector of a face gives a direction of the pose.
enum guide_kind {
    GUIDE_NONE, // the query is the same all round, so any direction will do
    GUIDE_DIRECTION,
    GUIDE_FACING,
    GUIDE_OFFSET, // from the anchor's point to its own
};

struct guide {
    enum guide_kind kind;
    uint32_t face; // it may be the anchor itself
    bool is_firm;  // it is part of the feature's definition, and no accident of the host
    const struct picked_link *link; // from the anchor, or NULL if they don't touch
};

enum { GUIDE_COUNT = 2 };

// A picked face in the frame of a plan, whose origin is the anchor's point, whose x is the first
// guide's direction, and whose y leans to the second's.
struct planned_face {
    struct vec point;
    struct vec direction;
    struct vec facing;
    struct vec play;
    uint32_t step; // its place in the order

    // The face's links, with those to earlier faces first.
    struct picked_link *links;
    size_t earlier_count;
    struct grip grip; // if all earlier faces have been placed
};

// The anchor's links to the faces in one set of lanes.
struct star_set {
    struct star_lanes lanes;
    struct picked_link links[FACE_LANES];
    size_t link_count;
};

struct plan {
    uint32_t anchor;
    struct guide guides[GUIDE_COUNT];
    struct frame frame;         // in the query's own coordinates
    struct planned_face *faces; // by their indices in the pick
    uint32_t *order;            // the anchor, the guides, and then outwards along the links
    struct star_set *star_sets;
    size_t star_set_count;
};

struct plan_list {
    const struct plan *items;
    size_t count;
    bool own_hand;   // whether to try poses as they are
    bool other_hand; // and whether mirrored
};

// Makes up to MOST_PLANS, which share as few faces as they can. It takes O(m²) time for m faces.
struct plan_list plans_make(struct arena *arena, const struct pick *pick);

// A guide's vector, in the frame of its plan.
struct vec plan_guide_vector(const struct plan *plan, const struct guide *guide);
