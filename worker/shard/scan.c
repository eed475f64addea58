// The top k: parts are matched in waves of falling bounds, until none left can enter. Within a wave
// they are taken as they lie in memory.
#include "common/codec/pack.h"
#include "common/filter/filter.h"
#include "worker/shard/grades.h"

#include <stdlib.h>
#include <string.h>

struct entrant {
    const struct segment *segment;
    size_t index;
};

struct placing {
    struct hit hit; // first, for hit_order
    struct entrant entrant;
};

struct contest {
    const struct scan *scan;
    const struct search_method *method;
    const void *prepared;
    const struct filter *filter;
    bool prunes;
    struct grading grading;
    atomic_size_t next;
    _Atomic double floor;
    pthread_mutex_t lock; // for the rest
    struct arena *arena;
    struct placing *best; // in order
    size_t best_count;
    struct shard_histogram *histograms; // by shard
};

static bool could_place(const struct contest *contest, uint32_t grade)
{
    return !contest->prunes || grade_bound(grade) >= contest->floor;
}

static bool is_cancelled(const struct scan *scan)
{
    return scan->cancelled && *scan->cancelled;
}

// With a scorer, enters the part. Gives whether that score would place.
static bool offer(struct contest *contest, const struct entrant *entrant, double score,
                  void *scorer)
{
    size_t top = contest->scan->query->top;
    struct placing placing = {
        {.name = segment_name(entrant->segment, entrant->index), .score = score}, *entrant};
    pthread_mutex_lock(&contest->lock);
    bool places = contest->best_count < top || hit_order(&placing, &contest->best[top - 1]) < 0;
    if (places && scorer) {
        contest->method->explain(scorer, contest->arena, &placing.hit);
        size_t at = contest->best_count < top ? contest->best_count++ : top - 1;
        for (; at && hit_order(&placing, &contest->best[at - 1]) < 0; at--)
            contest->best[at] = contest->best[at - 1];
        contest->best[at] = placing;
        if (contest->best_count == top)
            contest->floor = contest->best[top - 1].hit.score;
    }
    pthread_mutex_unlock(&contest->lock);
    return places;
}

static bool is_admitted(const struct filter *filter, const struct entrant *entrant)
{
    struct arena arena = {0};
    struct pair *metadata = NULL;
    struct filter_subject candidate = {
        .name = segment_name(entrant->segment, entrant->index),
        .metadata_count = segment_metadata(&arena, entrant->segment, entrant->index, &metadata)};
    candidate.metadata = metadata;
    if (filter_needs_facts(filter))
        unpack_framed(&arena, segment_cell(entrant->segment, COLUMN_FACTS, entrant->index), 0,
                      &facts_schema, &candidate.facts);
    bool admitted = filter_admits(filter, &candidate);
    arena_clear(&arena);
    return admitted;
}

static void try_entrant(struct contest *contest, const struct entrant *entrant, void *scorer)
{
    double floor = contest->prunes ? contest->floor : 0;
    // Once the top is full of exact copies, only a name can get a part in.
    if ((floor >= 1 && !offer(contest, entrant, 1, NULL)) ||
        (contest->filter && !is_admitted(contest->filter, entrant)))
        return;
    double score = contest->method->score(
        scorer, segment_part(entrant->segment, contest->scan->query->kind, entrant->index), floor);
    if (contest->histograms) {
        pthread_mutex_lock(&contest->lock);
        contest->histograms[entrant->segment->slots[entrant->index].shard]
            .parts[score_bucket(score)]++;
        pthread_mutex_unlock(&contest->lock);
    }
    if (score > 0 && score >= contest->floor)
        offer(contest, entrant, score, scorer);
}

static void prefetch(struct indexed indexed)
{
    enum { MOST_BYTES = 4096 };
    __builtin_prefetch(indexed.sketch.data);
    for (size_t at = 0; at < indexed.body.size && at < MOST_BYTES; at += CACHE_LINE)
        __builtin_prefetch(indexed.body.data + at);
}

static struct indexed indexed_at(const struct contest *contest, const struct stretch *stretch,
                                 size_t place)
{
    return (stretch->part_grades ? segment_bundle : segment_part)(
        stretch->segment, contest->scan->query->kind, stretch->first + place);
}

static void try_bundle(struct contest *contest, const struct stretch *stretch, size_t place,
                       void *scorer)
{
    uint32_t parts[BUNDLE_SIZE];
    size_t count = contest->method->unbundle(contest->prepared, indexed_at(contest, stretch, place),
                                             contest->floor, parts);
    EACH_IN (index, parts, count)
        prefetch(segment_part(stretch->segment, contest->scan->query->kind, *index));
    EACH_IN (index, parts, count)
        if (__atomic_exchange_n(&stretch->part_grades[*index], 0, __ATOMIC_RELAXED))
            try_entrant(contest, &(struct entrant){stretch->segment, *index}, scorer);
}

