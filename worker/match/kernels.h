// The inner loops of matching, once for each width of vector. All widths give the same bits: they
// do the same operations on each lane, and none is fused.
#pragma once

#include "common/shape/descriptors.h"
#include "worker/match/feature/graph.h"

enum { CODE_LANES = 8, FACE_LANES = 8, EDGE_LANES = 16 };

// Below any sum of weights, for a pair that can't match.
#define NEVER (-8.0F)

// Sixteen of the query's adjacencies, each with its two ends. A pair's gain is
// shape * scale + offset, by the target's class: its weight over the end's number of adjacencies.
struct edge_lanes {
    struct {
        float values[3][EDGE_LANES], inverses[3][EDGE_LANES];
        float scale[CLASS_COUNT][EDGE_LANES], offset[CLASS_COUNT][EDGE_LANES];
        uint32_t face[EDGE_LANES];
    } ends[2];
    float penalty[CONVEXITY_COUNT][EDGE_LANES]; // 0 for the edge's own convexity, else NEVER
    uint32_t count;
    uint32_t padding[EDGE_LANES - 1]; // keeps the next set lined up
};

struct end_gains {
    float end[2][EDGE_LANES];
};

// Eight of the query's faces. `scale` is the weight of shape, or 0 for a class that can't match.
struct face_lanes {
    float values[3][FACE_LANES], scale[CLASS_COUNT][FACE_LANES];
};

// A match as it grows. The matrices have a row of `width` query faces for each face of the part.
struct growth {
    const struct graph *part;
    size_t width;
    const float *weights, *promise;
    const float *shares; // 1 over each query face's number of adjacencies
    float *gain;         // what each pair would add to the match
    float *open;         // 1 for each query face that is not placed, else 0
    const bool *used;
    uint32_t *frontier; // the part's faces beside the match; the other rows of `gain` are 0
    size_t frontier_count;
};

struct pair_at {
    uint32_t q, t;
};

struct kernels {
    const char *name;
    // For each of CODE_LANES codes, the least distance to any of a part's, which are masked first.
    void (*nearest)(const uint64_t *query, const uint64_t *codes, size_t count, uint64_t mask,
                    uint64_t *distances);
    // reach[t].end[e] is the most that each adjacency can gain with its end e on face t, and `best`
    // the most on any face. `gains` is room for one for each face.
    void (*reach)(const struct edge_lanes *lanes, const struct graph *graph,
                  struct end_gains *gains, struct end_gains *reach, float *best);
    // The shape term of eight columns of the weights.
    void (*shapes)(const struct face_lanes *lanes, const struct graph *graph, size_t width,
                   float *weights);
    // Adds to `gain` what follows from a pair on face t, whose own share of each adjacency is
    // `own`. `touches` has a row for each convexity, with 1 for the query faces joined to it so.
    // Then gives the greatest gain plus promise of a free pair that gains anything, or 0.
    float (*advance)(const struct growth *growth, uint32_t t, const float *touches, float own,
                     struct pair_at *next);
    // As descriptor_distances.
    void (*distances)(const uint8_t *a, const uint8_t *b, uint32_t distances[HISTOGRAM_COUNT]);
};

// The widest that the processor has where the name is NULL; NULL for one that it lacks.
const struct kernels *kernels_find(const char *name);
