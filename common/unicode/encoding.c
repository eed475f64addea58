#include "common/unicode/encoding.h"

#include "common/unicode/code_page.h"

#include <iconv.h>
#include <string.h>

// Bytes of UTF-8 that are allowed for each byte of a text. The euro sign of Windows-1252 needs
// three.
enum { MOST_GROWTH = 3 };

static const char utf8_mark[] = "\xef\xbb\xbf";

static bool is_open(iconv_t converter)
{
    return (intptr_t)converter != -1;
}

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
    if (is_open(converter)) {
        iconv(converter, &input.for_iconv, &unread, &output_end, &room);
        // Some converters hold a letter back, in case an accent follows it.
        iconv(converter, NULL, NULL, &output_end, &room);
        iconv_close(converter);
    }

    if (whole)
        *whole = unread == 0;
    return (struct bytes){.data = (const uint8_t *)output, .size = (size_t)(output_end - output)};
}

enum status encoding_check(const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (!is_open(converter))
        return FAIL(error, STATUS_USAGE, "%s is no encoding that `iconv -l` lists", encoding);
    iconv_close(converter);
    return STATUS_OK;
}

static bool starts_with(struct bytes bytes, const char *start)
{
    size_t length = strlen(start);
    return bytes.size >= length && memcmp(bytes.data, start, length) == 0;
}

// iconv's name for the kind of UTF-16 that the text is in, or NULL if it is in none. Without a
// byte-order mark it shows in the first character, which is ASCII and so has one zero byte.
static const char *utf16_encoding(struct bytes text)
{
    if (text.size < 2)
        return NULL;
    if (starts_with(text, "\xff\xfe") || starts_with(text, "\xfe\xff"))
        return "UTF-16";
    if (text.data[0] != 0 && text.data[1] == 0)
        return "UTF-16LE";
    if (text.data[0] == 0 && text.data[1] != 0)
        return "UTF-16BE";
    return NULL;
}

struct bytes unicode_as_utf8(struct arena *arena, struct bytes text)
{
    if (starts_with(text, utf8_mark)) {
        size_t length = strlen(utf8_mark);
        return (struct bytes){.data = text.data + length, .size = text.size - length};
    }

    const char *encoding = utf16_encoding(text);
    return encoding ? converted_to_utf8(arena, text, encoding, NULL) : text;
}

// The line at the start of the text, with its line break.
static struct bytes first_line(const char *text)
{
    size_t length = strcspn(text, "\r\n");
    length += strspn(text + length, "\r\n");
    return (struct bytes){.data = (const uint8_t *)text, .size = length};
}

static bool is_utf8(struct bytes line, struct buffer *scratch)
{
    scratch->size = 0;
    buffer_append(scratch, line.data, line.size);
    return text_is_utf8(buffer_text(scratch));
}

struct bytes lines_as_utf8(struct arena *arena, struct bytes text, const char **guessed)
{
    const char *start = (const char *)text.data;
    if (text_is_utf8(start))
        return text;

    // One file may mix UTF-8 with a code page, so the guess goes by the other lines alone.
    struct buffer scratch = {0};
    struct buffer foreign = {0};
    for (const char *at = start; *at; at += first_line(at).size) {
        struct bytes line = first_line(at);
        if (!is_utf8(line, &scratch))
            buffer_append(&foreign, line.data, line.size);
    }
    const char *encoding = code_page_guess(buffer_bytes(&foreign));
    buffer_clear(&foreign);
    if (guessed)
        *guessed = encoding;

    struct buffer converted = {0};
    for (const char *at = start; *at; at += first_line(at).size) {
        struct bytes line = first_line(at);
        if (!is_utf8(line, &scratch))
            line = converted_to_utf8(arena, line, encoding, NULL);
        buffer_append(&converted, line.data, line.size);
    }
    buffer_clear(&scratch);
    return buffer_finish(&converted, arena);
}

static size_t count_lines(struct bytes text)
{
    size_t count = 1;
    EACH_IN (byte, text.data, text.size)
        if (*byte == '\n')
            count++;
    return count;
}

enum status text_decode(struct arena *arena, struct bytes content, const char *encoding,
                        const char **text, const char **guessed, struct error *error)
{
    if (guessed)
        *guessed = NULL;
    if (encoding)
        TRY(encoding_check(encoding, error));

    if (utf16_encoding(content)) {
        encoding = utf16_encoding(content);
    } else if (starts_with(content, utf8_mark)) {
        content = unicode_as_utf8(arena, content);
        encoding = NULL;
    }

    bool whole = true;
    if (encoding)
        content = converted_to_utf8(arena, content, encoding, &whole);
    if (content.size > 0 && memchr(content.data, '\0', content.size))
        return FAIL(error, STATUS_INVALID, "it is not text");
    if (!whole)
        return FAIL(error, STATUS_INVALID, "line %zu is not in %s", count_lines(content), encoding);

    *text = content.size > 0 ? (const char *)lines_as_utf8(arena, content, guessed).data : "";
    return STATUS_OK;
}
