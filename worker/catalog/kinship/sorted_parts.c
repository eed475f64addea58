// The file has a header, the tree's families, a table of the segments, and then for each of those
// its three lists. Each list starts at a multiple of 8 bytes.
#include "worker/catalog/kinship/sorted_parts.h"

#include <string.h>

// The file is written again once a query has had to sort this many parts. Fewer are quicker to sort
// each time than the file is to write.
enum { PARTS_WORTH_SAVING = 1000 };

struct file_header {
    uint64_t tree_id;
    uint64_t family_count, segment_count;
};

struct saved_segment {
    struct digest id;
    uint64_t rows_offset, leaves_offset, likenesses_offset;
    uint64_t likeness_count;
};

static const struct file_header *header_of(const struct sorted_parts *sorted)
{
    return (const struct file_header *)sorted->file.content.data;
}

// Gives whether the file is for the question's tree.
static bool open_file(const struct catalog_scan *scan, const struct family_question *question,
                      struct sorted_parts *sorted)
{
    if (!scan->cache_folder || !cache_file_open(scan->cache_folder, question->scope, &sorted->file))
        return false;
    const struct file_header *header = header_of(sorted);
    if (header->tree_id != question->tree_id) {
        cache_file_close(&sorted->file);
        return false;
    }
    sorted->tree = (struct family_tree){.families = (const struct family *)(header + 1),
                                        .count = header->family_count};
    return true;
}

// It is empty if the file lacks the segment.
static struct sorted_segment find_saved(const struct sorted_parts *sorted, struct digest id)
{
    const uint8_t *bytes = sorted->file.content.data;
    const struct saved_segment *table =
        (const struct saved_segment *)(sorted->tree.families + sorted->tree.count);
    EACH_IN (saved, table, header_of(sorted)->segment_count)
        if (memcmp(&saved->id, &id, sizeof id) == 0)
            return (struct sorted_segment){
                .sorted_rows = (const uint64_t *)(bytes + saved->rows_offset),
                .leaves = (const uint16_t *)(bytes + saved->leaves_offset),
                .likenesses = (const uint16_t *)(bytes + saved->likenesses_offset),
                .likeness_count = saved->likeness_count};
    return (struct sorted_segment){0};
}

// Gives the offset of the list.
static uint64_t write_list(struct buffer *out, const void *list, size_t size)
{
    static const uint8_t zeros[sizeof(uint64_t)] = {0};
    size_t offset = out->size;
    buffer_append(out, list, size);
    buffer_append(out, zeros, (sizeof zeros - size % sizeof zeros) % sizeof zeros);
    return offset;
}

static void save(const struct catalog_scan *scan, const struct family_question *question,
                 const struct sorted_parts *sorted)
{
    struct file_header header = {.tree_id = question->tree_id,
                                 .family_count = sorted->tree.count,
                                 .segment_count = scan->segment_count};
    struct buffer out = {0};
    buffer_append(&out, &header, sizeof header);
    buffer_append(&out, sorted->tree.families, sorted->tree.count * sizeof(struct family));
    size_t table_offset = out.size;
    buffer_extend(&out, scan->segment_count * sizeof(struct saved_segment));

    for (size_t s = 0; s < scan->segment_count; s++) {
        const struct sorted_segment *segment = &sorted->segments[s];
        size_t rows = scan->segments[s].row_count;
        struct saved_segment saved = {.id = scan->segments[s].id,
                                      .likeness_count = segment->likeness_count};
        saved.rows_offset =
            write_list(&out, segment->sorted_rows, bitmap_word_count(rows) * sizeof(uint64_t));
        saved.leaves_offset = write_list(&out, segment->leaves, rows * sizeof(uint16_t));
        saved.likenesses_offset =
            write_list(&out, segment->likenesses, segment->likeness_count * sizeof(uint16_t));
        memcpy(out.data + table_offset + s * sizeof saved, &saved, sizeof saved);
    }
    cache_file_put(scan->cache_folder, question->scope, buffer_bytes(&out));
    buffer_clear(&out);
}

