// Looks for the pose in which the query lies best on one part, at one scale.
//
// For each plan, the anchor is tried on its seeds. Each guide is then tried on the faces that could
// be it, in both senses where a direction has none of its own, and that gives a pose in either
// hand. posed_match.h scores it. A copy of the query is always among these, unless the budget cuts
// the search short. For an inexact match it is a heuristic, and a better one may exist: the less
// likely a pose is, the higher the score that it is tried for (least_score_at_rank in seeds.h).
//
// Which poses are proposed depends only on the query and the part. A cutoff skips those that cannot
// reach it, and so never changes a score that does.
#pragma once

#include "worker/match/geometric/posed_match.h"
#include "worker/match/geometric/seeds.h"

// One thread's working memory, and the best match of its last search.
struct pose_search {
    const struct pairing *pairing;
    struct plan_list plans;
    struct posed_match trial;
    struct posed_match best;
    bool cut_short; // poses were left out that could have scored more
    uint64_t steps; // about how many pairs of faces it has looked at, over all searches

    struct seed_finder seed_finder;
    struct partners *partners;
    struct keyed *candidates[GUIDE_COUNT]; // for each guide: faces of the part, with their fit
};

// Allocates for parts of up to `capacity` faces. It searches whichever the pairing has been filled
// with.
struct pose_search pose_search_new(struct arena *arena, const struct pairing *pairing,
                                   struct plan_list plans, size_t capacity);

// Gives the best score, which is then that of `best`. Where that is no more than `needed` it gives
// 0, and leaves `best` as it was.
double pose_search_run(struct pose_search *search, double needed);
