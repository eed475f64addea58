// With --any-size, the scales at which a part is worth matching. One or two of the picked faces are
// rulers, and each like face of the part suggests the scale at which it would be that ruler. Those
// scales are kept at which all the other picked faces find the likest ones too.
#pragma once

#include "worker/match/geometric/pick.h"

// So many of the picked faces lend their dimensions, since the part may lack one of them.
enum { MOST_RULERS = 2 };

// A picked face, to be weighed at FACE_LANES scales at once.
struct scaled_face {
    struct trait_lanes lanes; // each has this face
    const struct picked_face *face;
    size_t count; // of the picked faces that it stands for: itself and its twins
};

// What the choice needs of the query. All threads share it.
struct scale_query {
    const struct pick *pick;
    uint32_t rulers[MOST_RULERS];
    size_t ruler_count;
    struct scaled_face *faces; // first those that rule out most scales
    size_t face_count;
};

const struct scale_query *scale_query_new(struct arena *arena, const struct pick *pick);

struct scale_option {
    double scale; // of the part against the query
    double bound; // on the score at that scale
};

// Lists the scales whose bounds are more than `needed`, the highest first, and gives their number.
// The part's own scale is not among them. A higher `needed` only cuts the list short.
size_t scales_choose(const struct scale_query *query, struct trait_list traits, double needed,
                     struct scale_option options[MOST_GEOMETRIC_SCALES]);
