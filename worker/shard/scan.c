// The top k: a cheap bound for every part, then matches in waves of falling bounds until no part
// left can enter. Within a wave parts are taken as they lie in memory, by all threads at once.
#include "common/base/memory.h"
#include "common/codec/pack.h"
#include "common/model/filter.h"
#include "worker/shard/state.h"

#include <stdlib.h>
#include <string.h>

// A bound is kept as a grade from 1 to TOP_GRADE; 0 is for a part that is not to be scored.
enum { TOP_GRADE = 255, FIRST_WAVE = 32, WAVE_GROWTH = 3 };
// Threads take a stretch at a time. A small library has short ones, so that all threads get some.
enum { LONGEST_STRETCH = 4096, FEWEST_STRETCHES = 128, PARTS_FOR_THREADS = 4096 };
enum { CACHE_LINE = 64 };

struct entrant {
    const struct segment *segment;
    size_t index;
};

// Some parts of one segment, with their grades.
struct stretch {
    const struct segment *segment;
    size_t first, count;
    uint8_t *grades;
};

struct wave {
    uint8_t lowest, highest; // grades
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
    struct wave waves[TOP_GRADE];
    size_t wave_count;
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
    return (uint8_t)((bound < 1 ? bound : 1) * (TOP_GRADE - 1) + 1);
}

static bool could_place(const struct contest *contest, uint32_t grade)
{
    return !contest->prunes || (double)grade / (TOP_GRADE - 1) >= contest->floor;
}

static bool is_cancelled(const struct scan *scan)
{
    return scan->cancelled && *scan->cancelled;
}

// Gives how many of its parts are in the library that is searched.
static size_t grade_stretch(const struct contest *contest, struct stretch stretch,
                            size_t *with_grade)
{
    enum { READ_AHEAD = 4096 };
    const struct scan scan = *contest->scan;
    const size_t column = 2 * (size_t)scan.query->kind;
    size_t searched = 0;
    for (size_t i = 0, index = stretch.first; i < stretch.count; i++, index++) {
        const struct slot *slot = &stretch.segment->slots[index];
        bool present = shards_has(&scan.shards, slot->shard) && slot->came <= scan.sequence &&
                       segment_went(stretch.segment, index) > scan.sequence;
        uint8_t grade = present && slot->came > scan.since ? TOP_GRADE : 0;
        if (grade && contest->prunes) {
            struct bytes sketch = segment_cell(stretch.segment, column, index);
            // The processor does not read ahead across pages by itself.
#pragma GCC unroll 4
            for (size_t line = 0; line < 4; line++)
                __builtin_prefetch(sketch.data + READ_AHEAD + line * CACHE_LINE);
            grade = grade_of(contest->method->bound(contest->prepared, sketch));
        }
        searched += present;
        with_grade[grade]++;
        stretch.grades[i] = grade;
    }
    return searched;
}

static void find_bounds(void *context)
{
    struct contest *contest = context;
    size_t with_grade[TOP_GRADE + 1] = {0}, searched = 0;
    for (size_t next; (next = contest->next++) < contest->stretch_count;)
        searched += grade_stretch(contest, contest->stretches[next], with_grade);
    pthread_mutex_lock(&contest->lock);
    contest->ranking->searched += searched;
    for (size_t grade = 0; grade <= TOP_GRADE; grade++)
        contest->with_grade[grade] += with_grade[grade];
    pthread_mutex_unlock(&contest->lock);
}

// Each wave has some times as many parts as the one before.
static void plan_waves(struct contest *contest)
{
    size_t wanted = FIRST_WAVE + contest->scan->query->top, size = 0;
    for (uint8_t grade = TOP_GRADE, highest = grade; grade; grade--) {
        size += contest->with_grade[grade];
        if (size >= wanted || (grade == 1 && size)) {
            contest->waves[contest->wave_count++] = (struct wave){grade, highest};
            highest = grade - 1;
            wanted *= WAVE_GROWTH;
            size = 0;
        }
    }
}

