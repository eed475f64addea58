// Writes the bytes that segment_format.h describes.
#include "worker/shard/segment_builder.h"

#include "common/base/memory.h"
#include "common/model/shards.h"
#include "worker/catalog/catalog_kind.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static void pad_to_alignment(struct buffer *buffer)
{
    static const uint8_t zeros[SEGMENT_ALIGNMENT] = {0};
    size_t padding = (SEGMENT_ALIGNMENT - buffer->size % SEGMENT_ALIGNMENT) % SEGMENT_ALIGNMENT;
    buffer_append(buffer, zeros, padding);
}

static void append_start(struct buffer *starts, size_t offset)
{
    uint32_t start = (uint32_t)(offset / SEGMENT_ALIGNMENT);
    buffer_append(starts, &start, sizeof start);
}

// Ends the part whose cells have just been appended to all the columns.
static void end_part(struct segment_builder *builder, struct part_header header,
                     uint64_t removed_at)
{
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        if (builder->part_count == 0)
            append_start(&builder->starts[column], 0);
        pad_to_alignment(&builder->cells[column]);
        append_start(&builder->starts[column], builder->cells[column].size);
    }
    buffer_append(&builder->headers, &header, sizeof header);
    buffer_append(&builder->removals, &removed_at, sizeof removed_at);
    builder->part_count++;
}

static void append_string(struct buffer *out, const char *text)
{
    buffer_append(out, text, strlen(text) + 1);
}

// An empty key would end the list early, so such a pair is left out.
static void append_label(struct buffer *out, const struct change *change)
{
    append_string(out, change->name);
    EACH_IN (pair, change->metadata, change->metadata_count) {
        if (pair->key[0]) {
            append_string(out, pair->key);
            append_string(out, pair->value);
        }
    }
    append_string(out, "");
}

static void add_part(struct segment_builder *builder, struct arena *arena,
                     const struct change *change, const struct part *part)
{
    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++)
        method_for(kind)->index(part, &builder->cells[summary_column(kind)],
                                &builder->cells[body_column(kind)]);

    for (enum catalog_kind kind = 0; kind < CATALOG_KIND_COUNT; kind++)
        catalog_method_for(kind)->describe(arena, change, part,
                                           &builder->cells[COLUMN_CATALOG + kind]);

    buffer_append(&builder->cells[COLUMN_SIZE], part->size, sizeof part->size);
    append_label(&builder->cells[COLUMN_LABEL], change);

    struct part_header header = {
        .added_at = change->sequence,
        .face_count = (uint32_t)part->face_count,
        .shard = (uint16_t)shard_of(change->name),
        .is_outdated = part->analysis_version < ANALYSIS_VERSION,
        .is_preferred = change->marks.is_preferred,
    };
    end_part(builder, header, NOT_REMOVED);
}

enum status segment_builder_add(struct segment_builder *builder, const struct change *change,
                                struct error *error)
{
    struct arena arena = {0};
    struct part part;
    enum status status = part_unpack(&arena, change->record, &part, error);
    if (status == STATUS_OK)
        add_part(builder, &arena, change, &part);
    arena_clear(&arena);
    return status;
}

void segment_builder_copy(struct segment_builder *builder, const struct segment *from, size_t index)
{
    assert(index < from->part_count);
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        struct bytes cell = segment_cell(from, column, index);
        buffer_append(&builder->cells[column], cell.data, cell.size);
    }
    end_part(builder, from->headers[index], segment_removed_at(from, index));
}

// A cell that has been gathered.
static struct bytes builder_cell(const struct segment_builder *builder, size_t column, size_t index)
{
    if (builder->cells[column].size == 0)
        return bytes_of_text(""); // such a column may have no memory to point into

    const uint32_t *starts = (const uint32_t *)builder->starts[column].data;
    return column_cell(builder->cells[column].data, starts, index);
}

