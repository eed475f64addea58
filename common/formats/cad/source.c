#include "common/formats/cad/source.h"

#include "common/formats/cad/code_page.h"

#include <errno.h>

#include <inttypes.h>
#include <string.h>

#include <zlib.h>

enum { KEPT_UNSEEN = 32 << 20 };

// Reads through gzip where the file is packed. With a `most` of 0 it gives only the first chunk.
static enum status read_unpacked(struct arena *arena, const char *path, uint64_t most,
                                 struct bytes *content, struct error *error)
{
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return FAIL(error, errno == ENOENT ? STATUS_NOT_FOUND : STATUS_IO, "%s", strerror(errno));
    struct buffer whole = {0};
    char chunk[1 << 14];
    int length = 0, code = Z_OK;
    // A bomb is only counted, so that it takes no memory: what is large is read a second time.
    uint64_t size = 0;
    while (size <= most && (length = gzread(file, chunk, sizeof chunk)) > 0)
        if ((size += (uint64_t)length) <= KEPT_UNSEEN)
            buffer_append(&whole, chunk, (size_t)length);
    if (size > KEPT_UNSEEN && size <= most && length == 0 &&
        gzseek(file, (z_off_t)whole.size, SEEK_SET) >= 0)
        while (whole.size < size && (length = gzread(file, chunk, sizeof chunk)) > 0)
            buffer_append(&whole, chunk, (size_t)length);
    gzerror(file, &code);
    gzclose(file);
    *content = buffer_finish(&whole, arena);
    if (most && size > most)
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")", most);
    return length < 0 || code != Z_OK
               ? FAIL(error, STATUS_INVALID, "it can't be unpacked (is the file cut off?)")
               : STATUS_OK;
}

static struct bytes decoded(struct arena *arena, struct bytes raw)
{
    const uint8_t *at = raw.data;
    if (raw.size >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
        return (struct bytes){at + 3, raw.size - 3};
    const char *encoding = raw.size < 2                   ? NULL
                           : at[0] + at[1] == 0xfe + 0xff ? "UTF-16"
                           : at[0] && !at[1]              ? "UTF-16LE"
                           : !at[0] && at[1]              ? "UTF-16BE"
                                                          : NULL;
    return encoding ? converted_to_utf8(arena, raw, encoding, NULL) : raw;
}

enum status source_read_head(struct arena *arena, const char *path, struct bytes *raw,
                             const char **text, struct error *error)
{
    // What is wrong further on shows when all of it is read.
    enum status status = read_unpacked(arena, path, 0, raw, error);
    if (status != STATUS_INVALID)
        TRY(status);
    *text = (const char *)decoded(arena, *raw).data;
    return STATUS_OK;
}

// A line break means nothing in STEP, even inside a token, but OCCT takes it for a space.
enum status step_tidy(struct arena *arena, struct bytes *text, struct error *error)
{
    char *out = arena_alloc(arena, 2 * text->size + 1, 1), *to = out, previous = 0;
    bool quoted = false, comment = false;
    for (size_t i = 0; i < text->size; i++) {
        char letter = (char)text->data[i];
        if (letter == '\r' || letter == '\n' || letter == '\0')
            continue;
        if (comment) {
            comment = previous != '*' || letter != '/';
            letter = (char)(comment ? letter : ' ');
        } else if (!quoted && previous == '/' && letter == '*') {
            comment = true;
            letter = to[-1] = ' ';
        } else {
            quoted ^= letter == '\'';
            *to++ = letter;
            if (letter == ';' && !quoted)
                *to++ = '\n';
        }
        previous = letter;
    }
    *text = lines_as_utf8(arena, (struct bytes){(const uint8_t *)out, (size_t)(to - out)}, NULL);
    return strstr(out, "END-ISO-10303-21")
               ? STATUS_OK
               : FAIL(error, STATUS_INVALID, "the file is cut off: it has no END-ISO-10303-21");
}

enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error)
{
    TRY(read_unpacked(arena, path, limits->max_file_size, text, error));

    *text = format == SOURCE_FREECAD ? *text : decoded(arena, *text);
    return format == SOURCE_STEP ? step_tidy(arena, text, error) : STATUS_OK;
}
