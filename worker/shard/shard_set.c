// Applies changes to a shard set, in the way of a log-structured merge tree. Each batch of new
// parts becomes a segment, which is never rewritten in place. A part that is removed or replaced is
// only marked with the sequence of that change. Small segments are merged into larger ones, and
// only then are the marked parts that no scan can see any more left out.
#include "common/base/memory.h"
#include "worker/shard/segment_builder.h"
#include "worker/shard/state.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// Segments are merged until each is this many times as large as the next. So there are few of them
// to search, and yet a part is copied only O(log n) times in all.
enum { MERGE_RATIO = 2 };

// In bytes. To merge past this size would hold up the following of the log for too long.
enum { LARGEST_MERGE = 128 << 20 };

struct shard_set *shard_set_new(unsigned threads)
{
    struct shard_set *shard_set = NEW(struct shard_set);
    shard_set->team = fork_join_new(threads);
    shard_set->kernels = kernels_find(NULL);
    pthread_mutex_init(&shard_set->lock, NULL);
    return shard_set;
}

void shard_set_destroy(struct shard_set *shard_set)
{
    shard_set_splice(shard_set, 0, shard_set->segment_count, NULL);
    fork_join_destroy(shard_set->team);
    pthread_mutex_destroy(&shard_set->lock);
    arena_clear(&shard_set->arena);
    free(shard_set->segments);
    free(shard_set);
}

static void add_size(struct shard_set_size *size, const struct segment *segment)
{
    size->parts += segment->live_parts;
    size->faces += segment->live_faces;
    size->bytes += segment_memory(segment);
}

static void subtract_size(struct shard_set_size *size, const struct segment *segment)
{
    size->parts -= segment->live_parts;
    size->faces -= segment->live_faces;
    size->bytes -= segment_memory(segment);
}

void shard_set_splice(struct shard_set *shard_set, size_t first, size_t count,
                      struct segment *segment)
{
    assert(first + count <= shard_set->segment_count);
    const size_t added = segment ? 1 : 0;
    const size_t following = shard_set->segment_count - first - count;

    pthread_mutex_lock(&shard_set->lock);
    for (size_t i = first; i < first + count; i++) {
        subtract_size(&shard_set->size, shard_set->segments[i]);
        segment_release(shard_set->segments[i]);
    }

    struct segment **segments =
        memory_resize(shard_set->segments, shard_set->segment_count + 1, sizeof *segments);
    memmove(&segments[first + added], &segments[first + count], following * sizeof *segments);
    if (segment) {
        segments[first] = segment;
        add_size(&shard_set->size, segment);
    }
    shard_set->segments = segments;
    shard_set->segment_count = first + added + following;
    pthread_mutex_unlock(&shard_set->lock);
}

struct segment_list shard_set_retain_segments(struct shard_set *shard_set, struct arena *arena)
{
    pthread_mutex_lock(&shard_set->lock);
    struct segment_list segments = {
        .items = ARENA_ARRAY(arena, struct segment *, shard_set->segment_count),
        .count = shard_set->segment_count,
    };
    for (size_t s = 0; s < segments.count; s++) {
        segments.items[s] = shard_set->segments[s];
        segment_retain(segments.items[s]);
    }
    pthread_mutex_unlock(&shard_set->lock);
    return segments;
}

void segment_list_release(struct segment_list segments)
{
    for (size_t s = 0; s < segments.count; s++)
        segment_release(segments.items[s]);
}

// Copies some segments into one that takes their place. It leaves out the parts that no scan can
// see any more, and those of the dropped shards.
static void rewrite_segments(struct shard_set *shard_set, size_t first, size_t count,
                             struct shards dropped)
{
    struct segment_builder builder = {0};
    for (size_t s = first; s < first + count; s++) {
        const struct segment *segment = shard_set->segments[s];
        for (size_t i = 0; i < segment->part_count; i++) {
            bool has_expired = segment_removed_at(segment, i) <= shard_set->expired;
            if (!has_expired && !shards_has(&dropped, segment->headers[i].shard))
                segment_builder_copy(&builder, segment, i);
        }
    }
    shard_set_splice(shard_set, first, count, segment_builder_finish(&builder));
}

