// Estimates the largest common subgraph of two graphs by hill-climbing, as in figure 8 of Cicirello
// and Regli. A climb ends on a local peak, so callers start it again from other mappings.
#pragma once

#include "common/base/random.h"
#include "worker/match/machining/bit_graph.h"

// What is climbed for, and how far. A mapping's value is the sum of its pairs' weights, plus
// `edge_value` for each edge that it keeps. Several climbs may share the budget and the generator.
struct climb {
    float edge_value;
    float enough;    // a value that no mapping can beat; a climb ends on reaching it
    long steps_left; // each swap that is weighed up costs one
    struct random random;
};

// Makes a random mapping to start from, in which a node is unpaired only if no partner was left.
void mapping_shuffle(const struct graph_pair *pair, struct random *random, int32_t *mapping);

// Improves the mapping by making the best swap again and again, and gives its value. Each swap
// takes O(small · large) steps to choose.
float hill_climb(const struct graph_pair *pair, struct climb *climb, int32_t *mapping);
