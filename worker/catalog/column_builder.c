// A draft lists its entries as they come, each a row and a value. To write it, the different values
// are sorted, and the entries are then dealt out to them, which keeps each one's rows in order.
#include "worker/catalog/column_builder.h"

#include "common/base/sets.h"
#include "common/filter/comparison.h"
#include "common/model/listing.h"
#include "common/unicode/fold.h"
#include "worker/catalog/grams.h"

#include <assert.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

struct draft_text {
    const char *text, *folded;
    uint32_t row_count;
    uint32_t last_row;
    uint32_t next_place; // in the column's rows, while those are dealt out
};

struct text_entry {
    struct draft_text *value;
    uint32_t row;
};

struct column_draft {
    struct arena *arena;
    uint32_t id;
    const char *key; // or NULL
    enum column_type type;

    struct buffer entries; // of struct keyed, of struct text_entry, or the items
    struct text_map by_text;
    struct draft_text **texts;
    size_t text_count;
};

static struct column_draft *draft_new(struct index_builder *builder, uint32_t id,
                                      enum column_type type)
{
    struct column_draft *draft = ARENA_NEW(builder->arena, struct column_draft);
    *draft = (struct column_draft){.arena = builder->arena, .id = id, .type = type};
    *ARENA_PUSH(builder->arena, builder->drafts, builder->draft_count) = draft;
    return draft;
}

struct column_draft *index_builder_column(struct index_builder *builder, uint32_t id,
                                          enum column_type type)
{
    while (builder->id_count <= id)
        *ARENA_PUSH(builder->arena, builder->by_id, builder->id_count) = NULL;
    if (!builder->by_id[id])
        builder->by_id[id] = draft_new(builder, id, type);
    assert(builder->by_id[id]->type == type);
    return builder->by_id[id];
}

struct column_draft *index_builder_keyed_column(struct index_builder *builder, uint32_t id,
                                                const char *key)
{
    struct column_draft *draft = text_map_get(&builder->by_key, key);
    if (!draft) {
        draft = draft_new(builder, id, COLUMN_OF_TEXTS);
        draft->key = key;
        text_map_set(builder->arena, &builder->by_key, key, draft);
    }
    assert(draft->id == id);
    return draft;
}

void column_draft_add_number(struct column_draft *draft, double number, size_t row)
{
    assert(draft->type == COLUMN_OF_NUMBERS);
    struct keyed entry = {.key = number, .id = (uint32_t)row};
    buffer_append(&draft->entries, &entry, sizeof entry);
}

static bool has_folded_forms(enum column_type type)
{
    return type == COLUMN_OF_PATHS || type == COLUMN_OF_NAMES || type == COLUMN_OF_TEXTS;
}

static struct draft_text *add_value(struct column_draft *draft, const char *text)
{
    struct draft_text *value = ARENA_NEW(draft->arena, struct draft_text);
    value->text = text;
    value->folded = has_folded_forms(draft->type) ? text_folded(draft->arena, text) : text;
    *ARENA_PUSH(draft->arena, draft->texts, draft->text_count) = value;
    return value;
}

void column_draft_add_text(struct column_draft *draft, const char *text, size_t row)
{
    if (draft->type == COLUMN_OF_NAMES) {
        assert(row == draft->text_count);
        add_value(draft, text);
        return;
    }

    struct draft_text *value = text_map_get(&draft->by_text, text);
    if (!value) {
        value = add_value(draft, text);
        text_map_set(draft->arena, &draft->by_text, text, value);
    } else if (value->last_row == row) {
        return;
    }
    value->row_count++;
    value->last_row = (uint32_t)row;
    struct text_entry entry = {.value = value, .row = (uint32_t)row};
    buffer_append(&draft->entries, &entry, sizeof entry);
}

size_t column_draft_add_item(struct column_draft *draft, const void *item, size_t size)
{
    assert(draft->type == COLUMN_OF_ITEMS);
    buffer_append(&draft->entries, item, size);
    return draft->entries.size / size - 1;
}

static void append_u32(struct buffer *buffer, size_t number)
{
    assert(number <= UINT32_MAX);
    uint32_t narrow = (uint32_t)number;
    buffer_append(buffer, &narrow, sizeof narrow);
}

