// For `--every-place`: lists all the places in one part where the feature occurs.
#pragma once

#include "worker/match/feature/matcher.h"

// Adds the places to a hit that the matcher has just scored and explained. The first is the hit's
// own. `part` is a copy of the graph that was matched; this changes it, and the matcher's match.
void list_places(const struct feature_query *query, struct matcher *matcher, struct graph *part,
                 struct arena *arena, struct hit *hit);
