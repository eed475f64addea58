// How alike two shapes are by akin's method: 1 less a loss for their triangles, one for their sharp
// graphs and one for their sizes. Every loss grows with the distances between the bins, so a lower
// bound on those gives an upper bound on the score.
#pragma once

#include "common/shape/descriptors.h"

#include <stdlib.h>

// What a search makes of a difference in size.
enum size_rule {
    SIZE_COUNTS_A_LITTLE,
    SIZE_IGNORED,     // --any-size
    SIZE_COUNTS_MUCH, // --same-size
};

// What the greatest difference in each takes off a score.
struct likeness_weights {
    double triangles;
    double graph;
    double size;
    struct term_weights outdated; // in place of all these, where either has only its histograms
};

struct likeness_weights likeness_weights_for_shapes(enum size_rule rule);
struct likeness_weights likeness_weights_for_levels(enum size_rule rule); // simplified ones
struct likeness_weights likeness_weights_for_subparts(enum size_rule rule);

// The published method's, which are all on the D2 histogram.
extern const struct likeness_weights paper_weights;

// The L1 distance. Compilers make one vector instruction of each sixteen bins.
static inline uint32_t bins_distance(const uint8_t *a, const uint8_t *b, size_t count)
{
    int sum = 0;
#pragma GCC unroll 12
    for (size_t i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return (uint32_t)sum;
}

// The loss of two solids, but for their sizes.
//
// Two graphs can differ wholly where the surfaces hardly do: an exporter has faceted one, or a
// chamfer has left too little of a face to be known for a chamfer. So the graphs count as differing
// by at most a few times what the triangles do.
static inline double loss_of_solids(const struct likeness_weights *weights,
                                    uint32_t triangle_distance, uint32_t graph_distance)
{
    const double most_times = 6.5;
    double triangles = triangle_distance * (1.0 / TRIANGLE_STEPS);
    double graph = graph_distance * (1.0 / GRAPH_STEPS);
    double most = most_times * triangles;
    return weights->triangles * triangles + weights->graph * (graph < most ? graph : most);
}

// The loss where either shape has no graph, as a mesh has none.
//
// The graphs' difference is then guessed from the triangles', or else any mesh would come before
// the solids that are as alike. Unrelated solids have a little more than this guess, but a higher
// one would make too much of how a mesh was tessellated.
static inline double loss_without_graph(const struct likeness_weights *weights,
                                        uint32_t triangle_distance)
{
    const double guessed_times = 2;
    double triangles = triangle_distance * (1.0 / TRIANGLE_STEPS);
    return (weights->triangles + weights->graph * guessed_times) * triangles;
}

// The score, from 0 to 1, of any two descriptors.
double shapes_likeness(const struct likeness_weights *weights, const struct descriptor *a,
                       const struct descriptor *b);
