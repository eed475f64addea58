// There is a parser for each type of setting. It stores the value and returns NULL; or, if the text
// won't do, it returns what was expected, in words for the error.
#include "common/settings/value.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    DECIMAL = 10,
    BITS_PER_UNIT = 10, // each of K, M, G and T is 1024 times the one before
    SIZE_BITS = 62,     // a size stays below 2^62, so two of them can be added in a signed number
};

static const char *parse_text(const char *text, const char **value)
{
    if (text[0] == '\0')
        return "a value";
    *value = text;
    return NULL;
}

// The index of a word in a list that ends with NULL, in any case; or -1.
static int choice_in_any_case(const char *text, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (strcasecmp(text, words[i]) == 0)
            return i;
    return -1;
}

static const char *parse_switch(const char *text, bool *value)
{
    static const char *const words_for_on[] = {"true", "yes", "on", "1", NULL};
    static const char *const words_for_off[] = {"false", "no", "off", "0", NULL};
    if (choice_in_any_case(text, words_for_on) >= 0)
        *value = true;
    else if (choice_in_any_case(text, words_for_off) >= 0)
        *value = false;
    else
        return "true or false";
    return NULL;
}

static const char *parse_number(const char *text, uint32_t *value)
{
    uint64_t number;
    if (!text_to_whole(text, &number) || number > INT32_MAX)
        return "a whole number";
    *value = (uint32_t)number;
    return NULL;
}

static const char *parse_count(const char *text, uint32_t *value)
{
    const char *expected = parse_number(text, value);
    if (!expected && *value == 0)
        return "1 or more";
    return expected;
}

// "64M", "64MiB" and "64 MB" all count in powers of 1024.
static const char *parse_size(const char *text, uint64_t *value)
{
    static const char units[] = "KMGT";
    static const char *const endings[] = {"", "B", "iB", NULL};

    char *rest;
    uint64_t number = strtoull(text, &rest, DECIMAL);
    if (*rest == ' ')
        rest++;

    unsigned shift = 0;
    const char *unit = strchr(units, toupper((unsigned char)*rest));
    if (*rest != '\0' && unit) {
        shift = BITS_PER_UNIT * (unsigned)(unit - units + 1);
        rest++;
    }

    bool fits = number < UINT64_C(1) << (SIZE_BITS - shift);
    if (!isdigit((unsigned char)text[0]) || !fits || choice_in_any_case(rest, endings) < 0)
        return "a size such as 500M or 8G";
    *value = number << shift;
    return NULL;
}

// The seconds in the unit that follows a number, as in "90d". It is 0 for any other text.
static double seconds_in(const char *unit)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {
        {.name = "", .seconds = 1},      {.name = "s", .seconds = 1},
        {.name = "min", .seconds = 60},  {.name = "h", .seconds = 3600},
        {.name = "d", .seconds = 86400}, {.name = "days", .seconds = 86400},
    };
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (text_equal(unit, units[i].name))
            return units[i].seconds;
    return 0;
}

static const char *parse_seconds(const char *text, double *value)
{
    size_t length = strspn(text, "0123456789.eE+- ");
    const char *unit = text + length;
    while (length > 0 && text[length - 1] == ' ')
        length--;

    struct arena arena = {0};
    bool is_number = text_to_number(arena_slice(&arena, text, length), value);
    arena_clear(&arena);
    *value *= seconds_in(unit);
    if (!is_number || !isfinite(*value) || *value <= 0)
        return "seconds, above 0";
    return NULL;
}

static const char *parse_level(const char *text, enum log_level *value)
{
    int level = choice_in_any_case(text, log_level_names);
    if (level < 0)
        return "debug, info, warning or error";
    *value = level;
    return NULL;
}

static const char *parse_by_type(enum setting_type type, const char *text, void *value)
{
    switch (type) {
    case SETTING_SWITCH:
        return parse_switch(text, value);
    case SETTING_COUNT:
        return parse_count(text, value);
    case SETTING_NUMBER:
        return parse_number(text, value);
    case SETTING_SIZE:
        return parse_size(text, value);
    case SETTING_SECONDS:
        return parse_seconds(text, value);
    case SETTING_LEVEL:
        return parse_level(text, value);
    default:
        return parse_text(text, value);
    }
}

enum status setting_parse(const struct setting *setting, const char *text,
                          struct settings *settings, struct error *error)
{
    const char *expected = parse_by_type(setting->type, text, (char *)settings + setting->offset);
    if (expected)
        return FAIL(error, STATUS_USAGE, "%s must be %s, not '%s'", setting->name, expected, text);
    return STATUS_OK;
}