// Gives false where the change is malformed. A change with no record only removes a part.
static bool add_change(struct segment_builder *builder, const struct change *change,
                       struct error *error)
{
    if (!change->name)
        return false;
    if (change->record.size == 0)
        return true;
    return segment_builder_add(builder, change, error) == STATUS_OK;
}

// Appends a segment that has the new parts, if there are any.
static enum status add_parts(struct shard_set *shard_set, const struct change *changes,
                             size_t count, struct error *error)
{
    struct segment_builder builder = {0};
    for (size_t i = 0; i < count; i++) {
        if (!add_change(&builder, &changes[i], error)) {
            segment_builder_clear(&builder);
            return FAIL(error, STATUS_INVALID, "the change at sequence %llu is malformed",
                        (unsigned long long)changes[i].sequence);
        }
    }
    shard_set_splice(shard_set, shard_set->segment_count, 0, segment_builder_finish(&builder));
    return STATUS_OK;
}

// Marks the part that had this name before the change, if there was one, as removed by it.
static void remove_older_part(struct shard_set *shard_set, const struct change *change)
{
    for (size_t s = 0; s < shard_set->segment_count; s++) {
        struct segment *segment = shard_set->segments[s];
        size_t index;
        if (!segment_find(segment, change->name, change->sequence, &index))
            continue;

        segment_remove(segment, index, change->sequence);
        pthread_mutex_lock(&shard_set->lock);
        shard_set->size.parts--;
        shard_set->size.faces -= segment->headers[index].face_count;
        pthread_mutex_unlock(&shard_set->lock);
    }
}

static void merge_newest_segments(struct shard_set *shard_set)
{
    const struct shards none = {0};
    while (shard_set->segment_count >= 2) {
        size_t first = shard_set->segment_count - 2;
        size_t older = shard_set->segments[first]->size;
        size_t newer = shard_set->segments[first + 1]->size;
        if (older >= MERGE_RATIO * newer || older + newer > LARGEST_MERGE)
            return;
        rewrite_segments(shard_set, first, 2, none);
    }
}

// The new parts go in first, so that a later change of the same batch can remove them again.
enum status shard_set_apply(struct shard_set *shard_set, const struct change *changes, size_t count,
                            struct error *error)
{
    TRY(add_parts(shard_set, changes, count, error));
    for (size_t i = 0; i < count; i++)
        remove_older_part(shard_set, &changes[i]);
    merge_newest_segments(shard_set);
    return STATUS_OK;
}

static bool has_part_of(const struct segment *segment, struct shards shards)
{
    for (size_t i = 0; i < segment->part_count; i++) {
        if (shards_has(&shards, segment->headers[i].shard))
            return true;
    }
    return false;
}

void shard_set_drop(struct shard_set *shard_set, struct shards shards)
{
    if (shards_count(shards) > 0) {
        // It goes backwards, because a segment that is left empty is taken out of the list.
        for (size_t end = shard_set->segment_count; end > 0; end--) {
            if (has_part_of(shard_set->segments[end - 1], shards))
                rewrite_segments(shard_set, end - 1, 1, shards);
        }
    }

    // With nothing left, the log may be followed afresh from its start.
    if (shard_set->segment_count == 0)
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
    const struct kernels *kernels = kernels_find(name);
    if (!kernels)
        return FAIL(error, STATUS_USAGE, "this processor has no kernel '%s'; its widest is %s",
                    name, kernels_find(NULL)->name);
    shard_set->kernels = kernels;
    return STATUS_OK;
}

const char *shard_set_kernel(const struct shard_set *shard_set)
{
    return shard_set->kernels->name;
}
