// The block holds the parts, their slots, their keys by hash, and last their count.
#include "worker/shard/segment.h"

#include "common/base/file.h"
#include "common/base/memory.h"
#include "common/model/shards.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct name_key {
    uint64_t hash, index;
};

static void add_slot(struct segment_draft *draft, uint64_t came, uint64_t went, size_t start,
                     unsigned shard)
{
    struct slot slot = {came, start, (uint32_t)(draft->parts.size - start), shard};
    buffer_append(&draft->slots, &slot, sizeof slot);
    buffer_append(&draft->went, &went, sizeof went);
}

static void add_string(struct buffer *out, const char *text)
{
    buffer_append(out, text, strlen(text) + 1);
}

enum status segment_draft_add(struct segment_draft *draft, const struct change *change,
                              struct error *error)
{
    struct arena arena = {0};
    struct part part;
    enum status status = part_unpack(&arena, change->record, &part, error);
    if (status == STATUS_OK) {
        size_t start = draft->parts.size;
        graph_build(&part, &draft->parts);
        add_string(&draft->parts, change->name);
        for (size_t i = 0; i < change->metadata_count; i++)
            if (change->metadata[i].key[0]) {
                add_string(&draft->parts, change->metadata[i].key);
                add_string(&draft->parts, change->metadata[i].value);
            }
        buffer_append(&draft->parts, &(uint64_t){0}, 8 - draft->parts.size % 8);
        add_slot(draft, change->sequence, STILL_HELD, start, shard_of(change->name));
    }
    arena_clear(&arena);
    return status;
}

void segment_draft_copy(struct segment_draft *draft, const struct segment *from, size_t index)
{
    size_t start = draft->parts.size;
    buffer_append(&draft->parts, segment_graph(from, index), from->slots[index].size);
    add_slot(draft, from->slots[index].came, from->went[index], start, from->slots[index].shard);
}

void segment_draft_clear(struct segment_draft *draft)
{
    buffer_clear(&draft->slots);
    buffer_clear(&draft->parts);
    buffer_clear(&draft->went);
}

static struct segment *wrap(struct bytes block, struct digest id)
{
    struct segment *segment = NEW(struct segment);
    const uint64_t *count = (const uint64_t *)(block.data + block.size) - 1;
    *segment = (struct segment){.references = 1, .id = id, .block = block, .count = *count};
    segment->keys = (const struct name_key *)count - *count;
    segment->slots = (const struct slot *)segment->keys - *count;
    segment->went = memory_resize(NULL, *count, sizeof *segment->went);
    for (size_t i = 0; i < *count; i++)
        atomic_init(&segment->went[i], STILL_HELD);
    return segment;
}

static int by_hash(const void *a, const void *b)
{
    uint64_t first = ((const struct name_key *)a)->hash,
             second = ((const struct name_key *)b)->hash;
    return (first > second) - (first < second);
}

struct segment *segment_new(struct segment_draft *draft)
{
    uint64_t count = draft->slots.size / sizeof(struct slot);
    if (count == 0)
        return NULL;
    struct buffer *block = &draft->parts;
    buffer_append(block, draft->slots.data, draft->slots.size);
    struct name_key *keys = buffer_extend(block, count * sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        const struct graph *graph =
            (const struct graph *)(block->data +
                                   ((const struct slot *)draft->slots.data)[i].offset);
        const char *name = (const char *)graph + graph->size;
        keys[i] = (struct name_key){quick_hash(name, strlen(name), 0), i};
    }
    qsort(keys, count, sizeof *keys, by_hash);
    buffer_append(block, &count, sizeof count);
    struct segment *segment = wrap(
        (struct bytes){memory_resize(block->data, block->size, 1), block->size}, digest_random());
    *block = (struct buffer){0};
    for (size_t i = 0; i < count; i++)
        atomic_init(&segment->went[i], ((const uint64_t *)draft->went.data)[i]);
    segment_draft_clear(draft);
    return segment;
}

enum status segment_map(const char *path, struct digest id, uint64_t checksum,
                        struct segment **segment, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, STATUS_INVALID, "%s is missing", path);
    size_t size = (size_t)lseek(file, 0, SEEK_END);
    void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0);
    close(file);
    if (data == MAP_FAILED || quick_hash(data, size, 0) != checksum) {
        if (data != MAP_FAILED)
            munmap(data, size);
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);
    }
    *segment = wrap((struct bytes){data, size}, id);
    (*segment)->mapped = true;
    return STATUS_OK;
}

void segment_release(struct segment *segment)
{
    if (--segment->references)
        return;
    if (segment->mapped)
        munmap((void *)segment->block.data, segment->block.size);
    else
        free((void *)segment->block.data);
    free((void *)segment->went);
    free(segment);
}

long segment_find(const struct segment *segment, const char *name, uint64_t before)
{
    struct name_key wanted = {quick_hash(name, strlen(name), 0), 0};
    const struct name_key *key =
        bsearch(&wanted, segment->keys, segment->count, sizeof wanted, by_hash);
    while (key && key > segment->keys && key[-1].hash == wanted.hash)
        key--;
    for (; key && key < segment->keys + segment->count && key->hash == wanted.hash; key++)
        if (segment->went[key->index] == STILL_HELD && segment->slots[key->index].came < before &&
            strcmp(segment_name(segment, key->index), name) == 0)
            return (long)key->index;
    return -1;
}
