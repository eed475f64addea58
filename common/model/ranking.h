// The answer to a search, for some shards or for all.
#pragma once

#include "common/model/matches.h"

struct hit {
    const char *name;
    double score;   // above 0 and at most 1, rounded by score_round
    bool cut_short; // a step budget ran out, so a better match may exist
    struct pair *metadata;
    size_t metadata_count;
    // What explains the score.
    struct feature_match *feature;
    struct shape_match *shape;
    struct subpart_match *subpart;
    struct machining_match *machining;
};

// Cicirello's six buckets of H*, here 1 - score: 0, and then up to 0.2, 0.4, 0.6, 0.8 and 1.
enum { BUCKET_COUNT = 6 };

// Kept by shard, so that one which answers twice counts once.
struct shard_histogram {
    uint32_t shard, parts[BUCKET_COUNT];
};

struct ranking {
    uint64_t searched; // the parts in those shards at that sequence
    struct hit *hits;  // in the order of hit_order
    size_t hit_count;
    struct shard_histogram *histograms; // where the query asks for a histogram
    size_t histogram_count;
};

extern const struct schema hit_schema, ranking_schema;

// To six decimals, so that parts which differ by rounding noise tie.
double score_round(double score);

size_t score_bucket(double score);
// For qsort: best first, ties by name.
int hit_order(const void *a, const void *b);

// Merges a ranking of other parts into `into` and keeps the top. Hits are not copied deeply.
void ranking_merge(struct arena *arena, struct ranking *into, const struct ranking *other,
                   size_t top);