// Moves a piece to the end of the segment's bytes, and gives its offset there.
static uint64_t move_piece(struct buffer *piece, struct buffer *out)
{
    size_t offset = out->size;
    buffer_append(out, piece->data, piece->size);
    pad_to_alignment(out);
    buffer_clear(piece);
    return offset;
}

// Makes the bundles for one kind of search, and appends them to the segment's bytes.
static struct bundle_table write_bundles(const struct search_method *method,
                                         const struct index_entry *parts, size_t count,
                                         struct buffer *out)
{
    struct bundle_table table = {0};
    struct bundle_list bundles = {0};
    method->make_bundles(parts, count, &bundles);
    if (bundles.count == 0)
        return table;

    table.count = bundles.count;
    table.summary_size = bundles.summaries.size / bundles.count;
    table.body_size = bundles.bodies.size / bundles.count;
    table.summaries_offset = move_piece(&bundles.summaries, out);
    table.bodies_offset = move_piece(&bundles.bodies, out);
    return table;
}

// Appends what a kind of search keeps of all parts together, if anything.
static void write_search_index(const struct segment_builder *builder, enum search_kind kind,
                               struct segment_footer *footer, struct buffer *out)
{
    const struct search_method *method = method_for(kind);
    struct index_entry *parts = NEW_ARRAY(struct index_entry, builder->part_count);
    for (size_t i = 0; i < builder->part_count; i++) {
        parts[i].summary = builder_cell(builder, summary_column(kind), i);
        parts[i].body = builder_cell(builder, body_column(kind), i);
    }

    if (method_has_bundles(method))
        footer->bundles[kind] = write_bundles(method, parts, builder->part_count, out);
    if (method->make_index) {
        struct buffer index = {0};
        method->make_index(parts, builder->part_count, &index);
        footer->search_indexes[kind].size = index.size;
        footer->search_indexes[kind].offset = move_piece(&index, out);
    }
    free(parts);
}

static int by_hash(const void *a, const void *b)
{
    const struct name_key *first = a;
    const struct name_key *second = b;
    if (first->hash == second->hash)
        return 0;
    return first->hash < second->hash ? -1 : 1;
}

static struct buffer sorted_name_keys(const struct segment_builder *builder)
{
    struct buffer keys = {0};
    for (size_t i = 0; i < builder->part_count; i++) {
        const char *name = (const char *)builder_cell(builder, COLUMN_LABEL, i).data;
        struct name_key key = {.hash = name_hash(name), .index = i};
        buffer_append(&keys, &key, sizeof key);
    }
    qsort(keys.data, builder->part_count, sizeof(struct name_key), by_hash);
    return keys;
}

struct named_index {
    const char *name;
    uint32_t index;
};

static int by_name(const void *a, const void *b)
{
    const struct named_index *first = a;
    const struct named_index *second = b;
    return strcmp(first->name, second->name);
}

static struct buffer indices_by_name(const struct segment_builder *builder)
{
    struct named_index *parts = NEW_ARRAY(struct named_index, builder->part_count);
    for (uint32_t i = 0; i < builder->part_count; i++)
        parts[i] = (struct named_index){
            .name = (const char *)builder_cell(builder, COLUMN_LABEL, i).data, .index = i};
    qsort(parts, builder->part_count, sizeof *parts, by_name);

    struct buffer indices = {0};
    for (size_t i = 0; i < builder->part_count; i++)
        buffer_append(&indices, &parts[i].index, sizeof parts[i].index);
    free(parts);
    return indices;
}

// Makes the index of each kind of catalog query, and appends them to the segment's bytes.
static void write_catalog_indexes(const struct segment_builder *builder, const uint32_t *by_name,
                                  struct segment_footer *footer, struct buffer *out)
{
    struct arena arena = {0};
    struct catalog_part *parts = ARENA_ARRAY(&arena, struct catalog_part, builder->part_count);
    for (size_t row = 0; row < builder->part_count; row++) {
        struct catalog_part *part = &parts[row];
        part->name = (const char *)builder_cell(builder, COLUMN_LABEL, by_name[row]).data;
        part->metadata.count = label_metadata(&arena, part->name, &part->metadata.items);
    }

