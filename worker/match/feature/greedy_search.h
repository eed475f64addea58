// akin's search for an inexact match. Each connected component of the query is grown from a seed,
// which is one promising pair, along adjacencies that the part has too. So a feature comes back in
// one piece, and not as faces scattered over the part. It is a heuristic: a better match may exist.
#pragma once

#include "worker/match/feature/edge_bounds.h"
#include "worker/match/feature/mapping.h"

// One thread's working memory.
struct greedy_search;

// Allocates it for parts of up to `capacity` faces.
struct greedy_search *greedy_search_new(struct arena *arena, const struct feature_query *query,
                                        size_t capacity);

// Places, in an empty mapping, the query's faces that have neighbours. The weights and the bounds
// must be those of one part. A match whose sum of shares cannot reach `needed` may be left out.
void greedy_search_run(struct greedy_search *search, const struct pair_weights *weights,
                       const struct edge_bounds *bounds, float needed,
                       struct face_mapping *mapping);
