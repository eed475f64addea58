// A column has its values in order already. So they are walked from the start of the page, which is
// found by bisection, until one lies beyond its end.
//
// Metadata is sorted as most of its key's values are written: as numbers, dates or texts. Numbers
// and dates are in order only within each series, so each is walked by itself. A value that can't
// be compared, such as n/a among numbers, counts as missing.
#include "worker/catalog/sorting.h"

#include "common/filter/comparison.h"

// Some of a column's values, whose keys ascend.
struct run {
    const struct column *column;
    size_t count;
    const struct series_member *members; // NULL for all the column's values in their own order
    const struct filter *reader;         // says how the members are read
};

// What all the runs of a segment share.
struct sorter {
    struct page *page;
    struct column names;
    struct bitmap rows; // those that have had no value yet
    bool has_several_columns;
};

static const struct sort_key missing_key = {.is_missing = true};

size_t field_column_count(const struct named_field *field)
{
    return field->term == TERM_METADATA ? field->keys.count : 1;
}

struct column field_column(const struct catalog_segment *segment, const struct named_field *field,
                           size_t which)
{
    const char *key = field->term == TERM_METADATA ? field->keys.items[which].name : NULL;
    return column_open(segment->indexes[CATALOG_LISTING], field_column_id(field->term, field->kind),
                       key);
}

// The value at some step of the walk, which goes backwards for a page that descends.
static size_t value_at(const struct sorter *sorter, const struct run *run, size_t step)
{
    size_t place = sorter->page->descends ? run->count - 1 - step : step;
    return run->members ? run->members[place].value : place;
}

static struct sort_key key_of(const struct run *run, size_t value)
{
    const struct column *column = run->column;
    if (column->numbers)
        return (struct sort_key){.number = column->numbers[value]};
    if (!run->members)
        return (struct sort_key){.text = column_folded(column, value)};

    struct readings readings;
    if (!comparison_read(run->reader, column_text(column, value), &readings))
        return missing_key;
    return (struct sort_key){.number = readings.least};
}

static size_t first_step_of_page(const struct sorter *sorter, const struct run *run)
{
    const struct page *page = sorter->page;
    size_t low = 0;
    size_t high = page->from ? run->count : 0;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        struct sort_key key = key_of(run, value_at(sorter, run, middle));
        if (sort_key_order(&key, &page->from->key, page->descends) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Gives false if the value lies beyond the end of the page. It is read only if it has a row.
static bool offer_value(const struct sorter *sorter, const struct run *run, size_t value)
{
    struct page *page = sorter->page;
    const struct range places = column_rows_of(run->column, value);
    struct listing_place place = {0};
    struct range wanted = {0};
    bool is_read = false;

    for (size_t step = 0; step < places.end - places.first; step++) {
        size_t row =
            run->column->rows[page->descends ? places.end - 1 - step : places.first + step];
        if (!bitmap_has(sorter->rows, row))
            continue;
        if (!is_read) {
            place.key = key_of(run, value);
            if (!page_has_room_for(page, &place.key))
                return false;
            wanted = page_rows_from_start(page, &sorter->names, &place.key);
            is_read = true;
        }

        // The next value may have the same key, as 1.0 and 1.00 do, and so is still tried.
        place.name = column_text(&sorter->names, row);
        if (row >= wanted.first && row < wanted.end && !page_offer(page, place))
            break;
    }
    return true;
}

static void offer_run(struct sorter *sorter, const struct run *run)
{
    // The values of a series can all be compared, or none.
    if (run->count == 0 || key_of(run, value_at(sorter, run, 0)).is_missing)
        return;

    size_t step = first_step_of_page(sorter, run);
    while (step < run->count && offer_value(sorter, run, value_at(sorter, run, step)))
        step++;

    // A page that has no room for the rows without a value will never have, and need not know them.
    if (!sorter->has_several_columns && !page_has_room_for(sorter->page, &missing_key))
        return;
    for (step = 0; step < run->count; step++) {
        size_t value = value_at(sorter, run, step);
        column_remove_rows(run->column, (struct range){.first = value, .end = value + 1},
                           sorter->rows);
    }
}

// Where the series that starts at `first` ends.
static size_t end_of_series(struct series_list list, size_t first)
{
    size_t low = first + 1;
    size_t high = list.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (list.members[middle].series == list.members[first].series)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void offer_series(struct sorter *sorter, const struct column *column,
                         const struct metadata_key *key, enum compared compares)
{
    const struct filter reader = {
        .term = TERM_METADATA, .key = *key, .convention = convention_of(key), .compares = compares};
    struct series_list list =
        column_series(column, compares == COMPARE_DATES ? ARRAY_AS_DATES : ARRAY_AS_NUMBERS);

    for (size_t first = 0; first < list.count;) {
        size_t end = end_of_series(list, first);
        struct run run = {.column = column,
                          .count = end - first,
                          .members = &list.members[first],
                          .reader = &reader};
        offer_run(sorter, &run);
        first = end;
    }
}

void sorting_offer_rows(struct arena *arena, const struct catalog_segment *segment,
                        const struct named_field *field, struct page *page)
{
    struct sorter sorter = {.page = page,
                            .names = listing_names(segment),
                            .rows = bitmap_copy(arena, segment->selected),
                            .has_several_columns = field_column_count(field) > 1};

    for (size_t which = 0; which < field_column_count(field); which++) {
        struct column column = field_column(segment, field, which);
        enum compared compares = COMPARE_TEXTS;
        if (field->term == TERM_METADATA)
            compares = comparison_usual_for(&field->keys.items[which]);

        if (compares == COMPARE_TEXTS)
            offer_run(&sorter, &(struct run){.column = &column, .count = column.value_count});
        else
            offer_series(&sorter, &column, &field->keys.items[which], compares);
    }

    if (page_has_room_for(page, &missing_key))
        page_offer_rows(page, &sorter.names, sorter.rows, missing_key);
}