    for (enum catalog_kind kind = 0; kind < CATALOG_KIND_COUNT; kind++) {
        for (size_t row = 0; row < builder->part_count; row++)
            parts[row].cell = builder_cell(builder, COLUMN_CATALOG + kind, by_name[row]);
        struct buffer index = {0};
        catalog_method_for(kind)->build(parts, builder->part_count, &index);
        footer->catalog_indexes[kind].size = index.size;
        footer->catalog_indexes[kind].offset = move_piece(&index, out);
    }
    arena_clear(&arena);
}

// Appends what tells a catalog query which rows are present, without a look at each part's header.
static void write_rows(const struct segment_builder *builder, const uint32_t *by_name,
                       struct segment_footer *footer, struct buffer *out)
{
    const struct part_header *headers = (const struct part_header *)builder->headers.data;
    struct buffer row_piece = {0};
    struct buffer shard_piece = {0};
    uint32_t *rows = buffer_extend(&row_piece, builder->part_count * sizeof *rows);
    uint8_t *shards = buffer_extend(&shard_piece, builder->part_count);

    for (uint32_t row = 0; row < builder->part_count; row++) {
        const struct part_header *header = &headers[by_name[row]];
        rows[by_name[row]] = row;
        shards[row] = (uint8_t)header->shard;
        shards_add(&footer->shards, header->shard);
        footer->outdated_count += header->is_outdated ? 1 : 0;
        if (header->added_at > footer->last_added_at)
            footer->last_added_at = header->added_at;
    }
    footer->rows_offset = move_piece(&row_piece, out);
    footer->row_shards_offset = move_piece(&shard_piece, out);
}

static uint64_t count_faces(const struct segment_builder *builder)
{
    const struct part_header *headers = (const struct part_header *)builder->headers.data;
    uint64_t count = 0;
    for (size_t i = 0; i < builder->part_count; i++)
        count += headers[i].face_count;
    return count;
}

// Gives the segment's bytes. Each column is released as soon as it has been copied, so that a large
// segment is not held twice.
static struct buffer write_segment(struct segment_builder *builder)
{
    struct segment_footer footer = {
        .part_count = builder->part_count,
        .face_count = count_faces(builder),
    };
    struct buffer keys = sorted_name_keys(builder);
    struct buffer name_order = indices_by_name(builder);
    struct buffer out = {0};

    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++)
        write_search_index(builder, kind, &footer, &out);
    write_rows(builder, (const uint32_t *)name_order.data, &footer, &out);
    write_catalog_indexes(builder, (const uint32_t *)name_order.data, &footer, &out);
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        footer.cells_offsets[column] = move_piece(&builder->cells[column], &out);
        footer.starts_offsets[column] = move_piece(&builder->starts[column], &out);
    }
    footer.headers_offset = move_piece(&builder->headers, &out);
    footer.keys_offset = move_piece(&keys, &out);
    footer.by_name_offset = move_piece(&name_order, &out);
    buffer_append(&out, &footer, sizeof footer);
    return out;
}

struct segment *segment_builder_finish(struct segment_builder *builder)
{
    if (builder->part_count == 0)
        return NULL;

    struct buffer bytes = write_segment(builder);
    uint8_t *trimmed = memory_resize(bytes.data, bytes.size, 1);
    struct segment *segment = segment_new(trimmed, bytes.size);

    const uint64_t *removals = (const uint64_t *)builder->removals.data;
    for (size_t i = 0; i < builder->part_count; i++)
        segment_remove(segment, i, removals[i]);
    segment_builder_clear(builder);
    return segment;
}

void segment_builder_clear(struct segment_builder *builder)
{
    for (size_t column = 0; column < COLUMN_COUNT; column++) {
        buffer_clear(&builder->cells[column]);
        buffer_clear(&builder->starts[column]);
    }
    buffer_clear(&builder->headers);
    buffer_clear(&builder->removals);
    builder->part_count = 0;
}
