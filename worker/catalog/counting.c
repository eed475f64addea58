// Each column gives its counts in the order of its values, and those are merged into the counts so
// far. Once there is no more room, a column is read only up to the highest value that is kept. So a
// field with a value of its own for each part, such as a part number, costs no more than another.
#include "worker/catalog/counting.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Measures are counted together if they are equal when rounded to this many decimals, or to this
// many digits if that is finer. A filter takes all of those for equal to the rounded value.
enum { COUNTED_DECIMALS = 2, COUNTED_DIGITS = 4 };

// Tolerances are typed in, so they are rounded only by a change of units.
enum { TOLERANCE_DECIMALS = 7 };

struct counter {
    struct arena *arena;
    const struct named_field *field;
    size_t room;
    struct field_counts counts;
    struct value_count *spare; // The next merge writes to this.
    struct value_count *of_column;
};

// The rows that are being counted.
struct counted_rows {
    struct bitmap bitmap;
    bool are_all;
};

static size_t count_rows(const struct column *column, size_t value, struct counted_rows rows)
{
    struct range places = column_rows_of(column, value);
    if (rows.are_all)
        return places.end - places.first;

    size_t count = 0;
    for (size_t place = places.first; place < places.end; place++)
        count += bitmap_has(rows.bitmap, column->rows[place]) ? 1 : 0;
    return count;
}

static double rounded(enum term term, double number)
{
    if (number == floor(number))
        return number;
    double decimals = TOLERANCE_DECIMALS;
    if (term != TERM_TOLERANCE)
        decimals = fmax(COUNTED_DECIMALS, COUNTED_DIGITS - 1 - floor(log10(number)));
    double scale = pow(10, decimals);
    return isfinite(number * scale) ? round(number * scale) / scale : number;
}

static struct value_count value_count_of(const struct counter *counter, const struct column *column,
                                         size_t value)
{
    if (column->numbers)
        return (struct value_count){.key.number =
                                        rounded(counter->field->term, column->numbers[value])};
    return (struct value_count){.key.text = column_folded(column, value),
                                .spelling = column_text(column, value)};
}

static bool is_beyond_room(const struct counter *counter, const struct sort_key *key)
{
    const struct field_counts *counts = &counter->counts;
    return counts->value_count == counter->room &&
           sort_key_order(key, &counts->values[counter->room - 1].key, false) > 0;
}

static void merge(struct counter *counter, struct field_counts more)
{
    if (more.value_count == 0) {
        counter->counts.missing += more.missing;
        return;
    }
    struct value_count *merged = counter->spare;
    counter->spare = counter->counts.values;
    counter->counts = field_counts_merge(counter->counts, more, counter->room, merged);
}

static void count_column(struct counter *counter, const struct column *column,
                         struct counted_rows rows)
{
    struct value_count *values = counter->of_column;
    size_t count = 0;
    for (size_t value = 0; value < column->value_count; value++) {
        size_t parts = count_rows(column, value, rows);
        if (parts == 0)
            continue;

        // Of texts with one key, the first in the column has the first spelling.
        struct value_count next = value_count_of(counter, column, value);
        if (count == 0 || sort_key_order(&values[count - 1].key, &next.key, false) != 0) {
            if (count == counter->room || is_beyond_room(counter, &next.key))
                break;
            values[count++] = next;
        }
        values[count - 1].parts += parts;
    }
    merge(counter, (struct field_counts){.values = values, .value_count = count});
}

static bool has_value_for_each_row(const struct named_field *field, const struct column *column,
                                   size_t row_count)
{
    return !field_has_several_values(field) && column->value_count > 0 &&
           column->row_starts[column->value_count] == row_count;
}

static void count_values(struct counter *counter, const struct catalog_segment *segment,
                         struct counted_rows rows)
{
    for (size_t which = 0; which < field_column_count(counter->field); which++) {
        struct column column = field_column(segment, counter->field, which);
        count_column(counter, &column, rows);
        if (has_value_for_each_row(counter->field, &column, segment->row_count))
            return;
        column_remove_rows(&column, column_all_values(&column), rows.bitmap);
        rows.are_all = false;
    }
    counter->counts.missing += bitmap_count(rows.bitmap);
}

static int by_key(const void *a, const void *b)
{
    return sort_key_order(&((const struct value_count *)a)->key,
                          &((const struct value_count *)b)->key, false);
}

// The length of the folder that lies directly in the parent, on the way to this one; or 0 if this
// is the parent itself. A slash in the name of a product makes no folder.
static size_t child_length(const char *folder, size_t parent_length)
{
    const char *slash = strchr(folder + parent_length, '/');
    const char *product = name_product(folder);
    return slash && (!product || slash < product) ? (size_t)(slash - folder) : 0;
}

// The column has whole paths in the order of their bytes, so all below one child lie together.
static void count_folders(struct counter *counter, struct arena *scratch,
                          const struct catalog_segment *segment, const char *parent,
                          struct counted_rows rows)
{
    struct column column = field_column(segment, counter->field, 0);
    struct range values = column_find_prefix(&column, parent);
    struct field_counts children = {0};
    struct value_count *child = NULL;

    for (size_t value = values.first; value < values.end; value++) {
        size_t parts = count_rows(&column, value, rows);
        const char *folder = column_text(&column, value);
        size_t length = parts > 0 ? child_length(folder, strlen(parent)) : 0;
        if (length == 0) {
            children.missing += parts;
            continue;
        }

        if (!child || strlen(child->spelling) != length ||
            memcmp(child->spelling, folder, length) != 0) {
            child = ARENA_PUSH(scratch, children.values, children.value_count);
            child->spelling = arena_slice(counter->arena, folder, length);
            child->key.text = child->spelling;
        }
        child->parts += parts;
    }

    if (child)
        qsort(children.values, children.value_count, sizeof *child, by_key);
    merge(counter, children);
}

static const char *parent_folder(struct arena *arena, const char *prefix)
{
    const char *slash = prefix ? strrchr(prefix, '/') : NULL;
    return slash ? arena_slice(arena, prefix, (size_t)(slash - prefix) + 1) : "";
}

struct field_counts counting_count(struct arena *arena, const struct catalog_scan *scan,
                                   const struct named_field *field, size_t room)
{
    struct counter counter = {.arena = arena,
                              .field = field,
                              .room = room,
                              .counts.values = ARENA_ARRAY(arena, struct value_count, room),
                              .spare = ARENA_ARRAY(arena, struct value_count, room),
                              .of_column = ARENA_ARRAY(arena, struct value_count, room)};
    const char *parent = parent_folder(arena, scan->query->scope.prefix);

    EACH_IN (segment, scan->segments, scan->segment_count) {
        size_t selected = bitmap_count(segment->selected);
        if (selected == 0)
            continue;

        struct arena scratch = {0};
        struct counted_rows rows = {.bitmap = bitmap_copy(&scratch, segment->selected),
                                    .are_all = selected == segment->row_count};
        if (field->term == TERM_FOLDER)
            count_folders(&counter, &scratch, segment, parent, rows);
        else
            count_values(&counter, segment, rows);
        arena_clear(&scratch);
    }
    return counter.counts;
}
