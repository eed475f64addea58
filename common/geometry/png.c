// The least that the PNG specification asks for: a signature and three chunks, which hold the
// header, the compressed rows and the end. zlib does the compression and the checksums.
#include "common/geometry/png.h"

#include <endian.h>
#include <string.h>
#include <zlib.h>

enum {
    BITS_PER_CHANNEL = 8,
    COLOUR_TYPE_RGBA = 6,
    DEFLATE = 0,
    STANDARD_FILTERS = 0,
    NOT_INTERLACED = 0,
    ROW_NOT_FILTERED = 0,

    // On zlib's scale, from 1 for the quickest to 9 for the smallest.
    COMPRESSION_LEVEL = 3,
};

_Static_assert(sizeof(struct pixel) == 4, "pixels are copied as they are");

static void append_big_endian(struct buffer *out, uint32_t number)
{
    uint32_t bytes = htobe32(number);
    buffer_append(out, &bytes, sizeof bytes);
}

// A chunk is the size of its data, its type, the data, and a checksum of the type and the data.
static void append_chunk(struct buffer *file, const char *type, struct bytes data)
{
    append_big_endian(file, (uint32_t)data.size);
    size_t start = file->size;
    buffer_append(file, type, strlen(type));
    buffer_append(file, data.data, data.size);
    append_big_endian(file, (uint32_t)crc32_z(0, file->data + start, file->size - start));
}

static struct bytes make_header(struct arena *arena, uint32_t width, uint32_t height)
{
    const uint8_t format[] = {BITS_PER_CHANNEL, COLOUR_TYPE_RGBA, DEFLATE, STANDARD_FILTERS,
                              NOT_INTERLACED};
    struct buffer header = {0};
    append_big_endian(&header, width);
    append_big_endian(&header, height);
    buffer_append(&header, format, sizeof format);
    return buffer_finish(&header, arena);
}

static struct bytes compress_rows(struct arena *arena, const struct pixel *pixels, size_t width,
                                  size_t height)
{
    // Each row starts with a byte that names its filter.
    size_t row_size = 1 + width * sizeof *pixels;
    uint8_t *rows = arena_alloc(arena, height, row_size);
    for (size_t y = 0; y < height; y++) {
        uint8_t *row = &rows[y * row_size];
        row[0] = ROW_NOT_FILTERED;
        memcpy(row + 1, &pixels[y * width], width * sizeof *pixels);
    }

    uLongf size = compressBound(height * row_size);
    uint8_t *compressed = arena_alloc(arena, size, 1);
    compress2(compressed, &size, rows, height * row_size, COMPRESSION_LEVEL);
    return (struct bytes){.data = compressed, .size = size};
}

struct bytes png_encode(struct arena *arena, const struct pixel *pixels, uint32_t width,
                        uint32_t height)
{
    struct arena scratch = {0};
    struct buffer file = {0};
    buffer_format(&file, "\x89PNG\r\n\x1a\n");
    append_chunk(&file, "IHDR", make_header(&scratch, width, height));
    append_chunk(&file, "IDAT", compress_rows(&scratch, pixels, width, height));
    append_chunk(&file, "IEND", (struct bytes){0});
    arena_clear(&scratch);
    return buffer_finish(&file, arena);
}
