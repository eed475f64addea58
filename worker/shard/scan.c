// The top k: a cheap bound for every part, or bundle of parts, then matches in waves of falling
// bounds until none left can enter. Within a wave they are taken as they lie in memory.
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
// Grades are looked through a row at a time.
enum { ROW = 32, CACHE_LINE = 64 };

struct entrant {
    const struct segment *segment;
    size_t index;
};

// Some parts or some bundles of one segment, with their grades.
struct stretch {
    const struct segment *segment;
    size_t first, count;
    uint8_t *grades;
    uint8_t *part_grades; // only with bundles: all the segment's, each 0 once it has been tried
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
    struct stretch *stretches; // of parts, and then of bundles
    size_t stretch_count;
    size_t first_in_waves; // the first of bundles, where those are used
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

static inline uint8_t grade_sketch(const struct contest *contest, struct bytes sketch)
{
    enum { READ_AHEAD = 4096 };
    // The processor does not read ahead across pages by itself.
#pragma GCC unroll 4
    for (size_t line = 0; line < 4; line++)
        __builtin_prefetch(sketch.data + READ_AHEAD + line * CACHE_LINE);
    return grade_of(contest->method->bound(contest->prepared, sketch));
}

// Gives how many of them are in the library that is searched.
static size_t grade_parts(const struct contest *contest, struct stretch stretch)
{
    const struct scan scan = *contest->scan;
    size_t searched = 0;
    for (size_t i = 0, index = stretch.first; i < stretch.count; i++, index++) {
        const struct slot *slot = &stretch.segment->slots[index];
        bool present = shards_has(&scan.shards, slot->shard) && slot->came <= scan.sequence &&
                       segment_went(stretch.segment, index) > scan.sequence;
        searched += present;
        stretch.grades[i] = present && slot->came > scan.since ? TOP_GRADE : 0;
    }
    for (size_t i = 0; contest->prunes && !contest->method->bundle && i < stretch.count; i++)
        if (stretch.grades[i])
            stretch.grades[i] = grade_sketch(
                contest, segment_part(stretch.segment, scan.query->kind, stretch.first + i).sketch);
    return searched;
}

static void grade_bundles(const struct contest *contest, struct stretch stretch)
{
    for (size_t i = 0; i < stretch.count; i++)
        stretch.grades[i] = grade_sketch(
            contest,
            segment_bundle(stretch.segment, contest->scan->query->kind, stretch.first + i).sketch);
}

static void find_bounds(void *context)
{
    struct contest *contest = context;
    size_t with_grade[TOP_GRADE + 1] = {0}, searched = 0;
    for (size_t next; (next = contest->next++) < contest->stretch_count;) {
        struct stretch stretch = contest->stretches[next];
        if (stretch.part_grades)
            grade_bundles(contest, stretch);
        else
            searched += grade_parts(contest, stretch);
        for (size_t i = 0; next >= contest->first_in_waves && i < stretch.count; i++)
            with_grade[stretch.grades[i]]++;
    }
    pthread_mutex_lock(&contest->lock);
    contest->ranking->searched += searched;
    for (size_t grade = 0; grade <= TOP_GRADE; grade++)
        contest->with_grade[grade] += with_grade[grade];
    pthread_mutex_unlock(&contest->lock);
}

// Each wave has some times as many in it as the one before.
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

// Lists the places in a stretch that are in the wave, and gives their number.
static size_t gather(struct wave wave, const struct stretch *stretch, uint16_t *places)
{
    const uint8_t lowest = wave.lowest, span = wave.highest - lowest;
    size_t count = 0;
    for (size_t first = 0; first < stretch->count; first += ROW) {
        const uint8_t *grades = stretch->grades + first;
        uint8_t nearest = UINT8_MAX;
        // Most rows have none, which a few vector instructions tell.
        for (size_t i = 0; i < ROW; i++)
            nearest = (uint8_t)(grades[i] - lowest) < nearest ? grades[i] - lowest : nearest;
        for (size_t i = 0; nearest <= span && i < ROW; i++) {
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

static void try_entrant(struct contest *contest, const struct entrant *entrant, void *scorer)
{
    double floor = contest->prunes ? contest->floor : 0;
    // Once the top is full of exact copies, only a name can get a part in.
    if ((floor >= 1 && !offer(contest, entrant, 1, NULL)) ||
        (contest->filter && !is_admitted(contest->filter, entrant)))
        return;
    double score = contest->method->score(
        scorer, segment_part(entrant->segment, contest->scan->query->kind, entrant->index), floor);
    if (contest->tallies) {
        pthread_mutex_lock(&contest->lock);
        contest->tallies[entrant->segment->slots[entrant->index].shard]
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
    size_t count = gather(wave, stretch, places), fetched = 0;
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
    size_t count = contest->stretch_count - contest->first_in_waves;
    for (size_t next; (next = contest->next++) < contest->wave_count * count;) {
        struct wave wave = contest->waves[next / count];
        if (!could_place(contest, wave.highest) || is_cancelled(contest->scan))
            break;
        while (!could_place(contest, wave.lowest) && wave.lowest < wave.highest)
            wave.lowest++;
        try_stretch(contest, wave, &contest->stretches[contest->first_in_waves + next % count],
                    scorer);
    }
    contest->method->end(scorer);
}

static size_t whole_rows(size_t count)
{
    return (count + ROW - 1) / ROW * ROW;
}

// Cuts one into several. Gives the grades that follow its own, which end in zeros to a whole row.
static uint8_t *add_stretches(struct contest *contest, struct stretch all, size_t longest)
{
    for (size_t first = 0; first < all.count; first += longest)
        *ARENA_PUSH(contest->arena, contest->stretches, contest->stretch_count) = (struct stretch){
            all.segment, first, all.count - first < longest ? all.count - first : longest,
            all.grades + first, all.part_grades};
    return all.grades + whole_rows(all.count);
}

static void hold_contest(struct contest *contest, struct pool *pool,
                         struct segment *const *segments, size_t count)
{
    const struct query *query = contest->scan->query;
    size_t total = 0;
    for (size_t s = 0; s < count; s++)
        total +=
            whole_rows(segments[s]->count) + whole_rows(segments[s]->bundles[query->kind].count);
    size_t longest = total / FEWEST_STRETCHES < LONGEST_STRETCH
                         ? whole_rows(total / FEWEST_STRETCHES + 1)
                         : LONGEST_STRETCH;
    uint8_t *grades = memory_zeroed(total + 1, 1), *next = grades, *of_parts = grades;
    for (size_t s = 0; s < count; s++)
        next = add_stretches(
            contest, (struct stretch){segments[s], 0, segments[s]->count, next, NULL}, longest);
    // The few parts that are newer than a cached answer are simply scored.
    if (contest->prunes && contest->method->bundle && !contest->scan->since) {
        contest->first_in_waves = contest->stretch_count;
        for (size_t s = 0; s < count; of_parts += whole_rows(segments[s++]->count))
            next = add_stretches(contest,
                                 (struct stretch){segments[s], 0,
                                                  segments[s]->bundles[query->kind].count, next,
                                                  of_parts},
                                 longest);
    }
    contest->best =
        ARENA_ARRAY(contest->arena, struct placing, query->top < total ? query->top : total);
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
