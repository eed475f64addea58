// How alike two machining features are, from 0 to 1. Features of different kinds weigh 0. In the
// paper's method all others weigh 1. In akin's they lose weight for each way in which they differ,
// down to about a fifth.
#pragma once

#include "common/model/query.h"
#include "worker/match/machining/umdg.h"

// What a pair loses for another profile, or for through against blind.
static const float FORM_LOSS = 0.3F;

// How one query weighs nodes. It never changes, so all threads share it.
struct node_weigher;

// The graph is the query's, and has to outlast the weigher.
const struct node_weigher *node_weigher_new(struct arena *arena, const struct query *query,
                                            const struct umdg *graph);

// Fills a matrix with a row for each of the query's labels and a column for each of the part's,
// but only where the two are of one kind. The paper's method needs none, and leaves it alone.
//
// Gives an upper bound on the weight of any mapping: for each kind, the sum if each node, of one
// graph or else of the other, had its best partner.
double label_weights_fill(const struct node_weigher *weigher, const struct umdg *part,
                          float *label_weights);

// Spreads those over a matrix with a row for each node of the small graph, and a column for each of
// the large one's.
void node_weights_fill(const struct node_weigher *weigher, const struct umdg *part,
                       const float *label_weights, bool part_is_small, float *weights);

// How the two parts differ in the number and the size of all their small blends, from 0 to 1.
float part_blending_difference(const struct node_weigher *weigher, const struct umdg *part);
