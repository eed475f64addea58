#include "common/base/memory.h"
#include "worker/shard/state.h"

#include <stdlib.h>
#include <string.h>

// Merging past this size would hold up the following of the log for too long.
enum { LARGEST_MERGE = 128 << 20 };

struct holdings *holdings_new(unsigned threads)
{
    struct holdings *holdings = NEW(struct holdings);
    holdings->pool = pool_new(threads);
    holdings->kernels = kernels_find(NULL);
    pthread_mutex_init(&holdings->lock, NULL);
    return holdings;
}

void holdings_destroy(struct holdings *holdings)
{
    holdings_splice(holdings, 0, holdings->count, NULL);
    pool_destroy(holdings->pool);
    pthread_mutex_destroy(&holdings->lock);
    free(holdings->segments);
    free(holdings);
}

static void tally(struct holdings_size *size, const struct segment *segment, int64_t sign)
{
    size->bytes += (uint64_t)sign * (segment->block.size + segment->count * sizeof(uint64_t));
    size->parts += (uint64_t)sign * segment->held;
    size->faces += (uint64_t)sign * segment->faces;
}

void holdings_splice(struct holdings *holdings, size_t first, size_t count, struct segment *segment)
{
    struct holdings_size size = holdings->size;
    for (size_t i = first; i < first + count; i++)
        tally(&size, holdings->segments[i], -1);
    if (segment)
        tally(&size, segment, 1);
    size_t added = segment != NULL;
    pthread_mutex_lock(&holdings->lock);
    for (size_t i = first; i < first + count; i++)
        segment_release(holdings->segments[i]);
    holdings->segments = memory_resize(holdings->segments, holdings->count + 1, sizeof segment);
    memmove(&holdings->segments[first + added], &holdings->segments[first + count],
            (holdings->count - first - count) * sizeof segment);
    if (segment)
        holdings->segments[first] = segment;
    holdings->count += added - count;
    holdings->size = size;
    pthread_mutex_unlock(&holdings->lock);
}

// Copies segments into one, without the parts that no scan can see any more.
static void rewrite(struct holdings *holdings, size_t first, size_t count, struct shards dropped)
{
    struct segment_draft draft = {0};
    for (size_t s = first; s < first + count; s++) {
        const struct segment *segment = holdings->segments[s];
        for (size_t i = 0; i < segment->count; i++)
            if (segment_went(segment, i) > holdings->expired &&
                !shards_has(&dropped, segment->slots[i].shard))
                segment_draft_copy(&draft, segment, i);
    }
    holdings_splice(holdings, first, count, segment_new(&draft));
}

static void retire(struct holdings *holdings, const struct change *change)
{
    for (size_t s = 0; s < holdings->count; s++) {
        struct segment *segment = holdings->segments[s];
        long index = segment_find(segment, change->name, change->sequence);
        if (index < 0)
            continue;
        segment_retire(segment, (size_t)index, change->sequence);
        pthread_mutex_lock(&holdings->lock);
        holdings->size.parts--;
        holdings->size.faces -= segment->slots[index].faces;
        pthread_mutex_unlock(&holdings->lock);
    }
}

enum status holdings_apply(struct holdings *holdings, const struct change *changes, size_t count,
                           struct error *error)
{
    struct segment_draft draft = {0};
    for (size_t i = 0; i < count; i++)
        if (!changes[i].name || (changes[i].record.size &&
                                 segment_draft_add(&draft, &changes[i], error) != STATUS_OK)) {
            segment_draft_clear(&draft);
            return FAIL(error, STATUS_INVALID, "the change at sequence %llu is malformed",
                        (unsigned long long)changes[i].sequence);
        }
    holdings_splice(holdings, holdings->count, 0, segment_new(&draft));
    for (size_t i = 0; i < count; i++)
        retire(holdings, &changes[i]);
    // Each segment is at least twice the next, so a part is copied O(log n) times in all.
    while (holdings->count >= 2) {
        size_t older = holdings->segments[holdings->count - 2]->block.size,
               newer = holdings->segments[holdings->count - 1]->block.size;
        if (older >= 2 * newer || older + newer > LARGEST_MERGE)
            break;
        rewrite(holdings, holdings->count - 2, 2, (struct shards){0});
    }
    return STATUS_OK;
}

void holdings_drop(struct holdings *holdings, struct shards shards)
{
    for (size_t s = shards_count(shards) ? holdings->count : 0; s-- > 0;)
        for (size_t i = 0; i < holdings->segments[s]->count; i++)
            if (shards_has(&shards, holdings->segments[s]->slots[i].shard)) {
                rewrite(holdings, s, 1, shards);
                break;
            }
    // The log may be followed afresh from its start.
    if (holdings->count == 0)
        holdings->expired = 0;
}

void holdings_expire(struct holdings *holdings, uint64_t sequence)
{
    holdings->expired = sequence;
}

struct holdings_size holdings_size(struct holdings *holdings)
{
    pthread_mutex_lock(&holdings->lock);
    struct holdings_size size = holdings->size;
    pthread_mutex_unlock(&holdings->lock);
    return size;
}

void holdings_trust_files(struct holdings *holdings)
{
    holdings->trusts_files = true;
}

enum status holdings_use_kernel(struct holdings *holdings, const char *name, struct error *error)
{
    if (!kernels_find(name))
        return FAIL(error, STATUS_USAGE, "this processor has no kernel '%s'; its widest is %s",
                    name, kernels_find(NULL)->name);
    holdings->kernels = kernels_find(name);
    return STATUS_OK;
}

const char *holdings_kernel(const struct holdings *holdings)
{
    return holdings->kernels->name;
}
