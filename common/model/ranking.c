#include "common/model/ranking.h"

#include <math.h>
#include <string.h>

SCHEMA(hit, SCHEMA_MAP, FIELD(hit, name), FIELD(hit, score),
       FIELD(hit, cut_short, .flags = FIELD_OPTIONAL), FIELD_LIST(hit, metadata, metadata_count),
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

SCHEMA(ranking, SCHEMA_MAP, FIELD(ranking, searched),
       FIELD_LIST(ranking, hits, hit_count, .schema = &hit_schema),
       FIELD_LIST(ranking, histograms, histogram_count, .key = "tallies",
                  .schema = &shard_histogram_schema, .flags = FIELD_INTERNAL));

size_t score_bucket(double score)
{
    return (size_t)ceil(score_round(1 - score) * (BUCKET_COUNT - 1) - 1e-9);
}

double score_round(double score)
{
    return round(score * 1e6) / 1e6;
}

int hit_order(const void *a, const void *b)
{
    const struct hit *first = a, *second = b;
    if (first->score != second->score)
        return first->score > second->score ? -1 : 1;
    return strcmp(first->name, second->name);
}

void ranking_merge(struct arena *arena, struct ranking *into, const struct ranking *other,
                   size_t top)
{
    size_t total = into->hit_count + other->hit_count;
    size_t count = total < top ? total : top;
    struct hit *merged = ARENA_ARRAY(arena, struct hit, count);
    for (size_t ours = 0, theirs = 0, i = 0; i < count; i++) {
        bool take_ours =
            theirs == other->hit_count ||
            (ours < into->hit_count && hit_order(&into->hits[ours], &other->hits[theirs]) <= 0);
        merged[i] = take_ours ? into->hits[ours++] : other->hits[theirs++];
    }
    into->hits = merged;
    into->hit_count = count;
    into->searched += other->searched;
    struct shard_histogram *histograms =
        ARENA_ARRAY(arena, struct shard_histogram, into->histogram_count + other->histogram_count);
    for (size_t i = 0; i < into->histogram_count + other->histogram_count; i++)
        histograms[i] = i < into->histogram_count ? into->histograms[i]
                                                  : other->histograms[i - into->histogram_count];
    into->histograms = histograms;
    into->histogram_count += other->histogram_count;
}
