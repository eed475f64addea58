// The top k: a cheap bound for every part, then matches in order of bound until none left can
// enter. The order is rough, and found only for as many parts as get their turn.
#include "common/base/memory.h"
#include "common/codec/pack.h"
#include "common/model/filter.h"
#include "worker/shard/state.h"

#include <stdlib.h>
#include <string.h>

// A bound is kept as a grade from 1 to TOP_GRADE; 0 is for a part that is not to be scored.
enum {
    TOP_GRADE = 255,
    STRETCH = 2048,
    MATCH_BATCH = 8,
    FIRST_WAVE = 2048,
    PARTS_FOR_THREADS = 4096
};

struct entrant {
    const struct segment *segment;
    uint32_t index, grade;
};

// Some parts of one segment, with their grades.
struct stretch {
    const struct segment *segment;
    uint32_t first, count;
    uint8_t *grades;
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
    struct stretch *stretches;
    size_t stretch_count;
    struct entrant *wave;
    size_t wave_size;
    atomic_size_t next;
    _Atomic double floor;
    pthread_mutex_t lock; // for the rest
    struct arena *arena;
    size_t with_grade[TOP_GRADE + 1];
    struct ranking *ranking;
    struct placing *best; // in order
    size_t best_count;
    struct tally *tallies; // by shard
};

static uint8_t grade_of(float bound)
{
    return bound >= 1 ? TOP_GRADE : (uint8_t)(bound * (TOP_GRADE - 1) + 1);
}

static bool could_place(const struct contest *contest, uint32_t grade)
{
    return !contest->prunes || (double)grade / (TOP_GRADE - 1) >= contest->floor;
}

static bool is_cancelled(const struct scan *scan)
{
    return scan->cancelled && *scan->cancelled;
}

static void find_bounds(void *context)
{
    struct contest *contest = context;
    const struct scan *scan = contest->scan;
    size_t with_grade[TOP_GRADE + 1] = {0}, searched = 0, column = 2 * (size_t)scan->query->kind;
    for (size_t next; (next = contest->next++) < contest->stretch_count;) {
        const struct stretch *stretch = &contest->stretches[next];
        const struct segment *segment = stretch->segment;
        for (size_t i = 0, index = stretch->first; i < stretch->count; i++, index++) {
            const struct slot *slot = &segment->slots[index];
            bool present = shards_has(&scan->shards, slot->shard) && slot->came <= scan->sequence &&
                           segment_went(segment, index) > scan->sequence;
            searched += present;
            stretch->grades[i] =
                !present || slot->came <= scan->since ? 0
                : !contest->prunes                    ? TOP_GRADE
                                                      : grade_of(contest->method->bound(
                                                            contest->prepared, segment_cell(segment, column, index)));
            with_grade[stretch->grades[i]]++;
        }
    }
    pthread_mutex_lock(&contest->lock);
    contest->ranking->searched += searched;
    for (size_t grade = 0; grade <= TOP_GRADE; grade++)
        contest->with_grade[grade] += with_grade[grade];
    pthread_mutex_unlock(&contest->lock);
}

