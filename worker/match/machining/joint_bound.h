// An upper bound on the value of any mapping in akin's method: the weights of its pairs and its
// kept edges together. It is far tighter than the sum of a bound on each, which lets every node
// have its best partner and still keep all its edges. It is what spares most parts the climb.
#pragma once

#include "worker/match/machining/umdg.h"

// What an edge counts for in akin's score, where a pair of equal features counts 1.
static const float EDGE_VALUE = 0.5F;

// One thread's working memory, with what it has learnt about the topologies that it has met. That
// makes bounds tighter as a search goes on, and never makes one false.
struct joint_bounder;

// The query's graph, and each part's, have to outlast the bounder.
struct joint_bounder *joint_bounder_new(const struct umdg *query);
void joint_bounder_destroy(struct joint_bounder *bounder);

// The label weights are those of label_weights_fill. It stops as soon as the bound is below
// `needed`, and otherwise costs one assignment for each kind of feature.
double joint_bound(struct joint_bounder *bounder, const struct umdg *part,
                   const float *label_weights, double needed);

// As joint_bound, but it works on to bring the bound below `needed`, if climbs have been wasted on
// this topology. It spends about as much in vain as those did.
double joint_bound_tightened(struct joint_bounder *bounder, const struct umdg *part,
                             const float *label_weights, double needed);

// Takes note of a climb of so many steps, after which the part's score was too low.
void joint_bounder_note_waste(struct joint_bounder *bounder, const struct umdg *part, long steps);
