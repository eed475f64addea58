// Looks for a copy of the query in the part: a mapping in which every pair weighs nearly 1 and
// every adjacency is kept. Within its budget of steps it finds a copy if there is one, which the
// greedy search does not promise.
#pragma once

#include "worker/match/feature/mapping.h"

// One thread's working memory.
struct copy_search;

struct copy_search *copy_search_new(struct arena *arena, const struct feature_query *query);

struct copy_result {
    bool found;
    bool cut_short; // the budget ran out, so a copy, or a closer one, may have been missed
};

// Fills an empty mapping with a copy, or leaves it empty. `upper_bound` is any bound on the sum of
// the shares; where it shows that there can be no copy, none is looked for.
struct copy_result copy_search_run(struct copy_search *search, const struct pair_weights *weights,
                                   float upper_bound, struct face_mapping *mapping);
