// The top k: a cheap bound for every part, then matches in order of bound until none left can
// enter.
#include "common/base/memory.h"
#include "worker/shard/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 256, BOUND_BATCH = 1024, MATCH_BATCH = 8, PARTS_FOR_SHARED_BOUNDS = 8192 };

struct entrant {
    const struct graph *graph;
    float bound;
};

struct placing {
    struct hit hit; // first, for hit_order
    const struct graph *graph;
};

struct contest {
    const struct scan *scan;
    const struct pattern *pattern;
    struct entrant *entrants;
    size_t count;
    atomic_size_t next;
    _Atomic double floor;

    pthread_mutex_t lock;
    struct arena *arena;
    struct placing *best; // in order
    size_t best_count;
};

static const char *name_of(const struct graph *graph)
{
    return (const char *)graph + graph->size;
}

static void find_bounds(void *context)
{
    struct contest *contest = context;
    for (size_t first; (first = atomic_fetch_add(&contest->next, BOUND_BATCH)) < contest->count;)
        for (size_t i = first; i < first + BOUND_BATCH && i < contest->count; i++)
            contest->entrants[i].bound =
                pattern_bound(contest->pattern, contest->entrants[i].graph);
}

static size_t bucket_of(const struct entrant *entrant)
{
    return entrant->bound >= 1 ? 0 : (size_t)((1 - entrant->bound) * (BUCKETS - 1));
}

// Roughly is enough: the order decides only how soon the floor rises.
static void sort_by_bound(struct contest *contest)
{
    size_t starts[BUCKETS + 1] = {0};
    struct entrant *sorted = memory_resize(NULL, contest->count, sizeof *sorted);
    for (size_t i = 0; i < contest->count; i++)
        starts[bucket_of(&contest->entrants[i]) + 1]++;
    for (size_t bucket = 1; bucket < BUCKETS; bucket++)
        starts[bucket] += starts[bucket - 1];
    for (size_t i = 0; i < contest->count; i++)
        sorted[starts[bucket_of(&contest->entrants[i])]++] = contest->entrants[i];
    free(contest->entrants);
    contest->entrants = sorted;
}

// With a matcher, enters the part. Gives whether that score would place.
static bool offer(struct contest *contest, const struct graph *graph, double score,
                  const struct matcher *matcher)
{
    size_t top = contest->scan->query->top;
    struct placing placing = {{.name = name_of(graph), .score = score}, graph};
    pthread_mutex_lock(&contest->lock);
    bool places = contest->best_count < top || hit_order(&placing, &contest->best[top - 1]) < 0;
    if (places && matcher) {
        matcher_explain(matcher, contest->arena, &placing.hit);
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

static bool is_cancelled(const struct scan *scan)
{
    return scan->cancelled && *scan->cancelled;
}

static void find_matches(void *context)
{
    struct contest *contest = context;
    const struct query *query = contest->scan->query;
    struct matcher *matcher = matcher_new(contest->pattern);
    for (size_t first; (first = atomic_fetch_add(&contest->next, MATCH_BATCH)) < contest->count;)
        for (size_t i = first; i < first + MATCH_BATCH && i < contest->count; i++) {
            const struct entrant *entrant = &contest->entrants[i];
            double floor = query->exhaustive ? 0 : contest->floor;
            if (is_cancelled(contest->scan) || entrant->bound + 2.0 / BUCKETS < floor)
                contest->next = contest->count;
            // Once the top is full of exact copies, only a name can get a part in.
            else if (entrant->bound >= floor &&
                     (floor < 1 || offer(contest, entrant->graph, 1, NULL))) {
                double score = matcher_score(matcher, entrant->graph, floor);
                if (score > 0 && score >= contest->floor)
                    offer(contest, entrant->graph, score, matcher);
            }
        }
    matcher_destroy(matcher);
}

static uint64_t gather_entrants(struct contest *contest, struct segment *const *segments,
                                size_t count)
{
    const struct scan *scan = contest->scan;
    uint64_t searched = 0;
    size_t most = 0;
    for (size_t s = 0; s < count; s++)
        most += segments[s]->count;
    contest->entrants = memory_resize(NULL, most, sizeof *contest->entrants);
    for (size_t s = 0; s < count; s++)
        for (size_t i = 0; i < segments[s]->count; i++) {
            const struct slot *slot = &segments[s]->slots[i];
            if (!shards_has(&scan->shards, slot->shard) || slot->came > scan->sequence ||
                segments[s]->went[i] <= scan->sequence)
                continue;
            searched++;
            if (slot->came > scan->since)
                contest->entrants[contest->count++] =
                    (struct entrant){segment_graph(segments[s], i), 1};
        }
    return searched;
}

static struct hit copy_hit(struct arena *arena, const struct placing *placing)
{
    struct hit hit = placing->hit;
    for (const char *key = strchr(hit.name, '\0') + 1; *key;) {
        const char *value = strchr(key, '\0') + 1;
        *ARENA_PUSH(arena, hit.metadata, hit.metadata_count) =
            (struct pair){arena_text(arena, key), arena_text(arena, value)};
        key = strchr(value, '\0') + 1;
    }
    hit.name = arena_text(arena, hit.name);
    return hit;
}

enum status holdings_scan(struct holdings *holdings, const struct scan *scan, struct arena *arena,
                          struct ranking *ranking, struct error *error)
{
    struct contest contest = {.scan = scan,
                              .floor = scan->query->min_score,
                              .arena = arena,
                              .lock = PTHREAD_MUTEX_INITIALIZER};
    if (scan->query->top == 0)
        return FAIL(error, STATUS_INVALID, "top must be 1 or more");
    TRY(pattern_new(arena, scan->query, holdings->kernels, &contest.pattern, error));

    pthread_mutex_lock(&holdings->lock);
    size_t count = holdings->count;
    struct segment **segments = arena_copy(arena, holdings->segments, count * sizeof *segments);
    for (size_t s = 0; s < count; s++)
        segments[s]->references++;
    pthread_mutex_unlock(&holdings->lock);

    *ranking = (struct ranking){.searched = gather_entrants(&contest, segments, count)};
    contest.best = ARENA_ARRAY(arena, struct placing,
                               scan->query->top < contest.count ? scan->query->top : contest.count);
    if (!scan->query->exhaustive) {
        if (contest.count >= PARTS_FOR_SHARED_BOUNDS)
            pool_run(holdings->pool, find_bounds, &contest);
        find_bounds(&contest);
        sort_by_bound(&contest);
    }
    contest.next = 0;
    pool_run(holdings->pool, find_matches, &contest);
    for (size_t i = 0; i < contest.best_count; i++)
        *ARENA_PUSH(arena, ranking->hits, ranking->hit_count) = copy_hit(arena, &contest.best[i]);

    free(contest.entrants);
    for (size_t s = 0; s < count; s++)
        segment_release(segments[s]);
    return is_cancelled(scan) ? FAIL(error, STATUS_TIMEOUT, "the search was cancelled") : STATUS_OK;
}
