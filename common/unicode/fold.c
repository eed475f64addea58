#include "common/unicode/fold.h"

#include <string.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>

enum {
    REPLACEMENT_CHARACTER = 0xfffd,
    DOTLESS_I = 0x131,
    COMBINING_DOT = 0x307,
    UTF8_BYTES_PER_UNIT = 3, // at most, for each unit of UTF-16
};

// ICU counts in 32 bits, and folding can make a text 18 times as long. Bytes past these are left.
enum { LONGEST_FOLDED = 1 << 24 };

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
    int32_t size = (int32_t)strnlen(text, LONGEST_FOLDED);
    UChar *wide = ARENA_ARRAY(arena, UChar, (size_t)size + 1);
    int32_t wide_length = 0;
    u_strFromUTF8WithSub(wide, size + 1, &wide_length, text, size, REPLACEMENT_CHARACTER, NULL,
                         &status);

    // The first call only measures.
    const UNormalizer2 *normalizer = unorm2_getNFKCCasefoldInstance(&status);
    UErrorCode overflow = status;
    int32_t length = unorm2_normalize(normalizer, wide, wide_length, NULL, 0, &overflow);
    UChar *normal = ARENA_ARRAY(arena, UChar, (size_t)length + 1);
    unorm2_normalize(normalizer, wide, wide_length, normal, length + 1, &status);
    length = merge_turkish_letters(normal, length);

    int32_t room = UTF8_BYTES_PER_UNIT * length + 1;
    char *folded = ARENA_ARRAY(arena, char, (size_t)room);
    u_strToUTF8(folded, room, NULL, normal, length, &status);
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
