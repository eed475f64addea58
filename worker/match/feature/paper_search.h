// The search that Ding et al. published (their Algorithms 2 to 4). It takes the best assignment of
// the query's faces to the part's, whatever their adjacencies. Then it repairs that: while a target
// is isolated, which is to say that it touches no other target, the weights on that face are
// lowered and the assignment is solved again.
#pragma once

#include "worker/match/feature/mapping.h"

// One thread's working memory.
struct paper_search;

// Allocates it for parts of up to `capacity` faces.
struct paper_search *paper_search_new(struct arena *arena, const struct feature_query *query,
                                      size_t capacity);

// An upper bound on the sum of the shares: each query face at its greatest weight.
float paper_search_bound(struct paper_search *search, const struct pair_weights *weights);

// Fills the mapping. Gives how many faces it had to drop, because they were still isolated when the
// repair was stopped.
uint32_t paper_search_run(struct paper_search *search, const struct pair_weights *weights,
                          struct face_mapping *mapping);
