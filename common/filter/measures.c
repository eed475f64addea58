#include "common/filter/measures.h"

#include "common/filter/comparison.h"

#include <math.h>

static bool is_angle(enum dimension dimension)
{
    const char *key = dimension_key(dimension);
    return text_ends_with(key, "angle") || text_equal(key, "draft");
}

// The symbol of the unit that a field is measured in.
static const char *own_unit(const struct filter *test)
{
    switch (test->term) {
    case TERM_FACES:
    case TERM_FEATURES:
        return "pcs";
    case TERM_AREA:
        return "mm²";
    case TERM_VOLUME:
        return "mm³";
    case TERM_ROUGHNESS:
        return "µm";
    case TERM_DIMENSION:
        return is_angle(test->dimension) ? "°" : "mm";
    default:
        return "mm";
    }
}

const char *measure_prepare(struct arena *arena, struct filter *test)
{
    struct number number;
    if (!number_read(test->text, &number))
        return "expected a number, such as 6.6, 10 cm or 1/2 in";
    bool is_doubtful_comma = fabs(number.by_comma) < fabs(number.by_point);
    if (is_doubtful_comma)
        return doubtful_number_problem(arena, test->text, &number);

    test->number = number_value(&number);
    test->unit = number.unit;
    if (!number.unit)
        return NULL;

    const struct unit *own = unit_of_symbol(own_unit(test));
    if (units_compare(number.unit, own)) {
        test->number *= number.unit->size / own->size;
        return NULL;
    }
    // `area > 100 mm` is how many say square millimetres.
    if (text_equal(number.unit->symbol, "mm"))
        return NULL;
    return arena_format(arena, "this field is in %s, to which %s does not convert", own->symbol,
                        number.unit->symbol);
}