void sorted_parts_know_paths(struct arena *arena, struct sorted_parts *sorted)
{
    if (sorted->parents)
        return;
    sorted->parents = ARENA_ARRAY(arena, uint16_t, sorted->tree.count);
    sorted->depths = ARENA_ARRAY(arena, uint16_t, sorted->tree.count);
    for (size_t i = 0; i < sorted->tree.count; i++) {
        const struct family *family = &sorted->tree.families[i];
        for (size_t branch = 0; branch < family->branch_count; branch++) {
            sorted->parents[family->first_branch + branch] = (uint16_t)i;
            sorted->depths[family->first_branch + branch] = (uint16_t)(sorted->depths[i] + 1);
        }
    }
}

// Gives the leaf, and appends the likenesses on the way there.
static uint16_t sort_shape(struct family_tree tree, const struct family_shape *shape,
                           struct buffer *likenesses)
{
    uint32_t index = 0;
    for (;;) {
        const struct family *family = &tree.families[index];
        uint16_t likeness = (uint16_t)(family_likeness(shape, &family->medoid) * LIKENESS_STEPS);
        buffer_append(likenesses, &likeness, sizeof likeness);
        if (family->branch_count == 0)
            return (uint16_t)index;
        index = family_tree_branch_for(tree, family, shape);
    }
}

static bool has_all_selected(const struct sorted_segment *sorted, struct bitmap selected)
{
    if (!sorted->sorted_rows)
        return false;
    for (size_t word = 0; word < bitmap_word_count(selected.size); word++)
        if (selected.words[word] & ~sorted->sorted_rows[word])
            return false;
    return true;
}

// Adds the selected rows that have not been sorted yet, and gives their number.
static size_t sort_rows(struct arena *arena, const struct sorted_parts *sorted,
                        const struct catalog_segment *segment, struct sorted_segment *known)
{
    struct bitmap rows = bitmap_new(arena, segment->row_count);
    uint16_t *leaves = ARENA_ARRAY(arena, uint16_t, segment->row_count);
    struct buffer likenesses = {0};
    size_t copied = 0;
    size_t count = 0;
    for (size_t row = 0; row < segment->row_count; row++) {
        if (sorted_segment_has(known, row)) {
            leaves[row] = known->leaves[row];
            size_t length = (size_t)sorted->depths[leaves[row]] + 1;
            buffer_append(&likenesses, known->likenesses + copied, length * sizeof(uint16_t));
            copied += length;
            bitmap_add(rows, row);
        } else if (bitmap_has(segment->selected, row)) {
            struct family_shape shape;
            segment->shape(segment->owner, row, &shape);
            leaves[row] = sort_shape(sorted->tree, &shape, &likenesses);
            bitmap_add(rows, row);
            count++;
        }
    }

    struct bytes packed = buffer_finish(&likenesses, arena);
    *known = (struct sorted_segment){.sorted_rows = rows.words,
                                     .leaves = leaves,
                                     .likenesses = (const uint16_t *)packed.data,
                                     .likeness_count = packed.size / sizeof(uint16_t)};
    return count;
}

enum status sorted_parts_get(struct arena *arena, const struct catalog_scan *scan,
                             const struct family_question *question, struct sorted_parts *sorted,
                             struct error *error)
{
    *sorted = (struct sorted_parts){
        .segments = ARENA_ARRAY(arena, struct sorted_segment, scan->segment_count)};
    bool is_known = open_file(scan, question, sorted);
    if (!is_known) {
        struct family_tree tree = {.families = question->families, .count = question->family_count};
        if (tree.count == 0)
            return STATUS_OK;
        if (tree.count > UINT16_MAX || !family_tree_is_sound(tree))
            return FAIL(error, STATUS_INVALID, "the tree of families is malformed");
        sorted->tree = tree;
    }

    size_t newly_sorted = 0;
    for (size_t s = 0; s < scan->segment_count; s++) {
        const struct catalog_segment *segment = &scan->segments[s];
        if (is_known)
            sorted->segments[s] = find_saved(sorted, segment->id);
        if (!has_all_selected(&sorted->segments[s], segment->selected)) {
            sorted_parts_know_paths(arena, sorted);
            newly_sorted += sort_rows(arena, sorted, segment, &sorted->segments[s]);
        }
    }
    if (scan->cache_folder && (!is_known || newly_sorted >= PARTS_WORTH_SAVING))
        save(scan, question, sorted);
    return STATUS_OK;
}

void sorted_parts_release(struct sorted_parts *sorted)
{
    cache_file_close(&sorted->file);
}