// Lists the parts from the grade `high` down, at least `wanted` of them. Gives the next grade.
static uint32_t gather_wave(struct contest *contest, uint32_t high, size_t wanted)
{
    size_t starts[TOP_GRADE + 1];
    uint32_t low = high;
    for (contest->wave_size = 0; low && contest->wave_size < wanted && could_place(contest, low);
         low--) {
        starts[low] = contest->wave_size;
        contest->wave_size += contest->with_grade[low];
    }
    contest->wave = memory_resize(contest->wave, contest->wave_size + 1, sizeof *contest->wave);
    EACH_IN (stretch, contest->stretches, contest->wave_size ? contest->stretch_count : 0) {
        const uint8_t *grades = stretch->grades;
        for (uint32_t i = 0, count = stretch->count; i < count; i++)
            if (grades[i] - low - 1 < high - low)
                contest->wave[starts[grades[i]]++] =
                    (struct entrant){stretch->segment, stretch->first + i, grades[i]};
    }
    return low;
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
    struct candidate candidate = {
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

static struct indexed indexed_of(const struct contest *contest, const struct entrant *entrant)
{
    size_t column = 2 * (size_t)contest->scan->query->kind;
    return (struct indexed){segment_cell(entrant->segment, column, entrant->index),
                            segment_cell(entrant->segment, column + 1, entrant->index)};
}

static void try_entrant(struct contest *contest, const struct entrant *entrant, void *scorer)
{
    double floor = contest->prunes ? contest->floor : 0;
    // Once the top is full of exact copies, only a name can get a part in.
    if ((floor >= 1 && !offer(contest, entrant, 1, NULL)) ||
        (contest->filter && !is_admitted(contest->filter, entrant)))
        return;
    double score = contest->method->score(scorer, indexed_of(contest, entrant), floor);
    if (contest->tallies) {
        pthread_mutex_lock(&contest->lock);
        contest->tallies[entrant->segment->slots[entrant->index].shard]
            .parts[score_bucket(score)]++;
        pthread_mutex_unlock(&contest->lock);
    }
    if (score > 0 && score >= contest->floor)
        offer(contest, entrant, score, scorer);
}

// The parts of a wave lie anywhere in memory, so a batch is asked for before it is scored.
static void prefetch(const struct contest *contest, size_t first, size_t end)
{
    enum { LINE = 64, MOST_BYTES = 1024 };
    for (size_t i = first; i < end; i++) {
        struct bytes body = indexed_of(contest, &contest->wave[i]).body;
        for (size_t at = 0; at < body.size && at < MOST_BYTES; at += LINE)
            __builtin_prefetch(body.data + at);
    }
}

static void find_matches(void *context)
{
    struct contest *contest = context;
    void *scorer = contest->method->begin(contest->prepared);
    for (size_t first;
         !is_cancelled(contest->scan) &&
         (first = atomic_fetch_add(&contest->next, MATCH_BATCH)) < contest->wave_size &&
         could_place(contest, contest->wave[first].grade);) {
        size_t end =
            first + MATCH_BATCH < contest->wave_size ? first + MATCH_BATCH : contest->wave_size;
        prefetch(contest, first, end);
        for (size_t i = first; i < end && could_place(contest, contest->wave[i].grade); i++)
            try_entrant(contest, &contest->wave[i], scorer);
    }
    contest->method->end(scorer);
}

static void hold_contest(struct contest *contest, struct pool *pool,
                         struct segment *const *segments, size_t count)
{
    size_t total = 0, top = contest->scan->query->top;
    for (size_t s = 0; s < count; s++)
        total += segments[s]->count;
    uint8_t *grades = memory_resize(NULL, total + 1, 1), *free_grades = grades;
    for (size_t s = 0; s < count; s++)
        for (uint32_t first = 0; first < segments[s]->count; first += STRETCH) {
            uint32_t length = segments[s]->count - first < STRETCH
                                  ? (uint32_t)segments[s]->count - first
                                  : STRETCH;
            *ARENA_PUSH(contest->arena, contest->stretches, contest->stretch_count) =
                (struct stretch){segments[s], first, length, free_grades};
            free_grades += length;
        }
    contest->best = ARENA_ARRAY(contest->arena, struct placing, top < total ? top : total);
    if (total >= PARTS_FOR_THREADS)
        pool_run(pool, find_bounds, contest);
    else
        find_bounds(contest);
    size_t wanted = FIRST_WAVE;
    for (uint32_t grade = TOP_GRADE;
         grade && could_place(contest, grade) && !is_cancelled(contest->scan); wanted *= 16) {
        grade = gather_wave(contest, grade, wanted);
        contest->next = 0;
        pool_run(pool, find_matches, contest);
    }
    free(contest->wave);
    free(grades);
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
    for (uint32_t shard = 0; shard < SHARD_COUNT && contest->tallies; shard++)
        if (shards_has(&contest->scan->shards, shard)) {
            contest->tallies[shard].shard = shard;
            *ARENA_PUSH(arena, ranking->tallies, ranking->tally_count) = contest->tallies[shard];
        }
}

enum status holdings_scan(struct holdings *holdings, const struct scan *scan, struct arena *arena,
                          struct ranking *ranking, struct error *error)
{
    const struct query *query = scan->query;
    struct contest contest = {
        .scan = scan,
        .method = method_for(query->kind),
        .prunes = !query->exhaustive && !query->histogram,
        .floor = query->min_score,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .arena = arena,
        .ranking = ranking,
        .tallies = query->histogram ? ARENA_ARRAY(arena, struct tally, SHARD_COUNT) : NULL};
    if (query->top == 0)
        return FAIL(error, STATUS_INVALID, "top must be 1 or more");
    if (query->where)
        TRY(filter_parse(arena, query->where, NULL, &contest.filter, error));
    TRY(contest.method->prepare(arena, query, holdings->kernels, &contest.prepared, error));

    pthread_mutex_lock(&holdings->lock);
    size_t count = holdings->count;
    struct segment **segments = arena_copy(arena, holdings->segments, count * sizeof *segments);
    for (size_t s = 0; s < count; s++)
        segments[s]->references++;
    pthread_mutex_unlock(&holdings->lock);

    *ranking = (struct ranking){0};
    hold_contest(&contest, holdings->pool, segments, count);
    write_ranking(&contest, arena, ranking);
    for (size_t s = 0; s < count; s++)
        segment_release(segments[s]);
    return is_cancelled(scan) ? FAIL(error, STATUS_TIMEOUT, "the search was cancelled") : STATUS_OK;
}
