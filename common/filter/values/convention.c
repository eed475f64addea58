#include "common/filter/values/convention.h"

#include <math.h>
#include <string.h>

bool form_is_number(enum value_form form)
{
    switch (form) {
    case WRITTEN_NUMBER:
    case WRITTEN_NUMBER_OR_DATE:
    case WRITTEN_DECIMAL_POINT:
    case WRITTEN_DECIMAL_COMMA:
    case WRITTEN_DOUBTFUL_POINT:
    case WRITTEN_DOUBTFUL_COMMA:
        return true;
    default:
        return false;
    }
}

uint64_t count_of_form(const struct metadata_key *key, enum value_form form)
{
    uint64_t count = 0;
    EACH_IN (each, key->forms, key->form_count)
        if (each->form == form)
            count += each->count;
    return count;
}

uint64_t count_numbers(const struct metadata_key *key)
{
    uint64_t count = 0;
    EACH_IN (each, key->forms, key->form_count)
        if (form_is_number(each->form))
            count += each->count;
    return count;
}

uint64_t count_dates(const struct metadata_key *key)
{
    uint64_t count = 0;
    EACH_IN (each, key->forms, key->form_count)
        if (each->form != WRITTEN_TEXT && !form_is_number(each->form))
            count += each->count;
    return count;
}

// Where a key has dates in both orders, they come from different sources, and the majority says
// nothing of any one date.
static enum date_order order_shown(uint64_t day_first, uint64_t month_first, enum date_order usual)
{
    if (day_first > 0 && month_first > 0)
        return ORDER_UNKNOWN;
    if (day_first > 0)
        return ORDER_DAY_FIRST;
    return month_first > 0 ? ORDER_MONTH_FIRST : usual;
}

// A tie goes to the symbol that sorts first, so that the order of the list does not count.
static const char *commonest_unit(const struct metadata_key *key)
{
    const char *commonest = NULL;
    uint64_t most = 0;
    EACH_IN (each, key->forms, key->form_count) {
        if (!each->unit)
            continue;
        uint64_t count = 0;
        EACH_IN (other, key->forms, key->form_count)
            if (text_equal(other->unit, each->unit))
                count += other->count;
        if (!commonest || count > most || (count == most && strcmp(each->unit, commonest) < 0)) {
            commonest = each->unit;
            most = count;
        }
    }
    return commonest;
}

struct convention convention_of(const struct metadata_key *key)
{
    size_t name_length;
    const struct unit *in_heading = unit_of_heading(key->name, &name_length);
    return (struct convention){
        .points = count_of_form(key, WRITTEN_DECIMAL_POINT),
        .commas = count_of_form(key, WRITTEN_DECIMAL_COMMA),
        .slashed_order = order_shown(count_of_form(key, WRITTEN_DAY_FIRST),
                                     count_of_form(key, WRITTEN_MONTH_FIRST), ORDER_UNKNOWN),
        // The countries that write dates with dots put the day first.
        .dotted_order =
            order_shown(count_of_form(key, WRITTEN_DOTTED_DAY_FIRST),
                        count_of_form(key, WRITTEN_DOTTED_MONTH_FIRST), ORDER_DAY_FIRST),
        .unit = in_heading ? in_heading : unit_of_symbol(commonest_unit(key)),
        .unit_is_in_heading = in_heading != NULL,
    };
}

static struct readings only(double reading)
{
    return (struct readings){.least = reading, .most = reading};
}

static struct readings either(double a, double b)
{
    return (struct readings){.least = fmin(a, b), .most = fmax(a, b)};
}

struct readings convention_read_number(const struct convention *convention,
                                       const struct number *number)
{
    if (!number_is_doubtful(number))
        return only(number_value(number));
    if (convention->points != convention->commas)
        return only(convention->points > convention->commas ? number->by_point : number->by_comma);

    // 1.250 is 1.25 to every program, and so it is here unless the key says otherwise. 1,250 is
    // 1.25 only if the key has decimal commas at all.
    if (fabs(number->by_point) < fabs(number->by_comma))
        return only(number->by_point);
    if (convention->commas > 0)
        return only(number->by_comma);
    return either(number->by_point, number->by_comma);
}

struct readings convention_read_date(const struct convention *convention, const struct date *date)
{
    double day_first = (double)date->day_first;
    double month_first = (double)date->month_first;
    if (!date_is_doubtful(date))
        return only(fmax(day_first, month_first));

    switch (date->is_dotted ? convention->dotted_order : convention->slashed_order) {
    case ORDER_DAY_FIRST:
        return only(day_first);
    case ORDER_MONTH_FIRST:
        return only(month_first);
    default:
        return either(day_first, month_first);
    }
}
