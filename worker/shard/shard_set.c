#include "common/base/memory.h"
#include "worker/shard/state.h"

#include <stdlib.h>
#include <string.h>

// Merging past this size would hold up the following of the log for too long.
enum { LARGEST_MERGE = 128 << 20 };

struct shard_set *shard_set_new(unsigned threads)
{
    struct shard_set *shard_set = NEW(struct shard_set);
    shard_set->pool = pool_new(threads);
    shard_set->kernels = kernels_find(NULL);
    pthread_mutex_init(&shard_set->lock, NULL);
    return shard_set;
}

void shard_set_destroy(struct shard_set *shard_set)
{
    shard_set_splice(shard_set, 0, shard_set->count, NULL);
    pool_destroy(shard_set->pool);
    pthread_mutex_destroy(&shard_set->lock);
    free(shard_set->segments);
    free(shard_set);
}

static void tally(struct shard_set_size *size, const struct segment *segment, int64_t sign)
{
    size->bytes += (uint64_t)sign * (segment->block.size + segment->count * sizeof(uint64_t));
    size->parts += (uint64_t)sign * segment->held;
    size->faces += (uint64_t)sign * segment->faces;
}

void shard_set_splice(struct shard_set *shard_set, size_t first, size_t count,
                      struct segment *segment)
{
    struct shard_set_size size = shard_set->size;
    for (size_t i = first; i < first + count; i++)
        tally(&size, shard_set->segments[i], -1);
    if (segment)
        tally(&size, segment, 1);
    size_t added = segment != NULL;
    pthread_mutex_lock(&shard_set->lock);
    for (size_t i = first; i < first + count; i++)
        segment_release(shard_set->segments[i]);
    shard_set->segments = memory_resize(shard_set->segments, shard_set->count + 1, sizeof segment);
    memmove(&shard_set->segments[first + added], &shard_set->segments[first + count],
            (shard_set->count - first - count) * sizeof segment);
    if (segment)
        shard_set->segments[first] = segment;
    shard_set->count += added - count;
    shard_set->size = size;
    pthread_mutex_unlock(&shard_set->lock);
}

// Copies segments into one, without the parts that no scan can see any more.
static void rewrite(struct shard_set *shard_set, size_t first, size_t count, struct shards dropped)
{
    struct segment_draft draft = {0};
    for (size_t s = first; s < first + count; s++) {
        const struct segment *segment = shard_set->segments[s];
        for (size_t i = 0; i < segment->count; i++)
            if (segment_went(segment, i) > shard_set->expired &&
                !shards_has(&dropped, segment->slots[i].shard))
                segment_draft_copy(&draft, segment, i);
    }
    shard_set_splice(shard_set, first, count, segment_new(&draft));
}

static void retire(struct shard_set *shard_set, const struct change *change)
{
    for (size_t s = 0; s < shard_set->count; s++) {
        struct segment *segment = shard_set->segments[s];
        long index = segment_find(segment, change->name, change->sequence);
        if (index < 0)
            continue;
        segment_retire(segment, (size_t)index, change->sequence);
        pthread_mutex_lock(&shard_set->lock);
        shard_set->size.parts--;
        shard_set->size.faces -= segment->slots[index].faces;
        pthread_mutex_unlock(&shard_set->lock);
    }
}

enum status shard_set_apply(struct shard_set *shard_set, const struct change *changes, size_t count,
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
    shard_set_splice(shard_set, shard_set->count, 0, segment_new(&draft));
    for (size_t i = 0; i < count; i++)
        retire(shard_set, &changes[i]);
    // Each segment is at least twice the next, so a part is copied O(log n) times in all.
    while (shard_set->count >= 2) {
        size_t older = shard_set->segments[shard_set->count - 2]->block.size,
               newer = shard_set->segments[shard_set->count - 1]->block.size;
        if (older >= 2 * newer || older + newer > LARGEST_MERGE)
            break;
        rewrite(shard_set, shard_set->count - 2, 2, (struct shards){0});
    }
    return STATUS_OK;
}

void shard_set_drop(struct shard_set *shard_set, struct shards shards)
{
    for (size_t s = shards_count(shards) ? shard_set->count : 0; s-- > 0;)
        for (size_t i = 0; i < shard_set->segments[s]->count; i++)
            if (shards_has(&shards, shard_set->segments[s]->slots[i].shard)) {
                rewrite(shard_set, s, 1, shards);
                break;
            }
    // The log may be followed afresh from its start.
    if (shard_set->count == 0)
        shard_set->expired = 0;
}

void shard_set_expire(struct shard_set *shard_set, uint64_t sequence)
{
    shard_set->expired = sequence;
}

struct shard_set_size shard_set_size(struct shard_set *shard_set)
{
    pthread_mutex_lock(&shard_set->lock);
    struct shard_set_size size = shard_set->size;
    pthread_mutex_unlock(&shard_set->lock);
    return size;
}

void shard_set_trust_files(struct shard_set *shard_set)
{
    shard_set->trusts_files = true;
}

enum status shard_set_use_kernel(struct shard_set *shard_set, const char *name, struct error *error)
{
    if (!kernels_find(name))
        return FAIL(error, STATUS_USAGE, "this processor has no kernel '%s'; its widest is %s",
                    name, kernels_find(NULL)->name);
    shard_set->kernels = kernels_find(name);
    return STATUS_OK;
}

const char *shard_set_kernel(const struct shard_set *shard_set)
{
    return shard_set->kernels->name;
}
