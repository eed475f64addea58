#include "common/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool text_equal(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool text_starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_ends_with(const char *text, const char *end)
{
    size_t length = strlen(text), tail = strlen(end);
    return length >= tail && strcmp(text + length - tail, end) == 0;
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
    for (size_t i = 0; choices[i]; i++)
        if (choices[i][0])
            buffer_format(&list, "%s%s",
                          !list.size       ? ""
                          : choices[i + 1] ? ", "
                                           : " or ",
                          choices[i]);
    return (const char *)buffer_finish(&list, arena).data;
}

size_t text_split(struct arena *arena, const char *text, const char *separators,
                  const char ***pieces)
{
    size_t count = 0;
    *pieces = NULL;
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        size_t length = strcspn(text, separators);
        *ARENA_PUSH(arena, *pieces, count) = arena_slice(arena, text, length);
        text += length;
    }
    return count;
}

bool text_to_number(const char *text, double *number)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    char *end;
    *number = strtod_l(text, &end, plain);
    freelocale(plain);
    return end != text && *end == '\0' && isfinite(*number);
}

bool text_to_whole(const char *text, uint64_t *number)
{
    char *end;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return isdigit((unsigned char)text[0]) && *end == '\0' && errno == 0;
}

// The length of the character that starts here, or 0 where the bytes are not UTF-8.
static size_t character_length(const unsigned char *at)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (at[0] < 0x80)
        return 1;
    size_t length = at[0] >= 0xf8   ? 0
                    : at[0] >= 0xf0 ? 4
                    : at[0] >= 0xe0 ? 3
                    : at[0] >= 0xc0 ? 2
                                    : 0;
    uint32_t point = at[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (at[i] & 0x3fU);
    }
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point < least[length] || point > 0x10ffff || surrogate ? 0 : length;
}

bool text_is_utf8(const char *text)
{
    size_t length = 1;
    while (*text && (length = character_length((const unsigned char *)text)))
        text += length;
    return length != 0;
}

const char *text_as_utf8(struct arena *arena, const char *text)
{
    if (text_is_utf8(text))
        return text;
    struct buffer mended = {0};
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = character_length(at);
        if (length)
            buffer_append(&mended, at, length);
        else
            buffer_format(&mended, "%c%c", 0xc0 | *at >> 6, 0x80 | (*at & 0x3f));
        at += length ? length : 1;
    }
    return (const char *)buffer_finish(&mended, arena).data;
}

const char *text_printable(struct arena *arena, const char *text)
{
    struct buffer safe = {0};
    for (const unsigned char *at = (const unsigned char *)text_as_utf8(arena, text); *at; at++) {
        bool upper_control = at[0] == 0xc2 && at[1] < 0xa0;
        at += upper_control;
        if (upper_control || *at < 0x20 || *at == 0x7f)
            buffer_format(&safe, "\\x%02x", *at);
        else
            buffer_append(&safe, at, 1);
    }
    return (const char *)buffer_finish(&safe, arena).data;
}

const char *pairs_find(const struct pair *pairs, size_t count, const char *key)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(pairs[i].key, key) == 0)
            return pairs[i].value;
    return NULL;
}

const char *text_of_number(struct arena *arena, double number)
{
    char *text = arena_format(arena, "%.9g", number), *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return text;
}

static const char *past_separators(const char *label)
{
    return label + strspn(label, " _-");
}

static char small(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
}

const char *label_plain(struct arena *arena, const char *label)
{
    char *plain = arena_alloc(arena, strlen(label) + 1, 1), *to = plain;
    for (; *(label = past_separators(label)); label++)
        *to++ = small(*label);
    return plain;
}

bool labels_equal(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = past_separators(a);
        b = past_separators(b);
        if (!*a || small(*a) != small(*b))
            return *a == *b;
    }
}

const char *text_with_percent(struct arena *arena, const char *text, const char *kept)
{
    struct buffer out = {0};
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        buffer_format(&out, *at < 0x80 && (isalnum(*at) || strchr(kept, *at)) ? "%c" : "%%%02X",
                      *at);
    return (const char *)buffer_finish(&out, arena).data;
}

const char *text_without_percent(struct arena *arena, const char *text)
{
    char *plain = arena_text(arena, text), *to = plain;
    for (; *text; text++) {
        bool escaped =
            *text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2]);
        *to++ = (char)(escaped ? strtol((const char[]){text[1], text[2], '\0'}, NULL, 16) : *text);
        text += escaped ? 2 : 0;
    }
    *to = '\0';
    return text_as_utf8(arena, plain);
}
