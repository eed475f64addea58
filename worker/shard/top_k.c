// The list is a sorted array. Parts come roughly best first, so few of them enter it and have to
// move others down.
#include "worker/shard/top_k.h"

#include <assert.h>
#include <string.h>

void top_k_init(struct top_k *top, struct arena *arena, const struct query *query,
                size_t candidates)
{
    assert(query->top > 0);
    size_t capacity = query->top < candidates ? query->top : candidates;
    *top = (struct top_k){
        .method = method_for(query->kind),
        .wanted = query->top,
        .cutoff = query->min_score,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .arena = arena,
        .hits = ARENA_ARRAY(arena, struct ranked_hit, capacity),
    };
}

static struct hit hit_of(struct candidate candidate, double score)
{
    return (struct hit){.name = segment_name(candidate.segment, candidate.index), .score = score};
}

static bool ranks_before(const struct hit *a, const struct hit *b)
{
    return hit_order(a, b) < 0;
}

static bool is_full(const struct top_k *top)
{
    return top->count == top->wanted;
}

// The lock must be held.
static bool admits(const struct top_k *top, const struct hit *hit)
{
    return !is_full(top) || ranks_before(hit, &top->hits[top->count - 1].hit);
}

// A full list loses its last hit. The lock must be held.
static void insert(struct top_k *top, const struct ranked_hit *ranked)
{
    if (!is_full(top))
        top->count++;

    size_t at = top->count - 1;
    while (at > 0 && ranks_before(&ranked->hit, &top->hits[at - 1].hit)) {
        top->hits[at] = top->hits[at - 1];
        at--;
    }
    top->hits[at] = *ranked;

    if (is_full(top))
        top->cutoff = top->hits[top->count - 1].hit.score;
}

bool top_k_would_admit(struct top_k *top, struct candidate candidate, double score)
{
    struct hit hit = hit_of(candidate, score);
    pthread_mutex_lock(&top->lock);
    bool admitted = admits(top, &hit);
    pthread_mutex_unlock(&top->lock);
    return admitted;
}

void top_k_offer(struct top_k *top, struct candidate candidate, double score, void *scorer)
{
    struct ranked_hit ranked = {.hit = hit_of(candidate, score), .candidate = candidate};
    pthread_mutex_lock(&top->lock);
    if (admits(top, &ranked.hit)) {
        // The explanation is made under the lock, because all threads share the arena.
        if (!top->method->explains_late)
            top->method->explain(scorer, top->arena, &ranked.hit);
        insert(top, &ranked);
    }
    pthread_mutex_unlock(&top->lock);
}

void top_k_explain_late(struct top_k *top, const struct scan *scan, const void *prepared)
{
    if (!top->method->explains_late)
        return;
    void *scorer = top->method->scorer_new(prepared);
    EACH_IN (ranked, top->hits, top->count) {
        if (scan_is_cancelled(scan))
            break;
        struct index_entry entry =
            segment_part(ranked->candidate.segment, scan->query->kind, ranked->candidate.index);
        double score = top->method->score(scorer, entry, ranked->hit.score);
        assert(score > 0);
        top->method->explain(scorer, top->arena, &ranked->hit);
    }
    top->method->scorer_destroy(scorer);
}

void top_k_finish(struct top_k *top, struct ranking *ranking)
{
    struct arena *arena = top->arena;
    EACH_IN (ranked, top->hits, top->count) {
        struct hit hit = ranked->hit;
        hit.name = arena_text(arena, hit.name);
        struct bytes size =
            segment_cell(ranked->candidate.segment, COLUMN_SIZE, ranked->candidate.index);
        memcpy(hit.size, size.data, sizeof hit.size);
        hit.preferred = ranked->candidate.segment->headers[ranked->candidate.index].is_preferred;
        hit.metadata_count = segment_metadata(arena, ranked->candidate.segment,
                                              ranked->candidate.index, &hit.metadata);
        EACH_IN (pair, hit.metadata, hit.metadata_count) {
            pair->key = arena_text(arena, pair->key);
            pair->value = arena_text(arena, pair->value);
        }
        *ARENA_PUSH(arena, ranking->hits, ranking->hit_count) = hit;
    }
    pthread_mutex_destroy(&top->lock);
}
