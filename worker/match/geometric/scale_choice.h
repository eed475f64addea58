// With --any-size, chooses the few scales at which a part is worth matching.
#pragma once

#include "worker/match/geometric/pick.h"
#include "worker/match/geometric/thresholds.h"

struct scale_option {
    double scale; // of the part against the query
    double bound; // on the score at that scale
};

// A dimension of a picked face could be that of any face of its class, and each such pair gives a
// scale. Those at which the other faces find the likest ones are kept, the best first. The part's
// own scale, 1, is not among them. Some that can't score more than `needed` may be left out.
size_t scales_choose(const struct pick *pick, struct trait_list traits, double needed,
                     struct scale_option options[MOST_GEOMETRIC_SCALES]);
