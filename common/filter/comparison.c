#include "common/filter/comparison.h"

#include <math.h>

// A number that was changed to another unit is equal to all within this share of it.
static const double conversion_share = 1e-9;

// A text such as 2024-01 or 1/2/10 is a date only for a key that has mostly dates.
static bool has_mostly_dates(const struct metadata_key *key)
{
    return count_dates(key) > count_numbers(key) + count_of_form(key, WRITTEN_TEXT);
}

static const char *prepare_date(struct arena *arena, struct filter *test, const struct date *date)
{
    struct readings readings = convention_read_date(&test->convention, date);
    if (readings.least == readings.most) {
        test->compares = COMPARE_DATES;
        test->number = readings.least;
        test->precision = date->precision;
        return NULL;
    }

    // The same spelling is still found.
    if (test->relation == EQUAL)
        return NULL;
    return arena_format(arena, "%s could have its day or its month first; write it as YYYY-MM-DD",
                        test->text);
}

static const char *prepare_number(struct arena *arena, struct filter *test,
                                  const struct number *number)
{
    // In a filter a point is a decimal point, whatever the key has.
    struct readings readings = convention_read_number(&test->convention, number);
    if (fabs(number->by_point) < fabs(number->by_comma))
        readings.least = readings.most = number->by_point;

    if (readings.least == readings.most) {
        test->compares = COMPARE_NUMBERS;
        test->number = readings.least;
        test->unit = number->unit;
        return NULL;
    }
    return test->relation == EQUAL ? NULL : doubtful_number_problem(arena, test->text, number);
}

const char *comparison_prepare(struct arena *arena, struct filter *test, bool is_quoted)
{
    test->convention = convention_of(&test->key);
    if (test->relation == CONTAINS)
        return NULL;

    struct date date;
    bool is_date = date_read(test->text, &date) || date_read_digits(test->text, &date);
    if (is_date && (!date.could_be_code || has_mostly_dates(&test->key)))
        return prepare_date(arena, test, &date);

    struct number number;
    if (!number_read(test->text, &number))
        return NULL;
    // A unit with a space in it may have quotes for that reason alone.
    if (is_quoted && (!number.unit || test->relation == EQUAL))
        return NULL;
    return prepare_number(arena, test, &number);
}

const char *doubtful_number_problem(struct arena *arena, const char *text,
                                    const struct number *number)
{
    return arena_format(arena, "%s could mean %s or %s; write one of those", text,
                        text_of_number(arena, number->by_comma),
                        text_of_number(arena, number->by_point));
}

const struct unit *comparison_unit(const struct filter *test, const struct unit *written)
{
    if (written)
        return written;
    return test->convention.unit ? test->convention.unit : test->unit;
}

static bool number_passes(const struct filter *test, const char *value)
{
    struct number number;
    if (!number_read(value, &number))
        return false;

    const struct unit *from = comparison_unit(test, number.unit);
    const struct unit *to = comparison_unit(test, test->unit);
    double factor = 1;
    if (from && to && from != to) {
        if (!units_compare(from, to))
            return false;
        factor = from->size / to->size;
    }

    double margin = factor == 1 ? 0 : conversion_share * fabs(test->number);
    struct readings readings = convention_read_number(&test->convention, &number);
    return number_holds(test, factor * readings.least, margin) &&
           number_holds(test, factor * readings.most, margin);
}

// A moment equals the test's if it lies in the day, month or other span that the test names.
static bool moment_passes(const struct filter *test, double moment)
{
    int64_t span = (int64_t)moment / test->precision;
    int64_t wanted = (int64_t)test->number / test->precision;
    return order_holds(test->relation, (span > wanted) - (span < wanted));
}

static bool date_passes(const struct filter *test, const char *value)
{
    struct date date;
    bool is_date =
        date_read_digits(value, &date) ? date.precision == MOMENT_DAY : date_read(value, &date);
    if (!is_date)
        return false;
    struct readings readings = convention_read_date(&test->convention, &date);
    return moment_passes(test, readings.least) && moment_passes(test, readings.most);
}

bool comparison_holds(const struct filter *test, const char *value)
{
    if (test->compares == COMPARE_DATES)
        return date_passes(test, value);
    return number_passes(test, value);
}
