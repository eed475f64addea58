// A product is an entity whose first two values are its id and its name:
//
//     #7 = PRODUCT('Open CASCADE STEP translator 7.6 1',
//       'Open CASCADE STEP translator 7.6 1','',(#8));
//
// OCCT's own names hold no quote, so the fourth quote ends the two.
#include "client/lib/output/step_name.h"

#include <string.h>

enum { QUOTES_OF_TWO_STRINGS = 4 };

// The bytes of UTF-8: those of ASCII, those that continue a character, and the first of 3 and of 4.
enum { LAST_PRINTABLE = 0x7e, FIRST_CONTINUING = 0x80, LEADS_THREE = 0xe0, LEADS_FOUR = 0xf0 };
enum { BITS_PER_CONTINUING = 6, CONTINUING_MASK = 0x3f, LAST_OF_TWO_BYTES = 0xffff };

static const char product_start[] = " = PRODUCT(";

// Reads one character of valid UTF-8, and moves past it.
static uint32_t next_character(const char **text)
{
    unsigned char lead = (unsigned char)*(*text)++;
    if (lead < FIRST_CONTINUING)
        return lead;

    int continuing = 1;
    if (lead >= LEADS_FOUR)
        continuing = 3;
    else if (lead >= LEADS_THREE)
        continuing = 2;
    uint32_t character = lead & (CONTINUING_MASK >> continuing);
    for (int i = 0; i < continuing; i++)
        character = character << BITS_PER_CONTINUING | (*(*text)++ & CONTINUING_MASK);
    return character;
}

// ISO 10303-21 doubles quotes and backslashes, and spells out what is not printable ASCII.
static void append_string(struct buffer *out, const char *text)
{
    buffer_format(out, "'");
    while (*text) {
        uint32_t character = next_character(&text);
        if (character == '\'' || character == '\\')
            buffer_format(out, "%c%c", character, character);
        else if (character >= ' ' && character <= LAST_PRINTABLE)
            buffer_format(out, "%c", character);
        else if (character <= LAST_OF_TWO_BYTES)
            buffer_format(out, "\\X2\\%04X\\X0\\", character);
        else
            buffer_format(out, "\\X4\\%08X\\X0\\", character);
    }
    buffer_format(out, "'");
}

// The place after the next two strings, or NULL.
static const char *skip_two_strings(const char *at)
{
    for (int quotes = 0; at && quotes < QUOTES_OF_TWO_STRINGS; quotes++) {
        at = strchr(at, '\'');
        if (at)
            at++;
    }
    return at;
}

struct bytes step_with_name(struct arena *arena, struct bytes step, const char *name)
{
    name = text_as_utf8(arena, name);
    const char *rest = arena_slice(arena, (const char *)step.data, step.size);
    struct buffer out = {0};
    for (size_t number = 1;; number++) {
        const char *product = strstr(rest, product_start);
        const char *after_names = skip_two_strings(product);
        if (!after_names)
            break;

        const char *own = number == 1 ? name : arena_format(arena, "%s %zu", name, number);
        buffer_append(&out, rest, (size_t)(product - rest) + strlen(product_start));
        append_string(&out, own);
        buffer_format(&out, ",");
        append_string(&out, own);
        rest = after_names;
    }
    buffer_append(&out, rest, strlen(rest));
    return buffer_finish(&out, arena);
}