// Gives the number of values.
static size_t write_numbers(struct column_draft *draft, struct buffer arrays[ARRAY_COUNT])
{
    struct keyed *entries = (struct keyed *)draft->entries.data;
    const size_t count = draft->entries.size / sizeof *entries;
    keyed_sort(entries, count);

    size_t row_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || entries[i].key != entries[i - 1].key) {
            buffer_append(&arrays[ARRAY_NUMBERS], &entries[i].key, sizeof entries[i].key);
            append_u32(&arrays[ARRAY_ROW_STARTS], row_count);
        } else if (entries[i].id == entries[i - 1].id) {
            continue;
        }
        append_u32(&arrays[ARRAY_ROWS], entries[i].id);
        row_count++;
    }
    append_u32(&arrays[ARRAY_ROW_STARTS], row_count);
    return arrays[ARRAY_NUMBERS].size / sizeof(double);
}

static int by_bytes(const void *a, const void *b)
{
    const struct draft_text *const *first = a;
    const struct draft_text *const *second = b;
    return strcmp((*first)->text, (*second)->text);
}

static int by_natural_order(const void *a, const void *b)
{
    const struct draft_text *const *first = a;
    const struct draft_text *const *second = b;
    int order = text_natural_order((*first)->folded, (*second)->folded);
    return order != 0 ? order : by_bytes(a, b);
}

static void deal_out_rows(struct column_draft *draft, struct buffer arrays[ARRAY_COUNT])
{
    uint32_t place = 0;
    for (size_t i = 0; i < draft->text_count; i++) {
        append_u32(&arrays[ARRAY_ROW_STARTS], place);
        draft->texts[i]->next_place = place;
        place += draft->texts[i]->row_count;
    }
    append_u32(&arrays[ARRAY_ROW_STARTS], place);

    uint32_t *rows = buffer_extend(&arrays[ARRAY_ROWS], place * sizeof *rows);
    const struct text_entry *entries = (const struct text_entry *)draft->entries.data;
    EACH_IN (entry, entries, place)
        rows[entry->value->next_place++] = entry->row;
}

static size_t append_string(struct buffer *texts, const char *text)
{
    size_t start = texts->size;
    buffer_append(texts, text, strlen(text) + 1);
    return start;
}

// Filters read the folded forms one after another, so those lie together. A value that is its own
// folded form is stored once.
static void write_strings(const struct column_draft *draft, struct buffer arrays[ARRAY_COUNT])
{
    struct buffer *texts = &arrays[ARRAY_TEXTS];
    struct buffer *folded_starts = &arrays[ARRAY_FOLDED_STARTS];
    for (size_t i = 0; i < draft->text_count; i++)
        append_u32(folded_starts, append_string(texts, draft->texts[i]->folded));

    const size_t folded_size = texts->size;
    for (size_t i = 0; i < draft->text_count; i++) {
        const struct draft_text *value = draft->texts[i];
        size_t start = ((const uint32_t *)folded_starts->data)[i];
        if (strcmp(value->text, value->folded) != 0)
            start = append_string(texts, value->text);
        append_u32(&arrays[ARRAY_TEXT_STARTS], start);
    }
    if (texts->size == folded_size)
        buffer_clear(folded_starts);
}

static void write_slices(const struct column_draft *draft, struct buffer arrays[ARRAY_COUNT])
{
    const char **folded = ARENA_ARRAY(draft->arena, const char *, draft->text_count);
    for (size_t i = 0; i < draft->text_count; i++)
        folded[i] = draft->texts[i]->folded;
    grams_write_slices(folded, draft->text_count, &arrays[ARRAY_SLICES]);
}

static void write_shared_lengths(const struct column_draft *draft, struct buffer *out)
{
    const char *before = "";
    for (size_t i = 0; i < draft->text_count; i++) {
        const char *folded = draft->texts[i]->folded;
        uint8_t length = 0;
        while (length < UINT8_MAX && folded[length] && folded[length] == before[length])
            length++;
        buffer_append(out, &length, sizeof length);
        before = folded;
    }
}

struct placed_value {
    struct series_place place;
    uint32_t value;
};

static int by_place(const void *a, const void *b)
{
    const struct series_place *first = &((const struct placed_value *)a)->place;
    const struct series_place *second = &((const struct placed_value *)b)->place;
    if (first->series != second->series)
        return first->series < second->series ? -1 : 1;
    return (first->position > second->position) - (first->position < second->position);
}

