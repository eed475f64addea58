// The answer to a search, for some shards or for all.
#pragma once

#include "common/model/feature_match.h"
#include "common/model/machining_match.h"
#include "common/model/shape_match.h"

struct hit {
    const char *name;
    double score;   // above 0 and at most 1, rounded by score_round
    bool cut_short; // a step budget ran out, so a better match may exist
    struct pair *metadata;
    size_t metadata_count;
    // What explains the score: the one that belongs to the kind of search.
    struct feature_match *feature;
    struct shape_match *shape; // also for sub-parts
    struct machining_match *machining;
};

enum { HISTOGRAM_BUCKETS = 6 };

struct ranking {
    uint64_t searched; // the parts in those shards at that sequence, before any filter
    struct hit *hits;  // in the order of hit_order
    size_t hit_count;
    uint64_t histogram[HISTOGRAM_BUCKETS];
};

extern const struct schema hit_schema, ranking_schema;

// To six decimals, so that parts which differ by rounding noise tie.
double score_round(double score);

// For qsort: best first, ties by name.
int hit_order(const void *a, const void *b);

// Merges a ranking of other parts into `into` and keeps the top. Hits are not copied deeply.
void ranking_merge(struct arena *arena, struct ranking *into, const struct ranking *other,
                   size_t top);
