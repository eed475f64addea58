// Says how a match differs from the query, in an engineer's words: "Ø3.4 against Ø3.2". The query's
// value always comes first.
#pragma once

#include "common/model/matches.h"
#include "worker/match/geometric/posed_match.h"

// Fills the differences, those that matter most first. Each is said once, however many faces have
// it. It takes O(m²) time.
void reasons_list(struct arena *arena, const struct pairing *pairing,
                  const struct posed_match *posed, struct feature_placement *placement);
