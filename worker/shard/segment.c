// Opens segments, and looks parts up in them. segment_builder.c makes their bytes.
#include "worker/shard/segment.h"

#include "common/base/file_stamp.h"
#include "common/base/memory.h"
#include "worker/catalog/bitmap.h"

#include <assert.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

// The bytes are believed: they have just been built, or their file has been checked.
static struct segment *open_bytes(uint8_t *data, size_t size, struct digest id)
{
    const struct segment_footer *footer = (const struct segment_footer *)(data + size) - 1;
    struct segment *segment = NEW(struct segment);
    *segment = (struct segment){
        .references = 1,
        .data = data,
        .size = size,
        .id = id,
        .part_count = footer->part_count,
        .live_parts = footer->part_count,
        .live_faces = footer->face_count,
        .bundles = footer->bundles,
        .headers = (const struct part_header *)(data + footer->headers_offset),
        .keys = (const struct name_key *)(data + footer->keys_offset),
        .by_name = (const uint32_t *)(data + footer->by_name_offset),
        .rows = (const uint32_t *)(data + footer->rows_offset),
        .row_shards = data + footer->row_shards_offset,
        .footer = footer,
        .removed_rows = memory_zeroed(bitmap_word_count(footer->part_count), sizeof(uint64_t)),
        .inverted_removals = memory_zeroed(footer->part_count, sizeof *segment->inverted_removals),
    };
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        segment->cells[column] = data + footer->cells_offsets[column];
        segment->starts[column] = (const uint32_t *)(data + footer->starts_offsets[column]);
    }
    return segment;
}

struct segment *segment_new(uint8_t *data, size_t size)
{
    assert(size >= sizeof(struct segment_footer) && size % SEGMENT_ALIGNMENT == 0);
    return open_bytes(data, size, digest_random());
}

enum status segment_map(const char *path, struct digest id, uint64_t checksum,
                        uint64_t trusted_stamp, struct segment **segment, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, STATUS_INVALID, "%s is missing", path);

    size_t size = (size_t)lseek(file, 0, SEEK_END);
    uint64_t stamp = file_stamp(path);
    bool must_check = stamp != trusted_stamp;

    // The check reads every page, and it is quicker to ask for them all at once.
    int flags = must_check ? MAP_PRIVATE | MAP_POPULATE : MAP_PRIVATE;
    void *data = mmap(NULL, size, PROT_READ, flags, file, 0);
    close(file);
    if (data == MAP_FAILED)
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);

    if (must_check && quick_hash(data, size, 0) != checksum) {
        munmap(data, size);
        return FAIL(error, STATUS_INVALID, "%s is damaged", path);
    }

    struct segment *opened = open_bytes(data, size, id);
    opened->is_mapped = true;
    opened->checksum = checksum;
    opened->stamp = stamp;
    *segment = opened;
    return STATUS_OK;
}

void segment_retain(struct segment *segment)
{
    atomic_fetch_add(&segment->references, 1);
}

void segment_release(struct segment *segment)
{
    unsigned references = atomic_fetch_sub(&segment->references, 1);
    assert(references > 0);
    if (references > 1)
        return;

    if (segment->is_mapped)
        munmap(segment->data, segment->size);
    else
        free(segment->data);
    free(segment->inverted_removals);
    free(segment->removed_rows);
    free(segment);
}

size_t segment_memory(const struct segment *segment)
{
    return segment->size + segment->part_count * sizeof *segment->inverted_removals;
}

static const char *next_string(const char *string)
{
    return string + strlen(string) + 1;
}

size_t label_metadata(struct arena *arena, const char *name, struct pair **metadata)
{
    struct pair *pairs = NULL;
    size_t count = 0;
    const char *key = next_string(name);
    while (*key) {
        const char *value = next_string(key);
        *ARENA_PUSH(arena, pairs, count) = (struct pair){.key = key, .value = value};
        key = next_string(value);
    }
    *metadata = pairs;
    return count;
}

size_t segment_metadata(struct arena *arena, const struct segment *segment, size_t index,
                        struct pair **metadata)
{
    return label_metadata(arena, segment_name(segment, index), metadata);
}

void segment_remove(struct segment *segment, size_t index, uint64_t sequence)
{
    assert(index < segment->part_count);
    if (sequence == NOT_REMOVED || segment_removed_at(segment, index) != NOT_REMOVED)
        return;

    atomic_store(&segment->inverted_removals[index], ~sequence);
    size_t row = segment->rows[index];
    atomic_fetch_or(&segment->removed_rows[row / WORD_BITS], bitmap_bit(row));
    segment->live_parts--;
    segment->live_faces -= segment->headers[index].face_count;
}

// The position of the first key whose hash is not below this one.
static size_t first_key_from(const struct segment *segment, uint64_t hash)
{
    size_t low = 0;
    size_t high = segment->part_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (segment->keys[middle].hash < hash)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Several keys may have the hash: one for each version of the part, and by chance others.
bool segment_find(const struct segment *segment, const char *name, uint64_t before, size_t *index)
{
    const uint64_t hash = name_hash(name);
    for (size_t k = first_key_from(segment, hash);
         k < segment->part_count && segment->keys[k].hash == hash; k++) {
        size_t part = segment->keys[k].index;
        if (segment_removed_at(segment, part) == NOT_REMOVED &&
            segment->headers[part].added_at < before &&
            strcmp(segment_name(segment, part), name) == 0) {
            *index = part;
            return true;
        }
    }
    return false;
}