static void try_stretch(struct contest *contest, struct wave wave, const struct stretch *stretch,
                        void *scorer)
{
    enum { AHEAD = 4 };
    uint16_t places[LONGEST_STRETCH];
    size_t count = wave_gather(wave, stretch, places), fetched = 0;
    for (size_t i = 0; i < count && !is_cancelled(contest->scan); i++) {
        for (; fetched < count && fetched <= i + AHEAD; fetched++)
            prefetch(indexed_at(contest, stretch, places[fetched]));
        if (!could_place(contest, stretch->grades[places[i]]))
            continue;
        if (stretch->part_grades)
            try_bundle(contest, stretch, places[i], scorer);
        else
            try_entrant(contest, &(struct entrant){stretch->segment, stretch->first + places[i]},
                        scorer);
    }
}

// No thread waits for another at the end of a wave.
static void find_matches(void *context)
{
    struct contest *contest = context;
    void *scorer = contest->method->begin(contest->prepared);
    const struct grading *grading = &contest->grading;
    size_t count = grading->stretch_count;
    for (size_t next; (next = contest->next++) < grading->wave_count * count;) {
        struct wave wave = grading->waves[next / count];
        if (!could_place(contest, wave.highest) || is_cancelled(contest->scan))
            break;
        while (!could_place(contest, wave.lowest) && wave.lowest < wave.highest)
            wave.lowest++;
        try_stretch(contest, wave, &grading->stretches[next % count], scorer);
    }
    contest->method->end(scorer);
}

static void write_ranking(const struct contest *contest, struct arena *arena,
                          struct ranking *ranking)
{
    EACH_IN (placing, contest->best, contest->best_count) {
        struct hit *hit = ARENA_PUSH(arena, ranking->hits, ranking->hit_count);
        *hit = placing->hit;
        hit->name = arena_text(arena, hit->name);
        hit->metadata_count = segment_metadata(arena, placing->entrant.segment,
                                               placing->entrant.index, &hit->metadata);
        EACH_IN (pair, hit->metadata, hit->metadata_count)
            *pair = (struct pair){arena_text(arena, pair->key), arena_text(arena, pair->value)};
    }
    for (uint32_t shard = 0; shard < SHARD_COUNT && contest->histograms; shard++)
        if (shards_has(&contest->scan->shards, shard)) {
            contest->histograms[shard].shard = shard;
            *ARENA_PUSH(arena, ranking->histograms, ranking->histogram_count) =
                contest->histograms[shard];
        }
}

enum status shard_set_scan(struct shard_set *shard_set, const struct scan *scan,
                           struct arena *arena, struct ranking *ranking, struct error *error)
{
    const struct query *query = scan->query;
    struct contest contest = {
        .scan = scan,
        .method = method_for(query->kind),
        .prunes = !query->exhaustive && !query->histogram,
        .floor = query->min_score,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .arena = arena,
        .histograms =
            query->histogram ? ARENA_ARRAY(arena, struct shard_histogram, SHARD_COUNT) : NULL};
    if (query->top == 0)
        return FAIL(error, STATUS_INVALID, "top must be 1 or more");
    if (query->where)
        TRY(filter_parse(arena, query->where, NULL, &contest.filter, error));
    TRY(contest.method->prepare(arena, query, shard_set->kernels, &contest.prepared, error));

    pthread_mutex_lock(&shard_set->lock);
    size_t count = shard_set->count;
    struct segment **segments = arena_copy(arena, shard_set->segments, count * sizeof *segments);
    for (size_t s = 0; s < count; s++)
        segments[s]->references++;
    pthread_mutex_unlock(&shard_set->lock);

    contest.grading = grades_find(arena, scan, contest.prunes ? contest.prepared : NULL,
                                  shard_set->pool, segments, count);
    *ranking = (struct ranking){.searched = contest.grading.searched};
    contest.best = ARENA_ARRAY(arena, struct placing,
                               query->top < ranking->searched ? query->top : ranking->searched);
    pool_run(shard_set->pool, find_matches, &contest);
    free(contest.grading.grades);
    write_ranking(&contest, arena, ranking);
    for (size_t s = 0; s < count; s++)
        segment_release(segments[s]);
    return is_cancelled(scan) ? FAIL(error, STATUS_TIMEOUT, "the search was cancelled") : STATUS_OK;
}
