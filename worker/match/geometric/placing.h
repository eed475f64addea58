// Finds the face of the part that one picked face is to take, in a pose that posed_match.c is
// laying out. Only those two files use this.
#pragma once

#include "worker/match/geometric/posed_match.h"

// One proposal while it is being laid out. Vectors are in the plan's frame, at the query's size.
struct attempt {
    struct posed_match *posed;
    const struct pairing *pairing;
    const struct pick *pick;
    const struct surface_graph *surfaces;
    double inverse_scale;
    double hand_factor;
    double needed;

    struct vec slid; // how far the query has slid from where the proposal put it
    struct freedom freedom;
    bool is_as_planned; // the freedom is what the plan expects of the next face

    double sum; // of the shares as they stand
    double worst;
    size_t reached_count; // the faces that have been reached, and not yet looked for
    double placed_sum;    // of the values of those that have a target
};

// The picked face that is being placed.
struct expectation {
    uint32_t q;
    const struct picked_face *face;
    const struct planned_face *planned;
    const struct grip *grip; // NULL until it is needed
};

// A face of the part, as a place for a picked face.
struct option {
    int32_t target;
    double value;
    double gain;      // what it adds to its own share and to those of its placed neighbours
    struct vec shift; // of the query
};

// The option that adds most, or one without a target. The face must have been reached.
struct option placing_look_up(const struct attempt *attempt, struct partners *partners,
                              struct expectation *expected);

// The option of face t, which has proposed the pose, or one without a target if it lies too badly.
struct option placing_on_given(const struct attempt *attempt, struct expectation *expected,
                               uint32_t t);

// The score if the shares had this sum, and this was the worst of them.
static inline double attempt_score(const struct attempt *attempt, double sum, double worst)
{
    return attempt->hand_factor * pick_score(attempt->pick, sum, worst);
}

// How well face t keeps the link to a face that was placed earlier.
static inline double kept_by(const struct attempt *attempt, const struct picked_link *link,
                             int32_t t)
{
    int32_t u = attempt->posed->targets[link->face];
    if (u == NO_TARGET)
        return 0;
    const struct joint *theirs = surface_joint_between(attempt->surfaces, (uint32_t)t, (uint32_t)u);
    return link_likeness(attempt->pick, link, theirs, attempt->pairing->scale);
}
