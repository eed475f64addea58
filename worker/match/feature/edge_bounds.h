// Two upper bounds on akin's sum of shares for one part, from the query's adjacencies.
//
// A face's share is its weight times the fraction of its adjacencies that are kept. So the sum of
// the shares is also a sum over the kept adjacencies, in which each has the gain
//
//     weight(q, t) / degree(q) + weight(r, u) / degree(r)      query:  q --- r
//                                                                      :     :
//                                                              part:   t --- u
//
// The edge bound lets each adjacency take its best place in the part, whatever the others do.
//
// The star bound is never looser, but costs more. A face's star is the face with all of its
// adjacencies. Each adjacency gives half of its gain to either end, and each face takes the place
// where its halves add up to most. They have to agree on that place, but on nothing else.
//
// Both take the process terms as perfect, and count 1 for each face that has no adjacency.
#pragma once

#include "worker/match/feature/feature_query.h"

// Only edge_bounds.c writes this. The matcher and the greedy search read it.
struct edge_bounds {
    const struct feature_query *query;

    float edge_sum;   // the edge bound
    float *edge_best; // the most that each adjacency can gain anywhere
    // By face of the part, the most that each of the first EDGE_LANES adjacencies can gain with one
    // end on that face.
    struct lane_gains *edge_best_on_face;

    float star_sum;   // the star bound
    float *stars;     // the most that each pair's halves can add up to; laid out as pair_index says
    float *star_best; // each query face's greatest value in `stars`

    struct lane_gains *workspace;
};

// Allocates the arrays for parts of up to `capacity` faces.
struct edge_bounds edge_bounds_new(struct arena *arena, const struct feature_query *query,
                                   size_t capacity);

// Gives whether both bounds reach the sum that is needed. Only then are all the fields filled. It
// takes time in proportion to the part's faces and links, for each of the query's adjacencies.
bool edge_bounds_reach(struct edge_bounds *bounds, const struct graph *part, double needed);
