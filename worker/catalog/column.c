#include "worker/catalog/column.h"

#include <string.h>

struct bytes column_array(const struct column *column, enum column_array array)
{
    if (!column->header || column->header->arrays[array].size == 0)
        return (struct bytes){0};
    struct array_extent extent = column->header->arrays[array];
    return (struct bytes){.data = column->index + extent.offset, .size = extent.size};
}

struct series_list column_series(const struct column *column, enum column_array array)
{
    struct bytes bytes = column_array(column, array);
    return (struct series_list){.members = (const struct series_member *)bytes.data,
                                .count = bytes.size / sizeof(struct series_member)};
}

static struct column column_at(struct bytes index, const struct column_header *header)
{
    struct column column = {
        .value_count = header->value_count, .index = index.data, .header = header};
    column.numbers = (const double *)column_array(&column, ARRAY_NUMBERS).data;
    column.texts = (const char *)column_array(&column, ARRAY_TEXTS).data;
    column.text_starts = (const uint32_t *)column_array(&column, ARRAY_TEXT_STARTS).data;
    column.folded_starts = (const uint32_t *)column_array(&column, ARRAY_FOLDED_STARTS).data;
    if (!column.folded_starts)
        column.folded_starts = column.text_starts;
    column.row_starts = (const uint32_t *)column_array(&column, ARRAY_ROW_STARTS).data;
    column.rows = (const uint32_t *)column_array(&column, ARRAY_ROWS).data;
    return column;
}

struct column column_open(struct bytes index, uint32_t id, const char *key)
{
    const uint32_t *count = (const uint32_t *)(index.data + index.size) - 1;
    const uint32_t *ids = count - *count;
    const struct column_header *headers = (const struct column_header *)ids - *count;

    size_t low = 0;
    size_t high = *count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        int order = (ids[middle] > id) - (ids[middle] < id);
        if (order == 0 && key)
            order =
                strcmp((const char *)index.data + headers[middle].arrays[ARRAY_KEY].offset, key);

        if (order == 0)
            return column_at(index, &headers[middle]);
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return (struct column){0};
}

void column_add_rows(const struct column *column, struct range values, struct bitmap rows)
{
    if (values.first >= values.end)
        return;
    if (!column->rows) {
        bitmap_add_range(rows, values);
        return;
    }

    const uint32_t *end = column->rows + column->row_starts[values.end];
    for (const uint32_t *row = column->rows + column->row_starts[values.first]; row < end; row++)
        bitmap_add(rows, *row);
}

void column_remove_rows(const struct column *column, struct range values, struct bitmap rows)
{
    if (values.first >= values.end)
        return;
    const uint32_t *end = column->rows + column->row_starts[values.end];
    for (const uint32_t *row = column->rows + column->row_starts[values.first]; row < end; row++)
        bitmap_remove(rows, *row);
}

// The values whose first `length` bytes are those of the text. Most ranges are short, so the end is
// looked for in steps that double, from the start.
static struct range find_start(const struct column *column, const char *text, size_t length)
{
    size_t low = 0;
    size_t high = column->value_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strncmp(column_text(column, middle), text, length) < 0)
            low = middle + 1;
        else
            high = middle;
    }

    const size_t first = low;
    for (size_t step = 1;
         high < column->value_count && strncmp(column_text(column, high), text, length) == 0;
         step *= 2) {
        low = high + 1;
        high += step;
    }
    if (high > column->value_count)
        high = column->value_count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strncmp(column_text(column, middle), text, length) == 0)
            low = middle + 1;
        else
            high = middle;
    }
    return (struct range){.first = first, .end = low};
}

struct range column_find_prefix(const struct column *column, const char *prefix)
{
    return find_start(column, prefix, strlen(prefix));
}

struct range column_find_text(const struct column *column, const char *text)
{
    return find_start(column, text, strlen(text) + 1);
}
