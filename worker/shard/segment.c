// The block holds the bundles, each column with its starts, the slots, their keys by hash, and last
// a footer.
#include "worker/shard/segment.h"

#include "common/base/memory.h"
#include "common/codec/pack.h"
#include "common/filter/facts.h"
#include "common/model/shards.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct name_key {
    uint64_t hash, index;
};

struct footer {
    uint64_t count, faces, columns[COLUMN_COUNT], starts[COLUMN_COUNT], slots, keys;
    struct bundles bundles[SEARCH_KIND_COUNT];
};

static void pad(struct buffer *buffer)
{
    buffer_append(buffer, &(uint64_t){0}, -buffer->size % 8);
}

// Ends the part that has just been written to every column.
static void add_slot(struct segment_draft *draft, struct slot slot, uint64_t went)
{
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        pad(&draft->columns[column]);
        if (!draft->slots.size)
            buffer_append(&draft->starts[column], &(uint32_t){0}, sizeof(uint32_t));
        buffer_append(&draft->starts[column],
                      &(uint32_t){(uint32_t)(draft->columns[column].size / 8)}, sizeof(uint32_t));
    }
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
    struct buffer *label = &draft->columns[COLUMN_LABEL];
    enum status status = part_unpack(&arena, change->record, &part, error);
    if (status == STATUS_OK) {
        for (size_t kind = 0; kind < SEARCH_KIND_COUNT; kind++)
            method_for(kind)->index(&part, &draft->columns[2 * kind],
                                    &draft->columns[2 * kind + 1]);
        struct facts facts = facts_of(&arena, &part);
        pack_framed(&draft->columns[COLUMN_FACTS], &facts_schema, &facts);
        add_string(label, change->name);
        EACH_IN (pair, change->metadata, change->metadata_count)
            if (pair->key[0]) {
                add_string(label, pair->key);
                add_string(label, pair->value);
            }
        add_string(label, "");
        add_slot(draft,
                 (struct slot){change->sequence, (uint32_t)part.face_count, shard_of(change->name)},
                 STILL_HELD);
    }
    arena_clear(&arena);
    return status;
}

void segment_draft_copy(struct segment_draft *draft, const struct segment *from, size_t index)
{
    for (size_t column = 0; column < COLUMN_COUNT; column++)
        buffer_append(&draft->columns[column], segment_cell(from, column, index).data,
                      segment_cell(from, column, index).size);
    add_slot(draft, from->slots[index], segment_went(from, index));
}

void segment_draft_clear(struct segment_draft *draft)
{
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        buffer_clear(&draft->columns[column]);
        buffer_clear(&draft->starts[column]);
    }
    buffer_clear(&draft->slots);
    buffer_clear(&draft->went);
}

static struct segment *wrap(struct bytes block, struct digest id)
{
    struct segment *segment = NEW(struct segment);
    const struct footer *footer = (const struct footer *)(block.data + block.size) - 1;
    *segment = (struct segment){.references = 1,
                                .id = id,
                                .block = block,
                                .count = footer->count,
                                .held = footer->count,
                                .faces = footer->faces,
                                .bundles = footer->bundles,
                                .slots = (const struct slot *)(block.data + footer->slots),
                                .keys = (const struct name_key *)(block.data + footer->keys),
                                .gone = memory_zeroed(footer->count, sizeof *segment->gone)};
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        segment->columns[column] = block.data + footer->columns[column];
        segment->starts[column] = (const uint32_t *)(block.data + footer->starts[column]);
    }
    return segment;
}

static int by_hash(const void *a, const void *b)
{
    uint64_t first = ((const struct name_key *)a)->hash,
             second = ((const struct name_key *)b)->hash;
    return (first > second) - (first < second);
}

// Gives where in the block it went.
static uint64_t move_into(struct buffer *block, struct buffer *piece)
{
    size_t start = block->size;
    buffer_append(block, piece->data, piece->size);
    pad(block);
    buffer_clear(piece);
    return start;
}

static struct bytes drafted_cell(const struct segment_draft *draft, size_t column, size_t index)
{
    const uint32_t *start = (const uint32_t *)draft->starts[column].data + index;
    size_t size = 8 * (size_t)(start[1] - start[0]);
    return size ? (struct bytes){draft->columns[column].data + 8 * (size_t)start[0], size}
                : bytes_of_text("");
}

