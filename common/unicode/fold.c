#include "common/unicode/fold.h"

#include "common/unicode/normal_form.h"

#include <string.h>
#include <unicode/ustring.h>

enum {
    DOTLESS_I = 0x131,
    COMBINING_DOT = 0x307,
    UTF8_BYTES_PER_UNIT = 3, // at most, for each unit of UTF-16
};

bool text_is_ascii(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text >= 0x80)
            return false;
    return true;
}

static char *ascii_folded(struct arena *arena, const char *text)
{
    char *folded = arena_text(arena, text);
    for (char *at = folded; *at; at++)
        if (*at >= 'A' && *at <= 'Z')
            *at = (char)(*at - 'A' + 'a');
    return folded;
}

// Turkish pairs I with ı and İ with i, and other languages I with i. A text does not say its
// language, so all four count as one letter. Gives the new length.
static int32_t merge_turkish_letters(UChar *text, int32_t length)
{
    int32_t kept = 0;
    for (int32_t i = 0; i < length; i++) {
        bool is_dot_of_i = text[i] == COMBINING_DOT && kept > 0 && text[kept - 1] == 'i';
        if (!is_dot_of_i)
            text[kept++] = text[i] == DOTLESS_I ? 'i' : text[i];
    }
    return kept;
}

char *text_folded(struct arena *arena, const char *text)
{
    if (text_is_ascii(text))
        return ascii_folded(arena, text);

    UErrorCode status = U_ZERO_ERROR;
    struct wide_text normal =
        text_in_normal_form(arena, text, unorm2_getNFKCCasefoldInstance(&status), &status);
    int32_t length = merge_turkish_letters(normal.units, normal.length);

    int32_t room = UTF8_BYTES_PER_UNIT * length + 1;
    char *folded = ARENA_ARRAY(arena, char, (size_t)room);
    u_strToUTF8(folded, room, NULL, normal.units, length, &status);
    return U_SUCCESS(status) ? folded : ascii_folded(arena, text);
}

char *label_folded(struct arena *arena, const char *label)
{
    char *folded = text_folded(arena, label);
    char *end = folded;
    for (const char *at = folded; *at; at++)
        if (!strchr(" \t\r\n_-", *at))
            *end++ = *at;
    *end = '\0';
    return folded;
}

// The last three are the no-break, the narrow no-break and the ideographic space.
static const char *const spaces[] = {" ", "\t", "\r", "\n", "\u00a0", "\u202f", "\u3000"};

// The bytes of the space with which the text starts, or else ends; 0 if there is none.
static size_t space_length(const char *text, size_t length, bool at_end)
{
    EACH_IN (space, spaces, COUNT_OF(spaces)) {
        size_t size = strlen(*space);
        if (size <= length && memcmp(at_end ? text + length - size : text, *space, size) == 0)
            return size;
    }
    return 0;
}

char *text_trimmed(struct arena *arena, const char *text, size_t length)
{
    size_t size;
    while ((size = space_length(text, length, false)) > 0) {
        text += size;
        length -= size;
    }
    while ((size = space_length(text, length, true)) > 0)
        length -= size;
    return arena_slice(arena, text, length);
}
