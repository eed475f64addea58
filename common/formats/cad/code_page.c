#include "common/formats/cad/code_page.h"

#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

struct bytes converted_to_utf8(struct arena *arena, struct bytes text, const char *encoding,
                               bool *whole)
{
    size_t unread = text.size, room = 3 * text.size;
    char *from = (char *)text.data, *start = arena_alloc(arena, room + 1, 1), *to = start;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter != -1) {
        iconv(converter, &from, &unread, &to, &room);
        iconv_close(converter);
    }
    if (whole)
        *whole = unread == 0;
    return (struct bytes){(const uint8_t *)start, (size_t)(to - start)};
}

// Shift-JIS starts most characters with a byte that is a control code in Latin-1. Chinese comes in
// runs of high bytes, which in a European word have letters beside them.
static const char *guess(struct arena *arena, struct bytes text)
{
    bool controls = false, runs = false, whole;
    for (size_t i = 0, end; i < text.size; i = end + 1) {
        for (end = i; end < text.size && text.data[end] >= 0x80; end++)
            controls |= text.data[end] < 0xa0;
        runs |= end - i >= 4 ||
                (end - i == 2 && !(i && islower(text.data[i - 1])) && !islower(text.data[end]));
    }
    const char *const guesses[] = {controls ? "CP932" : NULL, runs ? "GB18030" : NULL, "CP1252"};
    EACH_IN (encoding, guesses, COUNT_OF(guesses))
        if (*encoding && converted_to_utf8(arena, text, *encoding, &whole).data && whole)
            return *encoding;
    return "ISO-8859-1";
}

struct bytes lines_as_utf8(struct arena *arena, struct bytes text, const char **guessed)
{
    if (text_is_utf8((const char *)text.data))
        return text;
    const char **lines;
    size_t count = text_split(arena, (const char *)text.data, "\n", &lines);
    struct buffer foreign = {0}, all = {0};
    EACH_IN (line, lines, count)
        if (!text_is_utf8(*line))
            buffer_format(&foreign, "%s\n", *line);
    const char *encoding = guess(arena, buffer_finish(&foreign, arena));
    if (guessed)
        *guessed = encoding;
    EACH_IN (line, lines, count)
        buffer_format(&all, "%s\n",
                      text_is_utf8(*line) ? *line
                                          : (const char *)converted_to_utf8(
                                                arena, bytes_of_text(*line), encoding, NULL)
                                                .data);
    return buffer_finish(&all, arena);
}

// Gives where the hexadecimal digits end.
static const char *add_decoded(struct arena *arena, struct buffer *out, const char *digits,
                               size_t most, const char *encoding)
{
    struct buffer raw = {0};
    for (; raw.size < most && isxdigit((unsigned char)digits[0]) &&
           isxdigit((unsigned char)digits[1]);
         digits += 2)
        buffer_append(
            &raw,
            &(uint8_t){(uint8_t)strtoul((const char[]){digits[0], digits[1], '\0'}, NULL, 16)}, 1);
    buffer_format(
        out, "%s",
        (const char *)converted_to_utf8(arena, buffer_finish(&raw, arena), encoding, NULL).data);
    return digits + (text_starts_with(digits, "\\X0\\") ? 4 : 0);
}

const char *step_unescape(struct arena *arena, const char *text)
{
    struct buffer out = {0};
    while (*text) {
        if (text_starts_with(text, "\\X2\\") || text_starts_with(text, "\\X4\\")) {
            text = add_decoded(arena, &out, text + 4, SIZE_MAX,
                               text[2] == '2' ? "UTF-16BE" : "UTF-32BE");
        } else if (text_starts_with(text, "\\X\\")) {
            text = add_decoded(arena, &out, text + 3, 1, "ISO-8859-1");
        } else if (text_starts_with(text, "\\S\\") && text[3]) {
            add_decoded(arena, &out, arena_format(arena, "%02x", (uint8_t)text[3] | 0x80U), 1,
                        "ISO-8859-1");
            text += 4;
        } else {
            buffer_append(&out, text, 1);
            text += 1 + (text[1] == *text && strchr("'\\", *text));
        }
    }
    return (const char *)buffer_finish(&out, arena).data;
}