static struct bundles add_bundles(struct buffer *block, const struct segment_draft *draft,
                                  enum search_kind kind, size_t count)
{
    struct bundling made = {0};
    if (method_for(kind)->bundle) {
        struct indexed *parts = NEW_ARRAY(struct indexed, count);
        for (size_t i = 0; i < count; i++)
            parts[i] = (struct indexed){drafted_cell(draft, 2 * (size_t)kind, i),
                                        drafted_cell(draft, 2 * (size_t)kind + 1, i)};
        method_for(kind)->bundle(parts, count, &made);
        free(parts);
    }
    if (!made.count)
        return (struct bundles){0};
    struct bundles bundles = {.count = made.count,
                              .sketch_size = made.sketches.size / made.count,
                              .body_size = made.bodies.size / made.count};
    bundles.sketches = move_into(block, &made.sketches);
    bundles.bodies = move_into(block, &made.bodies);
    return bundles;
}

struct segment *segment_new(struct segment_draft *draft)
{
    struct footer footer = {.count = draft->slots.size / sizeof(struct slot)};
    struct buffer block = {0}, keys = {0};
    if (footer.count == 0)
        return NULL;
    for (size_t i = 0; i < footer.count; i++) {
        const char *name = (const char *)drafted_cell(draft, COLUMN_LABEL, i).data;
        buffer_append(&keys, &(struct name_key){quick_hash(name, strlen(name), 0), i},
                      sizeof(struct name_key));
        footer.faces += ((const struct slot *)draft->slots.data)[i].faces;
    }
    qsort(keys.data, footer.count, sizeof(struct name_key), by_hash);
    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++)
        footer.bundles[kind] = add_bundles(&block, draft, kind, footer.count);
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        footer.columns[column] = move_into(&block, &draft->columns[column]);
        footer.starts[column] = move_into(&block, &draft->starts[column]);
    }
    footer.slots = move_into(&block, &draft->slots);
    footer.keys = move_into(&block, &keys);
    buffer_append(&block, &footer, sizeof footer);
    struct segment *segment =
        wrap((struct bytes){memory_resize(block.data, block.size, 1), block.size}, digest_random());
    for (size_t i = 0; i < footer.count; i++)
        segment_retire(segment, i, ((const uint64_t *)draft->went.data)[i]);
    segment_draft_clear(draft);
    return segment;
}

uint64_t segment_stamp(const char *path)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        return 0;
    const int64_t marks[] = {(int64_t)facts.st_ino, facts.st_size, facts.st_ctim.tv_sec,
                             facts.st_ctim.tv_nsec};
    return quick_hash(marks, sizeof marks, 0) | 1;
}

enum status segment_map(const char *path, struct digest id, uint64_t checksum, uint64_t trusted,
                        struct segment **segment, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, STATUS_INVALID, "%s is missing", path);
    size_t size = (size_t)lseek(file, 0, SEEK_END);
    uint64_t stamp = segment_stamp(path);
    void *data =
        mmap(NULL, size, PROT_READ, MAP_PRIVATE | (stamp == trusted ? 0 : MAP_POPULATE), file, 0);
    close(file);
    if (data == MAP_FAILED || (stamp != trusted && quick_hash(data, size, 0) != checksum)) {
        if (data != MAP_FAILED)
            munmap(data, size);
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);
    }
    *segment = wrap((struct bytes){data, size}, id);
    (*segment)->mapped = true;
    (*segment)->checksum = checksum;
    (*segment)->stamp = stamp;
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
    free((void *)segment->gone);
    free(segment);
}

void segment_retire(struct segment *segment, size_t index, uint64_t sequence)
{
    if (sequence == STILL_HELD || segment_went(segment, index) != STILL_HELD)
        return;
    segment->gone[index] = ~sequence;
    segment->held--;
    segment->faces -= segment->slots[index].faces;
}

size_t segment_metadata(struct arena *arena, const struct segment *segment, size_t index,
                        struct pair **metadata)
{
    size_t count = 0;
    for (const char *key = strchr(segment_name(segment, index), '\0') + 1; *key;) {
        const char *value = strchr(key, '\0') + 1;
        *ARENA_PUSH(arena, *metadata, count) = (struct pair){key, value};
        key = strchr(value, '\0') + 1;
    }
    return count;
}

long segment_find(const struct segment *segment, const char *name, uint64_t before)
{
    struct name_key wanted = {quick_hash(name, strlen(name), 0), 0};
    const struct name_key *key =
        bsearch(&wanted, segment->keys, segment->count, sizeof wanted, by_hash);
    while (key && key > segment->keys && key[-1].hash == wanted.hash)
        key--;
    for (; key && key < segment->keys + segment->count && key->hash == wanted.hash; key++)
        if (segment_went(segment, key->index) == STILL_HELD &&
            segment->slots[key->index].came < before &&
            strcmp(segment_name(segment, key->index), name) == 0)
            return (long)key->index;
    return -1;
}
