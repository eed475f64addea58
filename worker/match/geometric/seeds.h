// The faces of a part on which a plan's anchor is worth trying.
#pragma once

#include "worker/match/geometric/pairing.h"
#include "worker/match/geometric/plan.h"

struct seed {
    uint32_t face;
    double bound; // no match with the anchor on this face scores more
};

// Lists the seeds whose bounds are above `needed`, the highest first, and gives their number. The
// first FAVOURITE_SEEDS need only be above `needed_of_favourites`, which is no higher. So the two
// limits only cut the list short, and pruning changes no answer. `seeds` has room for each face.
size_t seeds_find(const struct pairing *pairing, const struct plan *plan, double needed,
                  double needed_of_favourites, struct seed *seeds);
