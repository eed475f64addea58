// How alike two machining features are, from 0 to 1. Features of different kinds weigh 0. In the
// paper's method all others weigh 1. In akin's they lose weight for each way in which they differ,
// down to about a fifth.
#pragma once

#include "common/model/query.h"
#include "worker/match/machining/umdg.h"

// How one query weighs nodes. It never changes, so all threads share it.
struct node_weigher;

const struct node_weigher *node_weigher_new(struct arena *arena, const struct query *query);

// Fills a matrix with a row for each node of the small graph. Gives an upper bound on the weight of
// any mapping: the sum if each node, of one graph or else of the other, had its best partner.
float node_weights_fill(const struct node_weigher *weigher, const struct umdg *small,
                        const struct umdg *large, float *weights);

// How the two parts differ in the number and the size of all their small blends, from 0 to 1.
float part_blending_difference(const struct node_weigher *weigher, const struct umdg *a,
                               const struct umdg *b);
