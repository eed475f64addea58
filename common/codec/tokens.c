// A value starts with a tag byte, which gives its format. The numbers here are those of the
// MessagePack specification.
#include "common/codec/tokens.h"

#include <assert.h>
#include <endian.h>
#include <string.h>

// The first tag of each range. A "fix" format has its value or its length in the tag's low bits.
// Below these ranges lie the small positive integers.
enum {
    FIXMAP = 0x80,
    FIXARRAY = 0x90,
    FIXSTR = 0xa0,
    FIRST_LONG_FORMAT = 0xc0,
    NEGATIVE_FIXINT = 0xe0,
};

enum { TAG_TRUE = 0xc3, TAG_FLOAT_32 = 0xca, TAG_FLOAT_64 = 0xcb };

// What follows the tag of a format that is not "fix".
struct format {
    uint8_t type;        // of enum token_type; TOKEN_NEGATIVE stands for any signed integer
    uint8_t number_size; // bytes that hold its value or its length, big-endian
    uint8_t fixed_size;  // further bytes that are always there
};

#define FORMAT(tag, ...) [(tag)-FIRST_LONG_FORMAT] = {__VA_ARGS__}

static const struct format long_formats[NEGATIVE_FIXINT - FIRST_LONG_FORMAT] = {
    FORMAT(0xc0, TOKEN_NIL, 0, 0),        FORMAT(0xc1, TOKEN_INVALID, 0, 0),
    FORMAT(0xc2, TOKEN_BOOL, 0, 0),       FORMAT(0xc3, TOKEN_BOOL, 0, 0),
    FORMAT(0xc4, TOKEN_BINARY, 1, 0),     FORMAT(0xc5, TOKEN_BINARY, 2, 0),
    FORMAT(0xc6, TOKEN_BINARY, 4, 0),     FORMAT(0xc7, TOKEN_EXTENSION, 1, 1),
    FORMAT(0xc8, TOKEN_EXTENSION, 2, 1),  FORMAT(0xc9, TOKEN_EXTENSION, 4, 1),
    FORMAT(0xca, TOKEN_REAL, 4, 0),       FORMAT(0xcb, TOKEN_REAL, 8, 0),
    FORMAT(0xcc, TOKEN_NATURAL, 1, 0),    FORMAT(0xcd, TOKEN_NATURAL, 2, 0),
    FORMAT(0xce, TOKEN_NATURAL, 4, 0),    FORMAT(0xcf, TOKEN_NATURAL, 8, 0),
    FORMAT(0xd0, TOKEN_NEGATIVE, 1, 0),   FORMAT(0xd1, TOKEN_NEGATIVE, 2, 0),
    FORMAT(0xd2, TOKEN_NEGATIVE, 4, 0),   FORMAT(0xd3, TOKEN_NEGATIVE, 8, 0),
    FORMAT(0xd4, TOKEN_EXTENSION, 0, 2),  FORMAT(0xd5, TOKEN_EXTENSION, 0, 3),
    FORMAT(0xd6, TOKEN_EXTENSION, 0, 5),  FORMAT(0xd7, TOKEN_EXTENSION, 0, 9),
    FORMAT(0xd8, TOKEN_EXTENSION, 0, 17), FORMAT(0xd9, TOKEN_STRING, 1, 0),
    FORMAT(0xda, TOKEN_STRING, 2, 0),     FORMAT(0xdb, TOKEN_STRING, 4, 0),
    FORMAT(0xdc, TOKEN_ARRAY, 2, 0),      FORMAT(0xdd, TOKEN_ARRAY, 4, 0),
    FORMAT(0xde, TOKEN_MAP, 2, 0),        FORMAT(0xdf, TOKEN_MAP, 4, 0),
};

static const struct token invalid = {.type = TOKEN_INVALID};

struct token_stream token_stream_of(struct bytes packed)
{
    if (packed.size == 0)
        return (struct token_stream){0};
    return (struct token_stream){.at = packed.data, .end = packed.data + packed.size};
}

static size_t bytes_left(const struct token_stream *stream)
{
    return (size_t)(stream->end - stream->at);
}

// The bytes must be there. With a constant size, this is one load and one swap.
static inline uint64_t take_big_endian(struct token_stream *stream, size_t size)
{
    uint64_t value = 0;
    memcpy((uint8_t *)&value + sizeof value - size, stream->at, size);
    stream->at += size;
    return be64toh(value);
}

