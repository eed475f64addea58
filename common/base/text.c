// The functions of text.h, but for those that look into UTF-8, which are in utf8.c.
#include "common/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DECIMAL = 10, HEXADECIMAL = 16 };

bool text_equal(const char *a, const char *b)
{
    if (!a || !b)
        return a == b;
    return strcmp(a, b) == 0;
}

bool text_starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_ends_with(const char *text, const char *end)
{
    size_t length = strlen(text);
    size_t end_length = strlen(end);
    return length >= end_length && strcmp(text + length - end_length, end) == 0;
}

int text_choice(const char *word, const char *const *choices)
{
    for (int i = 0; choices[i]; i++)
        if (strcmp(word, choices[i]) == 0)
            return i;
    return -1;
}

const char *text_choices(struct arena *arena, const char *const *choices)
{
    struct buffer list = {0};
    for (size_t i = 0; choices[i]; i++) {
        if (choices[i][0] == '\0')
            continue;
        bool is_last = choices[i + 1] == NULL;
        if (list.size > 0)
            buffer_format(&list, "%s", is_last ? " or " : ", ");
        buffer_format(&list, "%s", choices[i]);
    }
    return (const char *)buffer_finish(&list, arena).data;
}

size_t text_split(struct arena *arena, const char *text, const char *separators,
                  const char ***pieces)
{
    size_t count = 0;
    *pieces = NULL;
    text += strspn(text, separators);
    while (*text) {
        size_t length = strcspn(text, separators);
        *ARENA_PUSH(arena, *pieces, count) = arena_slice(arena, text, length);
        text += length;
        text += strspn(text, separators);
    }
    return count;
}

bool text_to_number(const char *text, double *number)
{
    // The program that libakin runs in may have chosen a locale with a decimal comma.
    locale_t c_locale = newlocale(LC_ALL_MASK, "C", NULL);
    char *end;
    *number = strtod_l(text, &end, c_locale);
    freelocale(c_locale);
    return end != text && *end == '\0' && isfinite(*number);
}

bool text_to_whole(const char *text, uint64_t *number)
{
    char *end;
    errno = 0;
    *number = strtoull(text, &end, DECIMAL);
    // strtoull also takes leading spaces and a minus sign.
    return isdigit((unsigned char)text[0]) && *end == '\0' && errno == 0;
}

static const char *with_digits(struct arena *arena, double number, int digits)
{
    char *text = arena_format(arena, "%.*g", digits, number);
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return text;
}

const char *text_of_number(struct arena *arena, double number)
{
    return with_digits(arena, number, FLT_DECIMAL_DIG);
}

const char *text_of_exact_number(struct arena *arena, double number)
{
    // What was written with up to DBL_DIG digits comes back as it was, less its trailing zeros.
    for (int digits = DBL_DIG; digits < DBL_DECIMAL_DIG; digits++) {
        const char *text = with_digits(arena, number, digits);
        double read_back;
        if (text_to_number(text, &read_back) && read_back == number)
            return text;
    }
    return with_digits(arena, number, DBL_DECIMAL_DIG);
}

const char *text_with_percent(struct arena *arena, const char *text, const char *kept)
{
    struct buffer encoded = {0};
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (isascii(*at) && (isalnum(*at) || strchr(kept, *at)))
            buffer_append(&encoded, at, 1);
        else
            buffer_format(&encoded, "%%%02X", *at);
    }
    return (const char *)buffer_finish(&encoded, arena).data;
}

static bool is_percent_escape(const char *at)
{
    return at[0] == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
}

const char *text_without_percent(struct arena *arena, const char *text)
{
    char *decoded = arena_alloc(arena, strlen(text) + 1, 1);
    for (size_t length = 0; *text; length++) {
        if (is_percent_escape(text)) {
            const char digits[] = {text[1], text[2], '\0'};
            decoded[length] = (char)strtol(digits, NULL, HEXADECIMAL);
            text += strlen("%XX");
        } else {
            decoded[length] = *text;
            text++;
        }
    }
    return text_as_utf8(arena, decoded);
}

const char *pairs_find(const struct pair *pairs, size_t count, const char *key)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(pairs[i].key, key) == 0)
            return pairs[i].value;
    return NULL;
}

static const char *skip_separators(const char *label)
{
    return label + strspn(label, " _-");
}

// Unlike tolower, this does not depend on the locale.
static char ascii_lower(char letter)
{
    if (letter >= 'A' && letter <= 'Z')
        return (char)(letter - 'A' + 'a');
    return letter;
}

const char *label_plain(struct arena *arena, const char *label)
{
    char *plain = arena_alloc(arena, strlen(label) + 1, 1);
    size_t length = 0;
    for (const char *at = skip_separators(label); *at; at = skip_separators(at + 1))
        plain[length++] = ascii_lower(*at);
    return plain;
}

bool labels_equal(const char *a, const char *b)
{
    a = skip_separators(a);
    b = skip_separators(b);
    while (*a && ascii_lower(*a) == ascii_lower(*b)) {
        a = skip_separators(a + 1);
        b = skip_separators(b + 1);
    }
    return *a == '\0' && *b == '\0';
}
