#include "common/base/random.h"
#include "common/codec/json_line.h"
#include "tests/support/check.h"

#include <math.h>
#include <stdlib.h>

static void assert_written_as_by_jansson(json_t *value)
{
    char *ours = json_line(value);
    char *theirs = json_dumps(value, JSON_REAL_PRECISION(JSON_LINE_DIGITS));
    assert_string_equal(ours, theirs);
    free(ours);
    free(theirs);
    json_decref(value);
}

TEST(every_sort_of_value_is_written_as_by_jansson)
{
    assert_written_as_by_jansson(json_loads(
        "{\"a\": [], \"b\": {}, \"\": [null, true, false, 0, -7, 9223372036854775807, 0.0, -0.0],"
        " \"é\\n\\\"\": [\"\", \"a/b ~\", \"Ø3\", \"\\\\\", \"\\u007f\", \"a\\u0000b\"],"
        " \"c\": {\"d\": [0.0001, 0.000099, 99999999.999999, 1e8, 1e300, 0.1234567]}}",
        JSON_ALLOW_NUL, NULL));
}

TEST(numbers_of_all_sizes_are_written_as_by_jansson)
{
    struct random random = {1};
    json_t *numbers = json_array();
    for (int round = 0; round < 50000; round++) {
        double number = (random_unit(&random) - 0.5) * pow(10, random_below(&random, 18)) / 1e6;
        double steps = pow(10, random_below(&random, 9));
        json_array_append_new(numbers,
                              json_real(round % 5 ? rint(number * steps) / steps : number));
    }
    assert_written_as_by_jansson(numbers);
}

TEST(a_string_that_is_not_utf8_fails)
{
    json_t *list = json_pack("[o]", json_string_nocheck("\xff"));
    assert_null(json_line(list));
    json_decref(list);
}
