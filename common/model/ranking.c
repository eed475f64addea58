#include "common/model/ranking.h"

#include <math.h>
#include <string.h>

// A rounded score is a whole number of these steps from 0 to 1.
static const double score_steps = 1e6;

// Keeps a share that lies on the upper border of a bucket, such as 0.6, from being rounded past it.
// It is in buckets, and far less than one step of a score.
static const double bucket_margin = 1e-9;

SCHEMA(hit, SCHEMA_MAP, FIELD(hit, name), FIELD(hit, score),
       FIELD(hit, cut_short, .flags = FIELD_OPTIONAL), FIELD_LIST(hit, metadata, metadata_count),
       FIELD_ARRAY(hit, size), FIELD(hit, preferred, .flags = FIELD_OPTIONAL),
       FIELD_POINTER(hit, feature, .schema = &feature_match_schema,
                     .flags = FIELD_INLINE | FIELD_OPTIONAL),
       FIELD_POINTER(hit, shape, .schema = &shape_match_schema,
                     .flags = FIELD_INLINE | FIELD_OPTIONAL),
       FIELD_POINTER(hit, subpart, .schema = &subpart_match_schema,
                     .flags = FIELD_INLINE | FIELD_OPTIONAL),
       FIELD_POINTER(hit, machining, .schema = &machining_match_schema,
                     .flags = FIELD_INLINE | FIELD_OPTIONAL));

SCHEMA(shard_histogram, SCHEMA_ROW, FIELD(shard_histogram, shard),
       FIELD_ARRAY(shard_histogram, parts));

SCHEMA(shard_count, SCHEMA_ROW, FIELD(shard_count, shard), FIELD(shard_count, parts));

SCHEMA(ranking, SCHEMA_MAP, FIELD(ranking, searched),
       FIELD_LIST(ranking, hits, hit_count, .schema = &hit_schema),
       FIELD_LIST(ranking, histograms, histogram_count, .key = "tallies",
                  .schema = &shard_histogram_schema, .flags = FIELD_INTERNAL),
       FIELD_LIST(ranking, outdated_shards, outdated_shard_count, .schema = &shard_count_schema,
                  .flags = FIELD_INTERNAL),
       FIELD_LIST(ranking, confined_shards, confined_shard_count, .schema = &shard_count_schema,
                  .flags = FIELD_INTERNAL));

double score_round(double score)
{
    return round(score * score_steps) / score_steps;
}

size_t score_bucket(double score)
{
    double unmatched = score_round(1 - score);
    return (size_t)ceil(unmatched * (BUCKET_COUNT - 1) - bucket_margin);
}

int hit_order(const void *a, const void *b)
{
    const struct hit *first = a;
    const struct hit *second = b;
    if (first->score != second->score)
        return first->score > second->score ? -1 : 1;
    return strcmp(first->name, second->name);
}

// Both lists are sorted, so the best of the rest is always at the front of one of them.
static void merge_hits(struct arena *arena, struct ranking *into, const struct ranking *other,
                       size_t top)
{
    size_t total = into->hit_count + other->hit_count;
    size_t count = total < top ? total : top;
    struct hit *merged = ARENA_ARRAY(arena, struct hit, count);

    size_t ours = 0;
    size_t theirs = 0;
    for (size_t i = 0; i < count; i++) {
        bool ours_is_next =
            theirs == other->hit_count ||
            (ours < into->hit_count && hit_order(&into->hits[ours], &other->hits[theirs]) <= 0);
        if (ours_is_next)
            merged[i] = into->hits[ours++];
        else
            merged[i] = other->hits[theirs++];
    }

    into->hits = merged;
    into->hit_count = count;
}

static void append_histograms(struct arena *arena, struct ranking *into,
                              const struct ranking *other)
{
    struct shard_histogram *all =
        ARENA_ARRAY(arena, struct shard_histogram, into->histogram_count + other->histogram_count);
    size_t count = 0;
    EACH_IN (histogram, into->histograms, into->histogram_count)
        all[count++] = *histogram;
    EACH_IN (histogram, other->histograms, other->histogram_count)
        all[count++] = *histogram;

    into->histograms = all;
    into->histogram_count = count;
}

static void append_counts(struct arena *arena, struct shard_count **into, size_t *into_count,
                          const struct shard_count *other, size_t other_count)
{
    struct shard_count *all = ARENA_ARRAY(arena, struct shard_count, *into_count + other_count);
    size_t count = 0;
    EACH_IN (shard, *into, *into_count)
        all[count++] = *shard;
    EACH_IN (shard, other, other_count)
        all[count++] = *shard;

    *into = all;
    *into_count = count;
}

void ranking_merge(struct arena *arena, struct ranking *into, const struct ranking *other,
                   size_t top)
{
    merge_hits(arena, into, other, top);
    append_histograms(arena, into, other);
    append_counts(arena, &into->outdated_shards, &into->outdated_shard_count,
                  other->outdated_shards, other->outdated_shard_count);
    append_counts(arena, &into->confined_shards, &into->confined_shard_count,
                  other->confined_shards, other->confined_shard_count);
    into->searched += other->searched;
}
