// Converts with iconv, and guesses a code page from how the bytes outside ASCII are arranged.
#include "common/formats/cad/code_page.h"

#include <ctype.h>
#include <iconv.h>

// Bytes of UTF-8 that are allowed for each byte of a text. The euro sign of Windows-1252 needs
// three.
enum { MOST_GROWTH = 3 };

// ASCII ends before the first of these. Between the two, Latin-1 has only control codes.
enum { FIRST_HIGH_BYTE = 0x80, FIRST_PRINTABLE_HIGH_BYTE = 0xa0 };

// Bytes of one Chinese character in GB18030, for all the common ones.
enum { CHINESE_CHARACTER_SIZE = 2 };

struct bytes converted_to_utf8(struct arena *arena, struct bytes text, const char *encoding,
                               bool *whole)
{
    // iconv does not write to its input, but does not declare it const.
    union {
        const uint8_t *given;
        char *for_iconv;
    } input = {.given = text.data};
    size_t unread = text.size;

    size_t room = MOST_GROWTH * text.size;
    char *output = ARENA_ARRAY(arena, char, room + 1);
    char *output_end = output;

    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter != -1) {
        iconv(converter, &input.for_iconv, &unread, &output_end, &room);
        iconv_close(converter);
    }

    if (whole)
        *whole = unread == 0;
    return (struct bytes){.data = (const uint8_t *)output, .size = (size_t)(output_end - output)};
}

static bool is_valid_in(struct arena *arena, struct bytes text, const char *encoding)
{
    bool whole;
    converted_to_utf8(arena, text, encoding, &whole);
    return whole;
}

// Shift-JIS starts most characters with a byte that would be a control code in Latin-1.
static bool looks_japanese(struct bytes text)
{
    EACH_IN (byte, text.data, text.size)
        if (*byte >= FIRST_HIGH_BYTE && *byte < FIRST_PRINTABLE_HIGH_BYTE)
            return true;
    return false;
}

// Chinese comes in runs of high bytes. A European word has them one at a time, or at most a few
// together with small letters beside them, as in "Größe".
static bool looks_chinese(struct bytes text)
{
    size_t start = 0;
    while (start < text.size) {
        size_t end = start;
        while (end < text.size && text.data[end] >= FIRST_HIGH_BYTE)
            end++;

        size_t length = end - start;
        bool in_a_word = (start > 0 && islower(text.data[start - 1])) ||
                         (end < text.size && islower(text.data[end]));
        if (length >= 2 * (size_t)CHINESE_CHARACTER_SIZE)
            return true;
        if (length == CHINESE_CHARACTER_SIZE && !in_a_word)
            return true;
        start = end + 1;
    }
    return false;
}

// iconv's name for the likeliest code page of a text that is not UTF-8.
static const char *guess_code_page(struct arena *arena, struct bytes text)
{
    if (looks_japanese(text) && is_valid_in(arena, text, "CP932"))
        return "CP932";
    if (looks_chinese(text) && is_valid_in(arena, text, "GB18030"))
        return "GB18030";
    if (is_valid_in(arena, text, "CP1252"))
        return "CP1252";

    // Every byte is valid in this one.
    return "ISO-8859-1";
}

struct bytes lines_as_utf8(struct arena *arena, struct bytes text, const char **guessed)
{
    if (text_is_utf8((const char *)text.data))
        return text;

    // One file may mix UTF-8 with a code page, so the guess goes by the other lines alone.
    const char **lines;
    size_t count = text_split(arena, (const char *)text.data, "\n", &lines);
    struct buffer foreign = {0};
    EACH_IN (line, lines, count)
        if (!text_is_utf8(*line))
            buffer_format(&foreign, "%s\n", *line);
    const char *encoding = guess_code_page(arena, buffer_finish(&foreign, arena));
    if (guessed)
        *guessed = encoding;

    struct buffer converted = {0};
    EACH_IN (line, lines, count) {
        struct bytes bytes = bytes_of_text(*line);
        if (!text_is_utf8(*line))
            bytes = converted_to_utf8(arena, bytes, encoding, NULL);
        buffer_format(&converted, "%s\n", (const char *)bytes.data);
    }
    return buffer_finish(&converted, arena);
}
