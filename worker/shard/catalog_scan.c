// Shows the segments to worker/catalog/, for catalog queries and for the filters of searches.
#include "worker/match/shape/descriptor_entry.h"
#include "worker/shard/selection.h"
#include "worker/shard/state.h"

static struct bytes cell_of_row(const void *owner, enum catalog_kind kind, size_t row)
{
    const struct segment *segment = owner;
    return segment_cell(segment, COLUMN_CATALOG + kind, segment->by_name[row]);
}

// The whole part's descriptor comes first in its entry for shape search, and its D2 histogram next.
static void shape_of_row(const void *owner, size_t row, struct family_shape *shape)
{
    const struct segment *segment = owner;
    struct index_entry entry = segment_part(segment, SEARCH_SHAPE, segment->by_name[row]);
    *shape = (struct family_shape){.kind = FAMILY_BINS_OF_OLD_RECORD};
    if (entry_descriptor_count(entry) == 0)
        return;

    const struct descriptor_tag *tags = entry_tags(entry);
    enum bin_set set = tags[0].role.bin_set;
    if (set == BINS_OF_OLD_RECORD) {
        memcpy(shape->bins, entry.body.data, bin_set_size(set));
        return;
    }
    shape->kind = set == BINS_OF_SOLID ? FAMILY_BINS_OF_SOLID : FAMILY_BINS_OF_MESH;
    memcpy(shape->bins + HISTOGRAM_BINS, entry.body.data, bin_set_size(set));
    if (entry_descriptor_count(entry) > 1 && tags[1].role.bin_set == BINS_OF_PAPER)
        memcpy(shape->bins, entry.body.data + bin_set_size(set), HISTOGRAM_BINS);
}

struct catalog_segment segment_as_table(struct arena *arena, const struct segment *segment)
{
    struct catalog_segment view = {
        .id = segment->id,
        .row_count = segment->part_count,
        .selected = bitmap_full(arena, segment->part_count),
        .cell = cell_of_row,
        .shape = shape_of_row,
        .owner = segment,
    };
    for (enum catalog_kind kind = 0; kind < CATALOG_KIND_COUNT; kind++) {
        struct index_extent extent = segment->footer->catalog_indexes[kind];
        view.indexes[kind] =
            (struct bytes){.data = segment->data + extent.offset, .size = extent.size};
    }
    return view;
}

static void drop_other_shards(const struct segment *segment, struct shards shards,
                              struct bitmap rows)
{
    if (shards_count(shards_without(segment->footer->shards, shards)) == 0)
        return;

    // A branch here would be taken at random, since shards go by a hash.
    for (size_t row = 0; row < rows.size; row++) {
        uint64_t is_other = shards_has(&shards, segment->row_shards[row]) ? 0 : 1;
        rows.words[row / WORD_BITS] &= ~(is_other << (row % WORD_BITS));
    }
}

static void drop_added_later(const struct segment *segment, uint64_t sequence, struct bitmap rows)
{
    if (segment->footer->last_added_at <= sequence)
        return;
    for (size_t index = 0; index < segment->part_count; index++)
        if (segment->headers[index].added_at > sequence)
            bitmap_remove(rows, segment->rows[index]);
}

static void drop_removed(const struct segment *segment, uint64_t sequence, struct bitmap rows)
{
    for (size_t word = 0; word < bitmap_word_count(rows.size); word++) {
        uint64_t removed = atomic_load(&segment->removed_rows[word]) & rows.words[word];
        for (; removed; removed &= removed - 1) {
            size_t row = word * WORD_BITS + (size_t)__builtin_ctzll(removed);
            if (segment_removed_at(segment, segment->by_name[row]) <= sequence)
                bitmap_remove(rows, row);
        }
    }
}

void segment_keep_present(const struct segment *segment, const struct scan *scan,
                          struct bitmap rows)
{
    drop_other_shards(segment, scan->shards, rows);
    drop_added_later(segment, scan->sequence, rows);
    drop_removed(segment, scan->sequence, rows);
}

static enum status answer_from(const char *cache_folder, struct segment_list segments,
                               const struct scan *scan, const struct catalog_query *query,
                               struct arena *arena, struct bytes *answer, struct error *error)
{
    const struct catalog_scope *scope = &query->scope;
    const struct filter *filter = NULL;
    if (scope->where)
        TRY(filter_parse(arena, scope->where, &scope->filter_context, &filter, NULL, error));

    struct catalog_scan catalog = {
        .query = query,
        .cache_folder = cache_folder,
        .segments = ARENA_ARRAY(arena, struct catalog_segment, segments.count),
        .segment_count = segments.count,
    };
    for (size_t s = 0; s < segments.count; s++) {
        if (scan_is_cancelled(scan))
            return FAIL(error, STATUS_TIMEOUT, "the query was cancelled");

        const struct segment *segment = segments.items[s];
        struct catalog_segment *view = &catalog.segments[s];
        *view = segment_as_table(arena, segment);
        segment_keep_present(segment, scan, view->selected);
        catalog_narrow(view, scope, filter);
    }
    return catalog_method_for(query->kind)->answer(&catalog, arena, answer, error);
}

enum status shard_set_query_catalog(struct shard_set *shard_set, const struct scan *scan,
                                    const struct catalog_query *query, struct arena *arena,
                                    struct bytes *answer, struct error *error)
{
    struct segment_list segments = shard_set_retain_segments(shard_set, arena);
    enum status status =
        answer_from(shard_set->cache_folder, segments, scan, query, arena, answer, error);
    segment_list_release(segments);
    return status;
}
