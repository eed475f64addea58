// The faces of a part on which a plan's anchor is worth trying.
#pragma once

#include "worker/match/geometric/pairing.h"
#include "worker/match/geometric/plan.h"
#include "worker/match/geometric/thresholds.h"

// One thread's working memory.
struct seed_finder {
    uint32_t *faces;
    struct star_outlook *outlooks;
    struct star_tally *tallies;

    // What was found last. A seed's id is its face, and its key is its bound, negated: a match with
    // the anchor on that face scores no more.
    struct keyed *seeds;
};

// Allocates for parts of up to `capacity` faces.
struct seed_finder seed_finder_new(struct arena *arena, size_t capacity);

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
// and pruning changes no answer.
size_t seeds_find(const struct seed_finder *finder, const struct pairing *pairing,
                  const struct plan *plan, size_t plan_rank, double needed);
