// Which face of the part each face of the query is placed on. No two share one. The matcher owns a
// mapping, and lends it to one search at a time to be filled.
#pragma once

#include "worker/match/assignment.h"
#include "worker/match/feature/weights.h"

struct face_mapping {
    int32_t *targets; // for each query face, the index of its face in the part, or UNPAIRED
    bool *used;       // for each of the part's faces, whether it is a target
};

// Allocates a mapping onto parts of up to `capacity` faces. Clear it before each use.
struct face_mapping face_mapping_new(struct arena *arena, const struct feature_query *query,
                                     size_t capacity);

// Leaves every face of the query and of this part unpaired.
void face_mapping_clear(struct face_mapping *mapping, const struct feature_query *query,
                        const struct graph *part);

static inline void face_mapping_add(struct face_mapping *mapping, uint32_t q, uint32_t t)
{
    mapping->targets[q] = (int32_t)t;
    mapping->used[t] = true;
}

// Takes back a face that is placed.
static inline void face_mapping_remove(struct face_mapping *mapping, uint32_t q)
{
    mapping->used[mapping->targets[q]] = false;
    mapping->targets[q] = UNPAIRED;
}

// How many of a placed face's adjacencies are kept: both faces are placed, and their targets meet
// at an edge of the same convexity.
uint32_t face_mapping_kept_edges(const struct face_mapping *mapping,
                                 const struct pair_weights *weights, uint32_t q);

// A query face's share of the score, from 0 to 1. The score is the mean of the shares.
double face_mapping_share(const struct face_mapping *mapping, const struct pair_weights *weights,
                          uint32_t q);
