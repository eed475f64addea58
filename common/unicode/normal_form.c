#include "common/unicode/normal_form.h"

#include <string.h>
#include <unicode/ustring.h>

enum { REPLACEMENT_CHARACTER = 0xfffd };

// ICU counts in 32 bits, and a normal form can be 18 times as long. Bytes past these are left.
enum { LONGEST_TEXT = 1 << 24 };

struct wide_text text_in_normal_form(struct arena *arena, const char *text,
                                     const UNormalizer2 *normalizer, UErrorCode *status)
{
    int32_t size = (int32_t)strnlen(text, LONGEST_TEXT);
    UChar *wide = ARENA_ARRAY(arena, UChar, (size_t)size + 1);
    int32_t wide_length = 0;
    u_strFromUTF8WithSub(wide, size + 1, &wide_length, text, size, REPLACEMENT_CHARACTER, NULL,
                         status);

    // The first call only measures.
    UErrorCode overflow = *status;
    int32_t length = unorm2_normalize(normalizer, wide, wide_length, NULL, 0, &overflow);
    UChar *normal = ARENA_ARRAY(arena, UChar, (size_t)length + 1);
    unorm2_normalize(normalizer, wide, wide_length, normal, length + 1, status);
    return (struct wide_text){.units = normal, .length = length};
}