// Lists the places in a stretch of the wave's parts, and gives their number.
static size_t gather(struct wave wave, const struct stretch *stretch, uint16_t *places)
{
    const uint8_t lowest = wave.lowest, span = wave.highest - lowest;
    size_t count = 0;
    for (size_t first = 0; first < stretch->count; first += CACHE_LINE) {
        const uint8_t *grades = stretch->grades + first;
        uint8_t nearest = UINT8_MAX;
        // Most lines have none, which a few vector instructions tell.
        for (size_t i = 0; i < CACHE_LINE; i++)
            nearest = (uint8_t)(grades[i] - lowest) < nearest ? grades[i] - lowest : nearest;
        for (size_t i = 0; nearest <= span && i < CACHE_LINE; i++) {
            places[count] = (uint16_t)(first + i);
            count += (uint8_t)(grades[i] - lowest) <= span;
        }
    }
    return count;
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

static void prefetch(const struct contest *contest, const struct stretch *stretch, size_t place)
{
    enum { MOST_BYTES = 1024 };
    struct indexed part =
        indexed_of(contest, &(struct entrant){stretch->segment, stretch->first + place});
    __builtin_prefetch(part.sketch.data);
    for (size_t at = 0; at < part.body.size && at < MOST_BYTES; at += CACHE_LINE)
        __builtin_prefetch(part.body.data + at);
}

static void find_matches(void *context)
{
    enum { PARTS_AHEAD = 4 };
    struct contest *contest = context;
    void *scorer = contest->method->begin(contest->prepared);
    uint16_t places[LONGEST_STRETCH];
    // No thread waits for another at the end of a wave.
    for (size_t next; (next = contest->next++) < contest->wave_count * contest->stretch_count;) {
        const struct stretch *stretch = &contest->stretches[next % contest->stretch_count];
        struct wave wave = contest->waves[next / contest->stretch_count];
        if (!could_place(contest, wave.highest) || is_cancelled(contest->scan))
            break;
        while (!could_place(contest, wave.lowest) && wave.lowest < wave.highest)
            wave.lowest++;
        size_t count = gather(wave, stretch, places), fetched = 0;
        for (size_t i = 0; i < count && !is_cancelled(contest->scan); i++) {
            for (; fetched < count && fetched <= i + PARTS_AHEAD; fetched++)
                prefetch(contest, stretch, places[fetched]);
            if (could_place(contest, stretch->grades[places[i]]))
                try_entrant(contest,
                            &(struct entrant){stretch->segment, stretch->first + places[i]},
                            scorer);
        }
    }
    contest->method->end(scorer);
}

// Gives the block that holds the grades. Those of each stretch end in zeros to a whole line.
static uint8_t *lay_out_stretches(struct contest *contest, struct segment *const *segments,
                                  size_t count, size_t total)
{
    size_t longest = total / FEWEST_STRETCHES < LONGEST_STRETCH ? total / FEWEST_STRETCHES + 1
                                                                : LONGEST_STRETCH,
           room = (longest + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    for (size_t s = 0; s < count; s++)
        for (size_t first = 0, left; first < segments[s]->count; first += longest) {
            left = segments[s]->count - first;
            *ARENA_PUSH(contest->arena, contest->stretches, contest->stretch_count) =
                (struct stretch){segments[s], first, left < longest ? left : longest, NULL};
        }
    uint8_t *grades = memory_zeroed(contest->stretch_count + 1, room);
    for (size_t i = 0; i < contest->stretch_count; i++)
        contest->stretches[i].grades = grades + i * room;
    return grades;
}

static void hold_contest(struct contest *contest, struct pool *pool,
                         struct segment *const *segments, size_t count)
{
    size_t total = 0, top = contest->scan->query->top;
    for (size_t s = 0; s < count; s++)
        total += segments[s]->count;
    uint8_t *grades = lay_out_stretches(contest, segments, count, total);
    contest->best = ARENA_ARRAY(contest->arena, struct placing, top < total ? top : total);
    if (total >= PARTS_FOR_THREADS)
        pool_run(pool, find_bounds, contest);
    else
        find_bounds(contest);
    plan_waves(contest);
    contest->next = 0;
    pool_run(pool, find_matches, contest);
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
