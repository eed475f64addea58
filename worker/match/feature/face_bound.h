// The first and cheapest bound of feature search: the score if each query face could take the face
// of the part that is most like it, whatever its neighbours. It is taken for every part, so it
// reads only the part's summary, which is a list of face codes of eight bytes each.
//
// A ratio of the smaller to the larger is exp(-|log a - log b|). So the shape term, a product of
// three such ratios, is exp(-d), where d is the L1 distance between the factors' logarithms. A code
// holds those logarithms in such a way that d is the sum of the absolute differences of the bytes,
// which processors find for many codes in one instruction:
//
//     byte    0    1    2     3    4       5           6       7
//           |     area     | perimeter | neighbours | type | convexity |
#pragma once

#include "worker/match/kernels/kernels.h"

// Appends a part's summary: the codes of its faces, in ascending order and without repeats.
void face_codes_append(const struct graph *graph, struct buffer *summary);

// What a query needs in order to bound parts.
struct face_bound;

struct face_bound_options {
    double shape_weight;
    bool ignores_convexity;
    bool ignores_size;
};

const struct face_bound *face_bound_new(struct arena *arena, const struct graph *query,
                                        const struct kernels *kernels,
                                        struct face_bound_options options);

// Gives an upper bound on the score of the part that has this summary. It takes time in proportion
// to the number of its codes, for every CODE_LANES faces of the query.
float face_bound_of(const struct face_bound *bound, struct bytes summary);
