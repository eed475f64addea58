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

// Also gives the factor by which the number was changed to the test's unit.
static bool read_number(const struct filter *test, const char *value, struct readings *readings,
                        double *factor)
{
    struct number number;
    if (!number_read(value, &number))
        return false;

    const struct unit *from = comparison_unit(test, number.unit);
    const struct unit *to = comparison_unit(test, test->unit);
    *factor = 1;
    if (from && to && from != to) {
        if (!units_compare(from, to))
            return false;
        *factor = from->size / to->size;
    }

    struct readings written = convention_read_number(&test->convention, &number);
    *readings = (struct readings){.least = *factor * written.least, .most = *factor * written.most};
    return true;
}

// A plain number counts as a date only if it has a day.
static bool read_date(const char *value, struct date *date)
{
    return date_read_digits(value, date) ? date->precision == MOMENT_DAY : date_read(value, date);
}

bool comparison_read(const struct filter *test, const char *value, struct readings *readings)
{
    double factor;
    if (test->compares == COMPARE_NUMBERS)
        return read_number(test, value, readings, &factor);

    struct date date;
    if (!read_date(value, &date))
        return false;
    *readings = convention_read_date(&test->convention, &date);
    return true;
}

// A moment equals the test's if it lies in the day, month or other span that the test names.
static int moment_order(const struct filter *test, double moment)
{
    int64_t span = (int64_t)moment / test->precision;
    int64_t wanted = (int64_t)test->number / test->precision;
    return (span > wanted) - (span < wanted);
}

struct value_orders comparison_orders(const struct filter *test, const char *value)
{
    struct readings readings;
    if (test->compares == COMPARE_DATES) {
        if (!comparison_read(test, value, &readings))
            return (struct value_orders){0};
        return (struct value_orders){.is_comparable = true,
                                     .least = moment_order(test, readings.least),
                                     .most = moment_order(test, readings.most)};
    }

    double factor;
    if (!read_number(test, value, &readings, &factor))
        return (struct value_orders){0};
    double margin = factor == 1 ? 0 : conversion_share * fabs(test->number);
    return (struct value_orders){.is_comparable = true,
                                 .least = number_order(test, readings.least, margin),
                                 .most = number_order(test, readings.most, margin)};
}

bool comparison_holds(const struct filter *test, struct value_orders orders)
{
    return orders.is_comparable && order_holds(test->relation, orders.least) &&
           order_holds(test->relation, orders.most);
}

// Each unit has three series: for numbers such as 12.5, such as 1.250, and such as 1,250.
static bool place_number(const char *value, struct series_place *place)
{
    enum { CERTAIN, DOUBTFUL_POINT, DOUBTFUL_COMMA, SERIES_PER_UNIT };
    struct number number;
    if (!number_read(value, &number))
        return false;

    uint32_t doubt = CERTAIN;
    if (number_is_doubtful(&number))
        doubt = fabs(number.by_point) < fabs(number.by_comma) ? DOUBTFUL_POINT : DOUBTFUL_COMMA;
    *place = (struct series_place){.series = SERIES_PER_UNIT * unit_number(number.unit) + doubt,
                                   .position = number_value(&number)};
    return true;
}

// Dates that show their order are one series. The others keep their order under both readings only
// if they have the same day and month, and are both dotted or both not.
static bool place_date(const char *value, struct series_place *place)
{
    struct date date;
    if (!read_date(value, &date))
        return false;

    *place =
        (struct series_place){.position = fmax((double)date.day_first, (double)date.month_first)};
    if (date_is_doubtful(&date)) {
        uint32_t month_and_day = (uint32_t)(date.day_first % MOMENT_YEAR / MOMENT_DAY);
        place->series = 2 * month_and_day + (date.is_dotted ? 1 : 0);
    }
    return true;
}

bool comparison_place(enum compared compares, const char *value, struct series_place *place)
{
    return compares == COMPARE_DATES ? place_date(value, place) : place_number(value, place);
}

enum compared comparison_usual_for(const struct metadata_key *key)
{
    if (has_mostly_dates(key))
        return COMPARE_DATES;
    return count_numbers(key) > count_of_form(key, WRITTEN_TEXT) ? COMPARE_NUMBERS : COMPARE_TEXTS;
}
