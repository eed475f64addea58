// The input is a value of metadata. Whatever it is read as, a filter that quotes it must find it.
#include "common/filter/filter.h"
#include "common/filter/values/forms.h"
#include "support.h"

#include <string.h>

static bool passes(struct arena *arena, struct metadata_key *key, const char *value,
                   const char *where)
{
    struct filter_context context = {.keys = key, .key_count = 1};
    struct pair pair = {.key = key->name, .value = value};
    struct filter_subject subject = {.name = "a", .metadata = &pair, .metadata_count = 1};
    const struct filter *filter;
    struct error ignored;
    return filter_parse(arena, where, &context, &filter, NULL, &ignored) == STATUS_OK &&
           filter_admits(filter, &subject);
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    enum { LONGEST_VALUE = 200 };
    const char *value =
        text_as_utf8(arena, arena_slice(arena, (const char *)input.data,
                                        strnlen((const char *)input.data, LONGEST_VALUE)));
    struct form_count form = form_of_value(value);
    struct metadata_key key = {.name = "k"};
    forms_add(arena, &key, form);

    if (!strpbrk(value, "'*"))
        require(passes(arena, &key, value, arena_format(arena, "k = '%s'", value)));
    static const char *const limits[] = {"2", "3 kg", "2024-04-01"};
    EACH_IN (limit, limits, COUNT_OF(limits))
        require(
            !passes(arena, &key, value, arena_format(arena, "k < %s, k >= %s", *limit, *limit)));

    if (form.form == WRITTEN_TEXT)
        return FAIL(error, STATUS_INVALID, "it is neither a number nor a date");
    return STATUS_OK;
}
