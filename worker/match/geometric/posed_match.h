// Lays the query on a part in one pose, and so scores that pose.
//
// The faces are placed in the plan's order. Each takes the face of the part that adds most, and its
// share of the score is then the product of three things:
//
//     its weight         the likeness of their dimensions and process data (pairing.h)
//     its arrangement    how nearly the pose puts it on that surface: the angle between their
//                        directions, and the distance between the planes, axes or points
//     its adjacencies    the mean likeness of its links, where one that is lost counts 0
//
// A pose fixes the rotation, but at first not all of the position. A floor leaves the query free to
// slide in two directions, the first wall takes one of them, and the next wall the other. So a face
// is only out of place in the directions that earlier faces have fixed, and a query that leaves
// some freedom to the end, as a through hole does along its axis, loses nothing by it.
//
// Shares start at their bounds and only ever fall, so a pose is given up as soon as it cannot reach
// what is needed. One takes O(m · degree) time for a connected query, and O(m · n) at worst.
#pragma once

#include "worker/match/geometric/partners.h"
#include "worker/match/geometric/plan.h"

enum { NO_TARGET = -1 };

// Where a plan's frame lies in the part.
struct plan_pose {
    struct vec origin;
    struct frame frame; // left-handed if `mirrored`
    bool mirrored;
    bool is_settled; // its position across the frame's x is fixed already
};

// A pose to try, with the faces of the part that proposed it.
struct proposal {
    const struct plan *plan;
    struct plan_pose pose;
    const uint32_t *given; // the targets of the first faces in the order
    size_t given_count;
};

// What came of a proposal. The arrays are by picked face.
struct posed_match {
    const struct plan *plan;
    struct plan_pose pose; // with the position that the faces gave it
    int32_t *targets;
    double *values; // weight times arrangement
    double *kept;   // the share of its adjacencies
    double score;

    // Working memory.
    bool *is_reached; // it is looked for: it is given, starts a piece, or has a placed neighbour
    bool *taken;      // by face of the part; all false between proposals
    uint32_t *candidates; // faces of the part
    struct grip grip;     // of the face in hand, where the plan's does not hold
};

// Allocates for parts of up to `capacity` faces.
struct posed_match posed_match_new(struct arena *arena, const struct pick *pick, size_t capacity);

// Gives true, with the match filled, if the proposal scores more than `needed`.
bool posed_match_try(struct posed_match *posed, const struct pairing *pairing,
                     struct partners *partners, const struct proposal *proposal, double needed);

// Copies all but the working memory.
void posed_match_copy(const struct pick *pick, const struct posed_match *from,
                      struct posed_match *to);

// Turns a direction from a plan's frame into the part's.
static inline struct vec pose_turn(const struct plan_pose *pose, struct vec local)
{
    struct vec turned = vec_scale(pose->frame.axes[0], local.x);
    turned = vec_step(turned, pose->frame.axes[1], local.y);
    return vec_step(turned, pose->frame.axes[2], local.z);
}

// Moves a point from a plan's frame into the part, which is `scale` times the query's size.
static inline struct vec pose_move(const struct plan_pose *pose, struct vec local, double scale)
{
    return vec_step(pose->origin, pose_turn(pose, local), scale);
}
