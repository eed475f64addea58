// Looks for the best mapping between the query's graph and a part's, after Cicirello and Regli, "An
// Approach to Feature-based Comparison of Solid Models of Machined Parts" (2002), figure 9. The
// smaller graph is mapped onto the larger:
//
//  1. GSIC looks for an embedding that pairs only equal features, and that settles it.
//  2. Failing that, the nodes get their best assignment, whatever the edges.
//  3. Hill-climbing then trades weight for edges, from that mapping and from others.
#pragma once

#include "worker/match/machining/scoring.h"

// One thread's working memory, with the match that it made last.
struct graph_matcher;

struct graph_matcher *graph_matcher_new(const struct machining_query *query);
void graph_matcher_destroy(struct graph_matcher *matcher);

struct match_result {
    double score; // rounded; or 0 if it has turned out on the way to be below the cutoff
    long steps;   // of climbing
};

// The label weights are those that prospect_of has filled for this part.
struct match_result graph_matcher_run(struct graph_matcher *matcher,
                                      const struct prospect *prospect, const float *label_weights,
                                      double cutoff);

// Fills a hit with the last match, whose score must have been above 0.
void graph_matcher_explain(const struct graph_matcher *matcher, struct arena *arena,
                           struct hit *hit);
