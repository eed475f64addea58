// Finds the faces of a part that could be a plan's guides, once its anchor is on a seed. Only
// pose_search.c uses this.
#pragma once

#include "worker/match/geometric/pose_search.h"

struct seed {
    uint32_t face;
    double bound; // a match with the anchor on this face scores no more
};

// One plan on one part.
struct trial {
    struct pose_search *search;
    const struct pairing *pairing;
    const struct plan *plan;
    double needed; // the cutoff, or the best score so far
    bool found;
    size_t pose_cost;   // the pairs that one pose looks at, at worst
    size_t most_guides; // for each seed

    // The proposal as far as it is chosen.
    struct seed seed;
    int32_t guide_targets[GUIDE_COUNT];
    struct vec x;
    double bound; // of its poses in the query's own hand
};

static inline const struct surface_face *part_face_at(const struct trial *trial, uint32_t t)
{
    return &surface_faces(trial->pairing->part.surfaces)[t];
}

// Lists the faces that could be a guide and fit no less than `least`, the best first. The keys are
// their fits, negated. Level 0 is the first guide, and level 1 the second, which needs the trial's
// x. It may list none where none could beat what the trial needs.
size_t guides_find(const struct trial *trial, size_t level, double least, struct keyed *candidates);

// The direction that a guide gives the pose from face t. It need not have length 1.
struct vec guide_target_vector(const struct trial *trial, const struct guide *guide, uint32_t t);

// The score if the anchor lay just right on the seed, the second guide fitted so well, and all
// others were at their best. A fit is close to the most that the guide can keep, but in a slot not
// quite a bound. So no pose is given more than this, and a cutoff may then go by it.
double bound_with_guide(const struct trial *trial, double fit);
