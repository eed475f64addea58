// Reads a user's file into memory, and undoes what OCCT and akin's other readers can't take: gzip,
// ZIP, UTF-16 and byte-order marks.
#include "common/formats/cad/source.h"

#include "common/formats/cad/zipped.h"
#include "common/unicode/encoding.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

// Bytes that are read at a time. A file's head is its first chunk.
enum { CHUNK_SIZE = 16 << 10 };

// A small gzip file can unpack to any size. So only this many bytes are kept before the whole is
// known to be within the limit. The rest is first just counted, and then read a second time.
enum { KEPT_WHILE_COUNTING = 32 << 20 };

// As the limit of read_unpacked, this asks for just the head.
enum { HEAD_ONLY = 0 };

// A file that is being read. zlib passes one that is not gzipped through as it is.
struct unpacking {
    gzFile file;
    struct buffer content;
    uint64_t size; // of all that was counted, which may be more than the content
    bool failed;
};

// Gives the chunk's size, which is 0 at the end of the file and after an error.
static size_t read_chunk(struct unpacking *unpacking, char chunk[CHUNK_SIZE])
{
    int length = gzread(unpacking->file, chunk, CHUNK_SIZE);
    if (length < 0) {
        unpacking->failed = true;
        return 0;
    }
    return (size_t)length;
}

// Reads to the end, or until the size is over the limit.
static void count_content(struct unpacking *unpacking, uint64_t limit)
{
    char chunk[CHUNK_SIZE];
    while (unpacking->size <= limit) {
        size_t length = read_chunk(unpacking, chunk);
        if (length == 0)
            return;
        unpacking->size += length;
        if (unpacking->size <= KEPT_WHILE_COUNTING)
            buffer_append(&unpacking->content, chunk, length);
    }
}

// Goes back for what was counted and not kept.
static void read_the_rest(struct unpacking *unpacking)
{
    if (gzseek(unpacking->file, (z_off_t)unpacking->content.size, SEEK_SET) < 0)
        return;

    char chunk[CHUNK_SIZE];
    while (unpacking->content.size < unpacking->size) {
        size_t length = read_chunk(unpacking, chunk);
        if (length == 0)
            return;
        buffer_append(&unpacking->content, chunk, length);
    }
}

// Reads a file, through gzip if it is packed. Where it can't be unpacked to its end, the status is
// STATUS_INVALID and `content` has what was read.
static enum status read_unpacked(struct arena *arena, const char *path, uint64_t limit,
                                 struct bytes *content, struct error *error)
{
    struct unpacking unpacking = {.file = gzopen(path, "rbe")};
    if (!unpacking.file) {
        enum status code = errno == ENOENT ? STATUS_NOT_FOUND : STATUS_IO;
        return FAIL(error, code, "%s", strerror(errno));
    }

    count_content(&unpacking, limit);
    bool within_limit = unpacking.size <= limit;
    if (within_limit && !unpacking.failed && unpacking.size > KEPT_WHILE_COUNTING)
        read_the_rest(&unpacking);

    // A gzip stream that is cut off reads like one that ends, and shows only in this code.
    int zlib_code = Z_OK;
    gzerror(unpacking.file, &zlib_code);
    gzclose(unpacking.file);
    *content = buffer_finish(&unpacking.content, arena);

    if (limit != HEAD_ONLY && !within_limit)
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")", limit);
    if (unpacking.failed || zlib_code != Z_OK)
        return FAIL(error, STATUS_INVALID, "it can't be unpacked (is the file cut off?)");
    return STATUS_OK;
}

enum status source_read_head(struct arena *arena, const char *path, struct bytes *raw,
                             const char **text, struct error *error)
{
    if (is_zipped_cad(path)) {
        TRY(zipped_read_head(arena, path, CHUNK_SIZE, raw, error));
    } else {
        // A damaged file still has a format. The damage is reported when all of it is read.
        enum status status = read_unpacked(arena, path, HEAD_ONLY, raw, error);
        if (status != STATUS_OK && status != STATUS_INVALID)
            return status;
    }

    *text = (const char *)unicode_as_utf8(arena, *raw).data;
    return STATUS_OK;
}

enum status source_read_bytes(struct arena *arena, const char *path, const struct limits *limits,
                              struct bytes *content, struct error *error)
{
    return read_unpacked(arena, path, limits->max_file_size, content, error);
}

enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error)
{
    if (is_zipped_cad(path))
        TRY(zipped_read(arena, path, limits, text, error));
    else
        TRY(read_unpacked(arena, path, limits->max_file_size, text, error));

    // A FreeCAD file is an archive, and a mesh may be binary.
    if (format != SOURCE_FREECAD && !source_format_is_mesh(format))
        *text = unicode_as_utf8(arena, *text);
    if (format == SOURCE_STEP)
        TRY(step_tidy(arena, text, error));
    return STATUS_OK;
}

// STEP and IGES are ASCII but for their names, so an encoding such as UTF-16 is meant for a sheet.
static bool keeps_ascii(struct arena *arena, const char *encoding)
{
    struct bytes sample = bytes_of_text("#1=A('b');");
    return bytes_equal(converted_to_utf8(arena, sample, encoding, NULL), sample);
}

struct bytes source_decode(struct arena *arena, struct bytes text, struct code_page *code_page)
{
    // A folder may mix files in UTF-8 with those that the user's code page is meant for.
    if (text_is_utf8((const char *)text.data))
        return text;

    if (code_page->given && keeps_ascii(arena, code_page->given)) {
        bool whole;
        struct bytes converted = converted_to_utf8(arena, text, code_page->given, &whole);
        if (whole)
            return converted;
    }
    return lines_as_utf8(arena, text, &code_page->guessed);
}
