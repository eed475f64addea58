// The weight of each pair of a query face and a face of one part, from 0 to 1 (Ding's equations 14
// to 23). Faces that may not pair weigh 0. Any others weigh
//
//     A · shape + B · roughness + C · fit + D · form
//
// where A to D are the query's term weights, and each term is a likeness from 0 to 1.
#pragma once

#include "worker/match/feature/feature_query.h"

// Only weights.c writes this. The searches for a mapping read it.
struct pair_weights {
    const struct feature_query *query;
    const struct graph *part;
    float *matrix; // laid out as pair_index says
};

// Allocates the matrix for parts of up to `capacity` faces.
struct pair_weights pair_weights_new(struct arena *arena, const struct feature_query *query,
                                     size_t capacity);

// Weighs every pair for this part.
void pair_weights_fill(struct pair_weights *weights, const struct graph *part);

static inline float pair_weight(const struct pair_weights *weights, size_t q, size_t t)
{
    return weights->matrix[pair_index(weights->query, q, t)];
}

// The sum of the weighted terms for roughness, fit and form, for two faces that may pair.
float process_terms(const struct feature_query *query, const struct graph *part, size_t q,
                    size_t t);

// Says in which of the process data that count a pair differs, such as "H7 against H9"; or gives
// NULL where it differs in none.
const char *process_differences(const struct feature_query *query, const struct graph *part,
                                struct arena *arena, size_t q, size_t t);

// Finds each query face's greatest value in any matrix of pairs that has this many rows, and gives
// the sum of those. `maxima` has the query's width.
float pair_matrix_maxima(const struct feature_query *query, const float *matrix, size_t rows,
                         float *maxima);
