// One feature query against one part. The score is a pure function of the two.
#pragma once

#include "common/model/query.h"
#include "common/model/ranking.h"
#include "worker/match/kernels.h"

// A query, prepared once and then shared by all threads.
struct pattern;

enum status pattern_new(struct arena *arena, const struct query *query,
                        const struct kernels *kernels, const struct pattern **made,
                        struct error *error);

// No less than the score of a part whose faces have these codes. O(count).
float pattern_bound(const struct pattern *pattern, const uint64_t *codes, size_t count);

// One thread's room to match in. It grows to the largest part that it meets.
struct matcher;

struct matcher *matcher_new(const struct pattern *pattern);
void matcher_destroy(struct matcher *matcher);

// False where the bounds by adjacencies already lie below the floor.
bool matcher_could_reach(struct matcher *matcher, const struct graph *part, double floor);

// The rounded score; or 0 where it is below the floor.
double matcher_score(struct matcher *matcher, const struct graph *part, double floor);

// Fills a hit with the match that was scored last.
void matcher_explain(const struct matcher *matcher, struct arena *arena, struct hit *hit);
