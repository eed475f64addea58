// A column holds one field of a segment's rows, inverted: each different value once, in order, with
// the rows that have it.
//
//     values   6061     brass   steel
//     starts   0        3       4       6
//     rows     1  4  7  2       0  5
//
// So a test is made once for each value, or by bisection, and not for each row. The same order
// serves for sorting and for counting. A row may have several values, or none.
//
// An index is a set of columns in one run of bytes, which column_builder.h writes.
#pragma once

#include "common/base/buffer.h"
#include "worker/catalog/bitmap.h"

// The arrays that a column may have.
enum column_array {
    ARRAY_KEY,           // a string, which tells the columns of one id apart
    ARRAY_NUMBERS,       // a double for each value
    ARRAY_TEXTS,         // strings, one after another
    ARRAY_TEXT_STARTS,   // where each value is among them
    ARRAY_FOLDED_STARTS, // and where its folded form is, unless that is the same for all values
    ARRAY_ROW_STARTS,    // for each value, and one past the last; absent where value i is row i
    ARRAY_ROWS,
    ARRAY_SLICES,     // see grams.h
    ARRAY_SHARED,     // for each value, how many bytes its folded form shares with the one before
    ARRAY_AS_NUMBERS, // a struct series_member for each text that is a number
    ARRAY_AS_DATES,   // and for each that is a date
    ARRAY_ITEMS,      // in place of all those, a plain array of its writer's own
    ARRAY_COUNT,
};

// In bytes from the start of the index. An array that is absent has no size.
struct array_extent {
    uint32_t offset, size;
};

// An index ends with one of these for each column, sorted by id and key; then with their ids again,
// which are quicker to search; and then with their number. All those numbers are uint32_t.
struct column_header {
    uint32_t value_count;
    struct array_extent arrays[ARRAY_COUNT];
};

// These are sorted by their series, and in it by their position; see common/filter/comparison.h.
struct series_member {
    uint32_t series;
    uint32_t value;
};

struct series_list {
    const struct series_member *members;
    size_t count;
};

// A column that the index lacks is zeroed, and so has no values.
struct column {
    size_t value_count;
    const double *numbers;
    const char *texts;
    const uint32_t *text_starts, *folded_starts;
    const uint32_t *row_starts, *rows;

    const uint8_t *index;
    const struct column_header *header;
};

// The key is NULL for all columns but those of metadata.
struct column column_open(struct bytes index, uint32_t id, const char *key);

// One of its arrays, which may be empty.
struct bytes column_array(const struct column *column, enum column_array array);
struct series_list column_series(const struct column *column, enum column_array array);

static inline const char *column_text(const struct column *column, size_t value)
{
    return column->texts + column->text_starts[value];
}

static inline const char *column_folded(const struct column *column, size_t value)
{
    return column->texts + column->folded_starts[value];
}

// Where a value's rows are in `rows`. They ascend.
static inline struct range column_rows_of(const struct column *column, size_t value)
{
    return (struct range){.first = column->row_starts[value], .end = column->row_starts[value + 1]};
}

static inline struct range column_all_values(const struct column *column)
{
    return (struct range){.end = column->value_count};
}

// Adds the rows of some values to a bitmap, or takes them out of it.
void column_add_rows(const struct column *column, struct range values, struct bitmap rows);
void column_remove_rows(const struct column *column, struct range values, struct bitmap rows);

// The same for one value, which often has only a row or two.
static inline void column_add_rows_of(const struct column *column, size_t value, struct bitmap rows)
{
    if (!column->rows) {
        bitmap_add(rows, value);
        return;
    }
    struct range places = column_rows_of(column, value);
    for (size_t place = places.first; place < places.end; place++)
        bitmap_add(rows, column->rows[place]);
}

// These are for a column whose texts are in the order of their bytes. They find the values that
// start with a text, and those that are the text. An empty range lies where such values would.
struct range column_find_prefix(const struct column *column, const char *prefix);
struct range column_find_text(const struct column *column, const char *text);
