#include "common/filter/values/forms.h"

#include "common/filter/values/date.h"
#include "common/filter/values/number.h"

#include <math.h>

#include <stdlib.h>
#include <string.h>

static enum value_form form_of_number(const char *text, const struct number *number)
{
    if (isnan(number->by_comma))
        return WRITTEN_DECIMAL_POINT;
    if (isnan(number->by_point))
        return WRITTEN_DECIMAL_COMMA;

    // The mark that is there makes the smaller number when it is the decimal one.
    if (number_is_doubtful(number))
        return fabs(number->by_point) < fabs(number->by_comma) ? WRITTEN_DOUBTFUL_POINT
                                                               : WRITTEN_DOUBTFUL_COMMA;

    struct date date;
    bool is_date_too = date_read_digits(text, &date) && date.precision == MOMENT_DAY;
    return is_date_too ? WRITTEN_NUMBER_OR_DATE : WRITTEN_NUMBER;
}

static enum value_form form_of_date(const struct date *date)
{
    if (!date->month_first)
        return date->is_dotted ? WRITTEN_DOTTED_DAY_FIRST : WRITTEN_DAY_FIRST;
    if (!date->day_first)
        return date->is_dotted ? WRITTEN_DOTTED_MONTH_FIRST : WRITTEN_MONTH_FIRST;
    if (date_is_doubtful(date))
        return date->is_dotted ? WRITTEN_DOTTED_DOUBTFUL : WRITTEN_DOUBTFUL_ORDER;
    return WRITTEN_DATE;
}

struct form_count form_of_value(const char *value)
{
    struct form_count one = {.form = WRITTEN_TEXT, .count = 1};
    struct number number;
    struct date date;
    if (number_read(value, &number)) {
        one.form = form_of_number(value, &number);
        one.unit = number.unit ? number.unit->symbol : NULL;
    } else if (date_read(value, &date)) {
        one.form = form_of_date(&date);
    }
    return one;
}

static struct form_count *find_count(const struct metadata_key *key, struct form_count values)
{
    EACH_IN (each, key->forms, key->form_count)
        if (each->form == values.form && text_equal(each->unit, values.unit))
            return each;
    return NULL;
}

static int compare_forms(const void *a, const void *b)
{
    const struct form_count *first = a;
    const struct form_count *second = b;
    if (first->form != second->form)
        return first->form < second->form ? -1 : 1;
    return strcmp(first->unit ? first->unit : "", second->unit ? second->unit : "");
}

// Any fixed order will do. With one, equal counts are the same list whichever value came first.
static void sort_forms(struct metadata_key *key)
{
    qsort(key->forms, key->form_count, sizeof *key->forms, compare_forms);
}

void forms_add(struct arena *arena, struct metadata_key *key, struct form_count values)
{
    struct form_count *known = find_count(key, values);
    if (known) {
        known->count += values.count;
        return;
    }

    // The list may come from the store, and so can't be grown by ARENA_PUSH.
    struct form_count *forms = ARENA_ARRAY(arena, struct form_count, key->form_count + 1);
    for (size_t i = 0; i < key->form_count; i++)
        forms[i] = key->forms[i];
    forms[key->form_count++] = values;
    key->forms = forms;
    sort_forms(key);
}

void forms_subtract(struct metadata_key *key, struct form_count values)
{
    struct form_count *known = find_count(key, values);
    if (known && known->count > values.count) {
        known->count -= values.count;
    } else if (known) {
        *known = key->forms[--key->form_count];
        sort_forms(key);
    }
}

bool forms_equal(const struct metadata_key *a, const struct metadata_key *b)
{
    EACH_IN (values, a->forms, a->form_count) {
        const struct form_count *others = find_count(b, *values);
        if (!others || others->count != values->count)
            return false;
    }
    return a->form_count == b->form_count;
}
