// Tells from a key's counts alone which of its values a test can't compare, or has to guess at.
// The counts are of the whole library, whatever else the filter asks.
#include "common/filter/comparison.h"

#include <inttypes.h>
#include <string.h>

struct warner {
    struct arena *arena;
    const struct filter *test;
    struct filter_notes *notes;
};

static void warn(const struct warner *warner, const char *warning)
{
    struct filter_notes *notes = warner->notes;
    EACH_IN (earlier, notes->warnings, notes->warning_count)
        if (text_equal(*earlier, warning))
            return;
    *ARENA_PUSH(warner->arena, notes->warnings, notes->warning_count) = warning;
}

// Such as "2 values of cost: not a number, so passed over". It does nothing for none.
static void warn_of(const struct warner *warner, uint64_t count, const char *remark)
{
    if (count > 0)
        warn(warner, arena_format(warner->arena, "%" PRIu64 " %s of %s: %s", count,
                                  count == 1 ? "value" : "values", warner->test->key.name, remark));
}

static void warn_of_dates(const struct warner *warner)
{
    const struct metadata_key *key = &warner->test->key;
    const struct convention *convention = &warner->test->convention;
    uint64_t doubtful = 0;
    if (convention->slashed_order == ORDER_UNKNOWN)
        doubtful += count_of_form(key, WRITTEN_DOUBTFUL_ORDER);
    if (convention->dotted_order == ORDER_UNKNOWN)
        doubtful += count_of_form(key, WRITTEN_DOTTED_DOUBTFUL);
    warn_of(warner, doubtful,
            "ambiguous, as 3/4/2024 is, so taken only if both readings pass; write dates as "
            "YYYY-MM-DD");

    uint64_t others = count_of_form(key, WRITTEN_TEXT) + count_numbers(key) -
                      count_of_form(key, WRITTEN_NUMBER_OR_DATE);
    warn_of(warner, others, "not a date, so not compared");
}

static void warn_of_mark(const struct warner *warner, enum value_form form, const char *example)
{
    struct number number;
    number_read(example, &number);
    struct readings readings = convention_read_number(&warner->test->convention, &number);

    const char *outcome = "taken only if both readings pass";
    if (readings.least == readings.most)
        outcome = arena_format(warner->arena, "read like %s",
                               text_of_number(warner->arena, readings.least));
    warn_of(warner, count_of_form(&warner->test->key, form),
            arena_format(warner->arena, "ambiguous, as %s is, and %s", example, outcome));
}

static void warn_of_marks(const struct warner *warner)
{
    const struct filter *test = warner->test;
    const struct convention *convention = &test->convention;
    bool is_settled = (convention->points > 0) != (convention->commas > 0);
    if (!is_settled) {
        warn_of_mark(warner, WRITTEN_DOUBTFUL_POINT, "1.250");
        warn_of_mark(warner, WRITTEN_DOUBTFUL_COMMA, "1,250");
    }

    struct number typed;
    if (convention->commas > convention->points && strchr(test->text, '.') &&
        number_read(test->text, &typed) && number_is_doubtful(&typed))
        warn(warner,
             arena_format(warner->arena, "%s was read as %s, though %s has decimal commas",
                          test->text, text_of_number(warner->arena, test->number), test->key.name));
}

static void warn_of_units(const struct warner *warner)
{
    const struct filter *test = warner->test;
    const struct unit *wanted = comparison_unit(test, test->unit);
    if (!wanted)
        return;

    uint64_t bare = 0, converted = 0, foreign = 0;
    EACH_IN (each, test->key.forms, test->key.form_count) {
        if (!form_is_number(each->form))
            continue;
        const struct unit *unit = comparison_unit(test, unit_of_symbol(each->unit));
        if (!units_compare(unit, wanted))
            foreign += each->count;
        else if (!each->unit)
            bare += each->count;
        else if (unit != wanted)
            converted += each->count;
    }

    struct arena *arena = warner->arena;
    if (test->relation != EQUAL)
        warn_of(warner, foreign,
                arena_format(arena, "in a unit that does not convert to %s, so not compared",
                             wanted->symbol));
    if (test->convention.unit_is_in_heading)
        return;
    if (test->unit)
        warn_of(warner, bare,
                arena_format(arena, "without a unit, and taken to be in %s",
                             comparison_unit(test, NULL)->symbol));
    else if (converted > 0)
        warn(warner, arena_format(arena, "%s has values in several units, and %s was taken as %s",
                                  test->key.name, test->text, wanted->symbol));
}

void comparison_warn(struct arena *arena, const struct filter *test, struct filter_notes *notes)
{
    struct warner warner = {.arena = arena, .test = test, .notes = notes};
    const struct metadata_key *key = &test->key;
    bool orders = test->relation != EQUAL && test->relation != CONTAINS;

    if (test->compares == COMPARE_DATES) {
        warn_of_dates(&warner);
    } else if (test->compares == COMPARE_NUMBERS) {
        warn_of_marks(&warner);
        warn_of_units(&warner);
        if (orders)
            warn_of(&warner, count_of_form(key, WRITTEN_TEXT) + count_dates(key),
                    "not a number, so not compared");
    } else if (orders && strpbrk(test->text, "0123456789")) {
        // A mistyped date or an unknown unit ends here.
        warn_of(&warner, count_numbers(key) + count_dates(key),
                arena_format(arena,
                             "compared as text, since '%s' was not read as a number or a date",
                             test->text));
    }
}