static void write_series(const struct column_draft *draft, enum compared compares,
                         struct buffer *out)
{
    struct placed_value *placed = ARENA_ARRAY(draft->arena, struct placed_value, draft->text_count);
    size_t count = 0;
    for (uint32_t value = 0; value < draft->text_count; value++)
        if (comparison_place(compares, draft->texts[value]->text, &placed[count].place))
            placed[count++].value = value;
    qsort(placed, count, sizeof *placed, by_place);

    EACH_IN (each, placed, count) {
        struct series_member member = {.series = each->place.series, .value = each->value};
        buffer_append(out, &member, sizeof member);
    }
}

// Gives the number of values.
static size_t write_texts(struct column_draft *draft, struct buffer arrays[ARRAY_COUNT])
{
    const enum column_type type = draft->type;
    if (draft->text_count == 0)
        return 0;
    if (type != COLUMN_OF_NAMES) {
        bool is_natural = type == COLUMN_OF_TEXTS || type == COLUMN_OF_CODES;
        qsort(draft->texts, draft->text_count, sizeof *draft->texts,
              is_natural ? by_natural_order : by_bytes);
        deal_out_rows(draft, arrays);
    }

    write_strings(draft, arrays);
    if (type == COLUMN_OF_WORDS || has_folded_forms(type))
        write_slices(draft, arrays);
    if (has_folded_forms(type))
        write_shared_lengths(draft, &arrays[ARRAY_SHARED]);
    if (type == COLUMN_OF_TEXTS) {
        write_series(draft, COMPARE_NUMBERS, &arrays[ARRAY_AS_NUMBERS]);
        write_series(draft, COMPARE_DATES, &arrays[ARRAY_AS_DATES]);
    }
    return draft->text_count;
}

// Moves an array to the end of the index, and pads that for the next.
static struct array_extent move_array(struct buffer *array, struct buffer *index)
{
    static const uint8_t zeros[alignof(uint64_t)] = {0};
    assert(index->size + array->size <= UINT32_MAX);
    struct array_extent extent = {.offset = (uint32_t)index->size, .size = (uint32_t)array->size};
    buffer_append(index, array->data, array->size);
    buffer_append(index, zeros, (sizeof zeros - index->size % sizeof zeros) % sizeof zeros);
    buffer_clear(array);
    return extent;
}

static struct column_header write_column(struct column_draft *draft, struct buffer *index)
{
    struct buffer arrays[ARRAY_COUNT] = {0};
    struct column_header header = {0};
    if (draft->key)
        append_string(&arrays[ARRAY_KEY], draft->key);

    if (draft->type == COLUMN_OF_ITEMS)
        buffer_append(&arrays[ARRAY_ITEMS], draft->entries.data, draft->entries.size);
    else if (draft->type == COLUMN_OF_NUMBERS)
        header.value_count = (uint32_t)write_numbers(draft, arrays);
    else
        header.value_count = (uint32_t)write_texts(draft, arrays);
    buffer_clear(&draft->entries);

    for (size_t array = 0; array < ARRAY_COUNT; array++)
        header.arrays[array] = move_array(&arrays[array], index);
    return header;
}

static int by_id_and_key(const void *a, const void *b)
{
    const struct column_draft *first = *(struct column_draft *const *)a;
    const struct column_draft *second = *(struct column_draft *const *)b;
    if (first->id != second->id)
        return first->id < second->id ? -1 : 1;
    return first->key ? strcmp(first->key, second->key) : 0;
}

void index_builder_finish(struct index_builder *builder, struct buffer *index)
{
    assert(index->size == 0 && builder->draft_count > 0);
    const size_t count = builder->draft_count;
    qsort(builder->drafts, count, sizeof *builder->drafts, by_id_and_key);

    struct column_header *headers = ARENA_ARRAY(builder->arena, struct column_header, count);
    for (size_t i = 0; i < count; i++)
        headers[i] = write_column(builder->drafts[i], index);

    buffer_append(index, headers, count * sizeof *headers);
    for (size_t i = 0; i < count; i++)
        append_u32(index, builder->drafts[i]->id);
    append_u32(index, count);
}
