#include "common/formats/cad/step_escapes.h"

#include "common/unicode/encoding.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

// The bit that \S\ sets in the character after it.
enum { HIGH_BIT = 0x80 };

// Reads past the prefix if the text starts with it.
static bool take(const char **text, const char *prefix)
{
    if (!text_starts_with(*text, prefix))
        return false;
    *text += strlen(prefix);
    return true;
}

// Reads past two hexadecimal digits if the text starts with them, and gives their value.
static bool take_hex_byte(const char **text, uint8_t *byte)
{
    const char *at = *text;
    if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
        return false;

    const char digits[] = {at[0], at[1], '\0'};
    *byte = (uint8_t)strtoul(digits, NULL, 16);
    *text += strlen(digits);
    return true;
}

// Appends the bytes as UTF-8, up to the first NUL or invalid character.
static void append_converted(struct arena *arena, struct buffer *out, struct bytes bytes,
                             const char *encoding)
{
    struct bytes converted = converted_to_utf8(arena, bytes, encoding, NULL);
    buffer_format(out, "%s", (const char *)converted.data);
}

// Reads up to `most` bytes in hexadecimal, and the \X0\ that may end them. It appends the
// characters that they are in that encoding.
static void take_hex_characters(struct arena *arena, const char **text, size_t most,
                                const char *encoding, struct buffer *out)
{
    struct buffer bytes = {0};
    uint8_t byte;
    while (bytes.size < most && take_hex_byte(text, &byte))
        buffer_append(&bytes, &byte, 1);
    take(text, "\\X0\\");
    append_converted(arena, out, buffer_finish(&bytes, arena), encoding);
}

// Reads past one escape or one plain byte, and appends what it stands for.
static void take_next(struct arena *arena, const char **text, struct buffer *out)
{
    if (take(text, "\\X2\\")) {
        take_hex_characters(arena, text, SIZE_MAX, "UTF-16BE", out);
    } else if (take(text, "\\X4\\")) {
        take_hex_characters(arena, text, SIZE_MAX, "UTF-32BE", out);
    } else if (take(text, "\\X\\")) {
        take_hex_characters(arena, text, 1, "ISO-8859-1", out);
    } else if (!text_equal(*text, "\\S\\") && take(text, "\\S\\")) {
        // At the very end of the string it has no character to apply to, and is plain text.
        uint8_t byte = (uint8_t) * *text | HIGH_BIT;
        append_converted(arena, out, (struct bytes){.data = &byte, .size = 1}, "ISO-8859-1");
        *text += 1;
    } else if (take(text, "''")) {
        buffer_append(out, "'", 1);
    } else if (take(text, "\\\\")) {
        buffer_append(out, "\\", 1);
    } else {
        buffer_append(out, *text, 1);
        *text += 1;
    }
}

const char *step_unescape(struct arena *arena, const char *text)
{
    struct buffer out = {0};
    while (*text)
        take_next(arena, &text, &out);
    return (const char *)buffer_finish(&out, arena).data;
}
