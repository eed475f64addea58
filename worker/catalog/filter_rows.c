// Each test finds the values of its column that pass, and marks their rows. Numbers and dates are
// found by bisection. Texts are narrowed down by their grams, and only the rest are read. So a test
// costs about a nanosecond for each row that passes, and next to nothing for the others.
#include "worker/catalog/filter_rows.h"

#include "common/filter/comparison.h"
#include "worker/catalog/grams.h"

#include <assert.h>

struct evaluator {
    struct arena *arena;
    struct bytes index;
    // The kind of feature whose groups are being tested in place of rows, or else ANY_KIND.
    int feature_kind;
};

static void narrow(const struct evaluator *evaluator, const struct filter *filter,
                   struct bitmap rows);

// The first value whose order against the test's number is not below this one.
static size_t first_with_order(const struct column *column, const struct filter *test, int order)
{
    size_t low = 0;
    size_t high = column->value_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (field_number_order(test, column->numbers[middle]) < order)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Where each row has just one value and most of them pass, it is quicker to mark those that fail.
static void mark_numbers(const struct column *column, const struct filter *test,
                         struct bitmap passing)
{
    const size_t first_equal = first_with_order(column, test, 0);
    const size_t first_more = first_with_order(column, test, 1);
    struct range values = {.first = first_equal, .end = first_more};
    if (!order_holds(test->relation, 0))
        values = (struct range){.first = first_more, .end = first_equal};
    if (order_holds(test->relation, -1))
        values.first = 0;
    if (order_holds(test->relation, 1))
        values.end = column->value_count;

    const uint32_t *starts = column->row_starts;
    bool has_one_each = test->term != TERM_TOLERANCE && starts[column->value_count] == passing.size;
    if (!has_one_each || 2 * (size_t)(starts[values.end] - starts[values.first]) <= passing.size) {
        column_add_rows(column, values, passing);
        return;
    }
    bitmap_add_range(passing, (struct range){.end = passing.size});
    column_remove_rows(column, (struct range){.end = values.first}, passing);
    column_remove_rows(column, (struct range){.first = values.end, .end = column->value_count},
                       passing);
}

// The values that may pass a test of texts, going by the grams of its pattern.
static struct bitmap candidates_for(struct arena *arena, const struct column *column,
                                    const struct filter *test, struct bitmap rows)
{
    bool values_are_rows = test->term == TERM_NAME;
    struct bitmap candidates =
        values_are_rows ? bitmap_copy(arena, rows) : bitmap_full(arena, column->value_count);
    if (test->relation == EQUAL || test->relation == CONTAINS)
        EACH_IN (piece, test->pattern.pieces, test->pattern.piece_count)
            grams_narrow(column, *piece, candidates);
    return candidates;
}

// Where a text contains the pattern, so do those after it that start with the same bytes up to
// there, such as all the names in a folder that does. They are marked without being read.
static void mark_containing(const struct column *column, const struct filter *test,
                            struct bitmap candidates, struct bitmap passing)
{
    const uint8_t *shared = column_array(column, ARRAY_SHARED).data;
    struct range rest = column_all_values(column);
    size_t value;
    while (bitmap_take(candidates, &rest, false, &value)) {
        const char *folded = column_folded(column, value);
        const char *end = pattern_find_end(&test->pattern, folded);
        if (!end)
            continue;
        while (rest.first < rest.end && shared[rest.first] >= end - folded)
            rest.first++;
        column_add_rows(column, (struct range){.first = value, .end = rest.first}, passing);
    }
}

static void mark_texts(struct arena *arena, const struct column *column, const struct filter *test,
                       struct bitmap rows, struct bitmap passing)
{
    if (test->term == TERM_FOLDER && test->heeds_case) {
        const char *prefix = arena_format(arena, "%s/", test->text);
        column_add_rows(column, column_find_prefix(column, prefix), passing);
        return;
    }

    struct bitmap candidates = candidates_for(arena, column, test, rows);
    if (test->relation == CONTAINS && (test->term == TERM_NAME || test->term == TERM_METADATA)) {
        mark_containing(column, test, candidates, passing);
        return;
    }
    EACH_MEMBER (value, candidates)
        if (field_text_holds(test, column_text(column, value), column_folded(column, value)))
            column_add_rows_of(column, value, passing);
}

// A test of metadata as numbers or as dates, while it is made.
struct comparison {
    const struct column *column;
    const struct filter *test;
    const struct series_member *members;
    struct bitmap passing;
};

// A place among the members, with how its value compares.
struct compared_member {
    size_t place;
    struct value_orders orders;
};

static struct compared_member compare_member(const struct comparison *comparison, size_t place)
{
    const char *text = column_text(comparison->column, comparison->members[place].value);
    return (struct compared_member){.place = place,
                                    .orders = comparison_orders(comparison->test, text)};
}

// Within a series the orders only rise. So where they are the same at both ends, they are the same
// all the way, and the values between need not be read.
static bool compare_alike(const struct comparison *comparison, struct compared_member first,
                          struct compared_member last)
{
    return comparison->members[first.place].series == comparison->members[last.place].series &&
           first.orders.is_comparable == last.orders.is_comparable &&
           first.orders.least == last.orders.least && first.orders.most == last.orders.most;
}

// Marks the members from the first to the last, with both of those.
static void mark_members(const struct comparison *comparison, struct compared_member first,
                         struct compared_member last)
{
    if (compare_alike(comparison, first, last)) {
        if (comparison_holds(comparison->test, first.orders))
            for (size_t place = first.place; place <= last.place; place++)
                column_add_rows_of(comparison->column, comparison->members[place].value,
                                   comparison->passing);
        return;
    }

    if (last.place == first.place + 1) {
        mark_members(comparison, first, first);
        mark_members(comparison, last, last);
        return;
    }
    struct compared_member middle = compare_member(comparison, (first.place + last.place) / 2);
    mark_members(comparison, first, middle);
    mark_members(comparison, middle, last);
}

// What is spelled the same is equal, even if it could mean two things.
static void mark_same_spelling(struct arena *arena, const struct column *column,
                               const struct filter *test, struct bitmap passing)
{
    struct bitmap candidates = bitmap_full(arena, column->value_count);
    grams_narrow(column, test->folded, candidates);
    EACH_MEMBER (value, candidates)
        if (text_equal(column_text(column, value), test->text))
            column_add_rows_of(column, value, passing);
}

static void mark_compared(struct arena *arena, const struct column *column,
                          const struct filter *test, struct bitmap passing)
{
    struct series_list list =
        column_series(column, test->compares == COMPARE_DATES ? ARRAY_AS_DATES : ARRAY_AS_NUMBERS);
    struct comparison comparison = {
        .column = column, .test = test, .members = list.members, .passing = passing};
    if (list.count > 0)
        mark_members(&comparison, compare_member(&comparison, 0),
                     compare_member(&comparison, list.count - 1));
    if (test->relation == EQUAL)
        mark_same_spelling(arena, column, test, passing);
}

// Adds to each row's count its features of one kind that pass the test in the brackets.
static void count_features(const struct evaluator *evaluator, const struct filter *brackets,
                           int kind, uint32_t *counts, struct bitmap counted)
{
    struct column column = column_open(evaluator->index, ID_FIRST_GROUPS + (uint32_t)kind, NULL);
    struct bytes items = column_array(&column, ARRAY_ITEMS);
    const struct group_item *groups = (const struct group_item *)items.data;
    if (!groups)
        return;

    struct evaluator of_groups = *evaluator;
    of_groups.feature_kind = kind;
    struct bitmap passing = bitmap_full(evaluator->arena, items.size / sizeof *groups);
    narrow(&of_groups, brackets, passing);
    EACH_MEMBER (group, passing) {
        counts[groups[group].row] += groups[group].count;
        bitmap_add(counted, groups[group].row);
    }
}

static bool count_holds(const struct filter *test, uint32_t count)
{
    return order_holds(test->relation, field_number_order(test, count));
}

// For a test such as `holes(through) >= 4`.
static void mark_by_features(const struct evaluator *evaluator, const struct filter *test,
                             struct bitmap passing)
{
    struct arena scratch = {0};
    struct evaluator with_scratch = {.arena = &scratch, .index = evaluator->index};
    uint32_t *counts = ARENA_ARRAY(&scratch, uint32_t, passing.size);
    struct bitmap counted = bitmap_new(&scratch, passing.size);
    for (int kind = 0; kind < FEATURE_KIND_COUNT; kind++)
        if (test->kind == ANY_KIND || test->kind == kind)
            count_features(&with_scratch, test->left, kind, counts, counted);

    if (count_holds(test, 0)) {
        bitmap_add_range(passing, (struct range){.end = passing.size});
        bitmap_subtract(passing, counted);
    }

    // Most counts are small, and are tested once for all the rows that have them.
    uint64_t small_counts = 0;
    for (uint32_t count = 1; count < WORD_BITS; count++)
        if (count_holds(test, count))
            small_counts |= bitmap_bit(count);
    EACH_MEMBER (row, counted) {
        uint32_t count = counts[row];
        uint64_t holds = count < WORD_BITS ? (small_counts >> count) & 1 : count_holds(test, count);
        passing.words[row / WORD_BITS] |= holds << (row % WORD_BITS);
    }
    arena_clear(&scratch);
}

static struct column column_of_test(const struct evaluator *evaluator, const struct filter *test)
{
    const struct bytes index = evaluator->index;
    switch (test->term) {
    case TERM_METADATA:
        return column_open(index, field_column_id(TERM_METADATA, ANY_KIND), test->key.name);
    case TERM_DIMENSION:
        return column_open(index, dimension_column_id(test->dimension, evaluator->feature_kind),
                           NULL);
    case TERM_PROFILE:
        return column_open(index, field_column_id(TERM_PROFILE, evaluator->feature_kind), NULL);
    case TERM_THROUGH:
    case TERM_BLIND:
        return column_open(index, field_column_id(TERM_THROUGH, evaluator->feature_kind), NULL);
    default:
        return column_open(index, field_column_id(test->term, test->kind), NULL);
    }
}

static void narrow_by_test(const struct evaluator *evaluator, const struct filter *test,
                           struct bitmap rows)
{
    struct arena *arena = evaluator->arena;
    struct column column = column_of_test(evaluator, test);
    if (test->term == TERM_BLIND) {
        column_remove_rows(&column, column_all_values(&column), rows);
        return;
    }

    struct bitmap passing = bitmap_new(arena, rows.size);
    if (test->term == TERM_THROUGH)
        column_add_rows(&column, column_all_values(&column), passing);
    else if (test->term == TERM_FEATURES && test->left)
        mark_by_features(evaluator, test, passing);
    else if (column.numbers)
        mark_numbers(&column, test, passing);
    else if (column.texts && test->compares != COMPARE_TEXTS)
        mark_compared(arena, &column, test, passing);
    else if (column.texts)
        mark_texts(arena, &column, test, rows, passing);
    bitmap_intersect(rows, passing);
}

static void narrow(const struct evaluator *evaluator, const struct filter *filter,
                   struct bitmap rows)
{
    if (bitmap_is_empty(rows))
        return;

    if (filter->term == TERM_AND) {
        narrow(evaluator, filter->left, rows);
        narrow(evaluator, filter->right, rows);
    } else if (filter->term == TERM_OR) {
        struct bitmap others = bitmap_copy(evaluator->arena, rows);
        narrow(evaluator, filter->left, rows);
        bitmap_subtract(others, rows);
        narrow(evaluator, filter->right, others);
        bitmap_unite(rows, others);
    } else if (filter->term == TERM_NOT) {
        struct bitmap passing = bitmap_copy(evaluator->arena, rows);
        narrow(evaluator, filter->left, passing);
        bitmap_subtract(rows, passing);
    } else {
        narrow_by_test(evaluator, filter, rows);
    }
}

void filter_rows(struct arena *arena, struct bytes index, const struct filter *filter,
                 struct bitmap rows)
{
    assert(filter);
    struct evaluator evaluator = {.arena = arena, .index = index, .feature_kind = ANY_KIND};
    narrow(&evaluator, filter, rows);
}
