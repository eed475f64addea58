// The answer to a search. Each worker ranks the parts of some shards, and the broker merges those
// rankings into one for the whole library.
#pragma once

#include "common/model/matches.h"

// A part that a search found.
struct hit {
    const char *name;
    double score;   // above 0 and at most 1, rounded by score_round
    bool cut_short; // a step budget ran out, so a better match in this part may exist
    double size[3]; // mm; the part's, largest first
    struct pair *metadata;
    size_t metadata_count;
    bool preferred; // as in struct part_marks

    // The explanation of the score. Only the one for the kind of the search is set.
    struct feature_match *feature;
    struct shape_match *shape;
    struct subpart_match *subpart;
    struct machining_match *machining;
};

// Cicirello and Regli show a result as a histogram of H*, the share that is left unmatched. Here
// that is 1 - score. The buckets are for exactly 0, and then for up to 0.2, 0.4, 0.6, 0.8 and 1.
enum { BUCKET_COUNT = 6 };

// Histograms are kept by shard, so that a shard which two workers answer for counts once.
struct shard_histogram {
    uint32_t shard;
    uint32_t parts[BUCKET_COUNT]; // how many fall into each bucket
};

// A number of the parts in one shard.
struct shard_count {
    uint32_t shard;
    uint32_t parts;
};

struct ranking {
    uint64_t searched; // how many parts those shards held in the state that was searched
    struct hit *hits;  // in the order of hit_order
    size_t hit_count;
    struct shard_histogram *histograms; // only where the query asks for a histogram
    size_t histogram_count;

    // The parts whose records are from an earlier akin, and lack their faces' geometry. Only the
    // shards that have any are listed.
    struct shard_count *outdated_shards;
    size_t outdated_shard_count;

    // Where the query has folders: the parts in them, for each shard that was scanned, even if it
    // has none. So the list also shows that the worker has kept to the folders.
    struct shard_count *confined_shards;
    size_t confined_shard_count;
};

extern const struct schema hit_schema, ranking_schema;

// Rounds to six decimals, so that parts tie if their scores differ only by floating-point noise.
double score_round(double score);

// The bucket of the histogram that a score from 0 to 1 falls into.
size_t score_bucket(double score);

// Compares two struct hit for qsort: the best first, and ties by name.
int hit_order(const void *a, const void *b);

// Merges a ranking of other parts into `into`, and keeps the `top` best hits. These still point to
// the names and explanations of the originals.
void ranking_merge(struct arena *arena, struct ranking *into, const struct ranking *other,
                   size_t top);
