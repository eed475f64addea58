#include "worker/shard/grades.h"

#include "common/base/memory.h"

enum { FIRST_WAVE = 32, WAVE_GROWTH = 3 };
// Threads take a stretch at a time. A small library has short ones, so that all threads get some.
enum { FEWEST_STRETCHES = 128, PARTS_FOR_THREADS = 4096 };
// Grades are looked through a row at a time.
enum { ROW = 32 };

struct grader {
    const struct scan *scan;
    const struct search_method *method;
    const void *prepared;
    struct arena *arena;
    struct stretch *stretches; // of parts, and then of bundles
    size_t stretch_count;
    size_t first_in_waves; // the first of bundles, where those are used
    atomic_size_t next;
    pthread_mutex_t lock; // for the rest
    size_t with_grade[TOP_GRADE + 1];
    struct grading *grading;
};

static uint8_t grade_of(float bound)
{
    return (uint8_t)((bound < 1 ? bound : 1) * (TOP_GRADE - 1) + 1);
}

static inline uint8_t grade_sketch(const struct grader *grader, struct bytes sketch)
{
    enum { READ_AHEAD = 4096 };
    // The processor does not read ahead across pages by itself.
#pragma GCC unroll 4
    for (size_t line = 0; line < 4; line++)
        __builtin_prefetch(sketch.data + READ_AHEAD + line * CACHE_LINE);
    return grade_of(grader->method->bound(grader->prepared, sketch));
}

// Gives how many of them are in the library that is searched.
static size_t grade_parts(const struct grader *grader, struct stretch stretch)
{
    const struct scan scan = *grader->scan;
    size_t searched = 0;
    for (size_t i = 0, index = stretch.first; i < stretch.count; i++, index++) {
        const struct slot *slot = &stretch.segment->slots[index];
        bool present = shards_has(&scan.shards, slot->shard) && slot->came <= scan.sequence &&
                       segment_went(stretch.segment, index) > scan.sequence;
        searched += present;
        stretch.grades[i] = present && slot->came > scan.since ? TOP_GRADE : 0;
    }
    for (size_t i = 0; grader->prepared && !grader->method->bundle && i < stretch.count; i++)
        if (stretch.grades[i])
            stretch.grades[i] = grade_sketch(
                grader, segment_part(stretch.segment, scan.query->kind, stretch.first + i).sketch);
    return searched;
}

static void grade_bundles(const struct grader *grader, struct stretch stretch)
{
    for (size_t i = 0; i < stretch.count; i++)
        stretch.grades[i] = grade_sketch(
            grader,
            segment_bundle(stretch.segment, grader->scan->query->kind, stretch.first + i).sketch);
}

static void find_bounds(void *context)
{
    struct grader *grader = context;
    size_t with_grade[TOP_GRADE + 1] = {0}, searched = 0;
    for (size_t next; (next = grader->next++) < grader->stretch_count;) {
        struct stretch stretch = grader->stretches[next];
        if (stretch.part_grades)
            grade_bundles(grader, stretch);
        else
            searched += grade_parts(grader, stretch);
        for (size_t i = 0; next >= grader->first_in_waves && i < stretch.count; i++)
            with_grade[stretch.grades[i]]++;
    }
    pthread_mutex_lock(&grader->lock);
    grader->grading->searched += searched;
    for (size_t grade = 0; grade <= TOP_GRADE; grade++)
        grader->with_grade[grade] += with_grade[grade];
    pthread_mutex_unlock(&grader->lock);
}

// Each wave has some times as many in it as the one before.
static void plan_waves(struct grader *grader)
{
    size_t wanted = FIRST_WAVE + grader->scan->query->top, size = 0;
    for (uint8_t grade = TOP_GRADE, highest = grade; grade; grade--) {
        size += grader->with_grade[grade];
        if (size >= wanted || (grade == 1 && size)) {
            grader->grading->waves[grader->grading->wave_count++] = (struct wave){grade, highest};
            highest = grade - 1;
            wanted *= WAVE_GROWTH;
            size = 0;
        }
    }
}

size_t wave_gather(struct wave wave, const struct stretch *stretch, uint16_t *places)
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

static size_t whole_rows(size_t count)
{
    return (count + ROW - 1) / ROW * ROW;
}

// Cuts one into several. Gives the grades that follow its own, which end in zeros to a whole row.
static uint8_t *add_stretches(struct grader *grader, struct stretch all, size_t longest)
{
    for (size_t first = 0; first < all.count; first += longest)
        *ARENA_PUSH(grader->arena, grader->stretches, grader->stretch_count) = (struct stretch){
            all.segment, first, all.count - first < longest ? all.count - first : longest,
            all.grades + first, all.part_grades};
    return all.grades + whole_rows(all.count);
}

struct grading grades_find(struct arena *arena, const struct scan *scan, const void *prepared,
                           struct pool *pool, struct segment *const *segments, size_t count)
{
    struct grading grading = {0};
    struct grader grader = {.scan = scan,
                            .method = method_for(scan->query->kind),
                            .prepared = prepared,
                            .arena = arena,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .grading = &grading};
    const struct query *query = scan->query;
    size_t total = 0;
    for (size_t s = 0; s < count; s++)
        total +=
            whole_rows(segments[s]->count) + whole_rows(segments[s]->bundles[query->kind].count);
    size_t longest = total / FEWEST_STRETCHES < LONGEST_STRETCH
                         ? whole_rows(total / FEWEST_STRETCHES + 1)
                         : LONGEST_STRETCH;
    uint8_t *next = grading.grades = memory_zeroed(total + 1, 1), *of_parts = next;
    for (size_t s = 0; s < count; s++)
        next = add_stretches(
            &grader, (struct stretch){segments[s], 0, segments[s]->count, next, NULL}, longest);
    // The few parts that are newer than a cached answer are simply scored.
    if (prepared && grader.method->bundle && !scan->since) {
        grader.first_in_waves = grader.stretch_count;
        for (size_t s = 0; s < count; of_parts += whole_rows(segments[s++]->count))
            next = add_stretches(&grader,
                                 (struct stretch){segments[s], 0,
                                                  segments[s]->bundles[query->kind].count, next,
                                                  of_parts},
                                 longest);
    }
    if (total >= PARTS_FOR_THREADS)
        pool_run(pool, find_bounds, &grader);
    else
        find_bounds(&grader);
    plan_waves(&grader);
    grading.stretch_count = grader.stretch_count - grader.first_in_waves;
    grading.stretches = grading.stretch_count ? grader.stretches + grader.first_in_waves : NULL;
    return grading;
}
