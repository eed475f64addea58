// The faces of a part on which a plan's anchor is worth trying.
#pragma once

#include "worker/match/geometric/pairing.h"
#include "worker/match/geometric/plan.h"
#include "worker/match/geometric/thresholds.h"

struct seed {
    uint32_t face;
    double bound; // a match with the anchor on this face scores no more
};

// What a pose of this rank has to score, to count at all.
static inline double least_score_at_rank(const struct pick *pick, size_t rank)
{
    if (rank <= FAVOURITE_RANKS)
        return 0;
    const struct effort *effort = pick->piece_count > 1 ? EFFORTS_IF_APART : EFFORTS;
    while (rank > effort->rank)
        effort++;
    return effort->score;
}

// Lists the seeds, the highest bound first, and gives their number. It leaves out some or all of
// those that can't beat `needed`, or the least score of their rank. So it only cuts the list short,
// and pruning changes no answer. `seeds` has room for each face of the part.
size_t seeds_find(const struct pairing *pairing, const struct plan *plan, size_t plan_rank,
                  double needed, struct seed *seeds);
