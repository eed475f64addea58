// For `--any-size`: the scales at which a part may hold the query. A scale is the size of the
// part's feature over that of the query's. The part is matched once at each, as a copy that has
// been brought to the query's size.
#pragma once

#include "worker/match/feature/feature_query.h"

// Each scale costs a full match, and one that is not tried may miss a hit.
enum { MOST_SCALES = 3 };

// Lists the most likely scales, the best first, and gives their number.
size_t likely_scales(const struct feature_query *query, const struct graph *part,
                     double scales[MOST_SCALES]);

// Replaces the buffer's contents with a copy of the part whose lengths are divided by the scale.
struct graph *scaled_copy(const struct graph *part, double scale, struct buffer *buffer);