static inline struct token take_real(struct token_stream *stream, size_t size)
{
    if (bytes_left(stream) < size)
        return invalid;

    struct token token = {.type = TOKEN_REAL};
    if (size == sizeof(double)) {
        uint64_t bits = take_big_endian(stream, sizeof bits);
        memcpy(&token.real, &bits, sizeof bits);
    } else {
        uint32_t bits = (uint32_t)take_big_endian(stream, sizeof bits);
        float real;
        memcpy(&real, &bits, sizeof bits);
        token.real = real;
    }
    return token;
}

static inline struct token take_data(struct token_stream *stream, enum token_type type,
                                     uint64_t size)
{
    if (bytes_left(stream) < size)
        return invalid;
    struct token token = {.type = type, .length = (uint32_t)size, .data = stream->at};
    stream->at += size;
    return token;
}

// Each value takes at least one byte, so a length is known to be false before any item is read.
static inline struct token head_of(const struct token_stream *stream, enum token_type type,
                                   uint64_t length)
{
    struct token token = {.type = type, .length = (uint32_t)length};
    return token_item_count(token) <= bytes_left(stream) ? token : invalid;
}

// A signed format may hold an integer that is not negative.
static struct token signed_integer(uint64_t bits, size_t size)
{
    assert(size >= 1 && size <= sizeof bits);
    uint64_t sign = UINT64_C(1) << (8 * size - 1);
    if (!(bits & sign))
        return (struct token){.type = TOKEN_NATURAL, .natural = bits};
    return (struct token){.type = TOKEN_NEGATIVE, .negative = -(int64_t)(~bits & (sign - 1)) - 1};
}

static inline struct token take_long_format(struct token_stream *stream, uint8_t tag)
{
    const struct format format = long_formats[tag - FIRST_LONG_FORMAT];
    if (bytes_left(stream) < format.number_size)
        return invalid;
    uint64_t number = 0;
    for (size_t i = 0; i < format.number_size; i++)
        number = number << 8 | *stream->at++;

    switch (format.type) {
    case TOKEN_BOOL:
        return (struct token){.type = TOKEN_BOOL, .flag = tag == TAG_TRUE};
    case TOKEN_NATURAL:
        return (struct token){.type = TOKEN_NATURAL, .natural = number};
    case TOKEN_NEGATIVE:
        return signed_integer(number, format.number_size);
    case TOKEN_STRING:
    case TOKEN_BINARY:
    case TOKEN_EXTENSION:
        return take_data(stream, format.type, number + format.fixed_size);
    case TOKEN_ARRAY:
    case TOKEN_MAP:
        return head_of(stream, format.type, number);
    default:
        return (struct token){.type = format.type};
    }
}

// The tags are tried in the order of how common they are in a part's record.
static inline __attribute__((always_inline)) struct token take_token(struct token_stream *stream)
{
    if (stream->at == stream->end)
        return invalid;

    const uint8_t tag = *stream->at++;
    if (tag < FIXMAP)
        return (struct token){.type = TOKEN_NATURAL, .natural = tag};
    if (tag == TAG_FLOAT_64)
        return take_real(stream, sizeof(double));
    if (tag < FIXARRAY)
        return head_of(stream, TOKEN_MAP, tag - FIXMAP);
    if (tag < FIXSTR)
        return head_of(stream, TOKEN_ARRAY, tag - FIXARRAY);
    if (tag < FIRST_LONG_FORMAT)
        return take_data(stream, TOKEN_STRING, tag - FIXSTR);
    if (tag == TAG_FLOAT_32)
        return take_real(stream, sizeof(float));
    if (tag >= NEGATIVE_FIXINT)
        return signed_integer(tag, 1);
    return take_long_format(stream, tag);
}

struct token token_next(struct token_stream *stream)
{
    return take_token(stream);
}

// Nesting needs no stack: it is enough to count the values that are still to come.
bool tokens_skip(struct token_stream *stream, uint64_t values)
{
    struct token_stream rest = *stream;
    for (uint64_t to_come = values; to_come > 0; to_come--) {
        struct token token = take_token(&rest);
        to_come += token_item_count(token);
        if (token.type == TOKEN_INVALID || to_come - 1 > bytes_left(&rest))
            return false;
    }
    *stream = rest;
    return true;
}
