// A value starts with a tag byte, which gives its format. The numbers here are those of the
// MessagePack specification.
#include "common/codec/well_formed.h"

// The first tag of each range. A "fix" format has its value or its length in the tag's low bits.
// Below these ranges lie the small positive integers.
enum {
    FIXMAP = 0x80,
    FIXARRAY = 0x90,
    FIXSTR = 0xa0,
    FIRST_LONG_FORMAT = 0xc0,
    NEGATIVE_FIXINT = 0xe0,
};

// What follows the tag of a format that is not "fix".
struct format {
    uint8_t length_size; // bytes that hold a length, big-endian; or 0
    uint8_t fixed_size;  // further bytes that are always there
    uint8_t values_each; // of an array or a map, the values in each entry; 0 if it counts bytes
};

#define TAG(tag) [(tag)-FIRST_LONG_FORMAT]

// Nothing follows the tags that are not listed: nil, false, true, and one that is never used.
static const struct format long_formats[NEGATIVE_FIXINT - FIRST_LONG_FORMAT] = {
    TAG(0xc4) = {.length_size = 1},                   // bin 8
    TAG(0xc5) = {.length_size = 2},                   // bin 16
    TAG(0xc6) = {.length_size = 4},                   // bin 32
    TAG(0xc7) = {.length_size = 1, .fixed_size = 1},  // ext 8
    TAG(0xc8) = {.length_size = 2, .fixed_size = 1},  // ext 16
    TAG(0xc9) = {.length_size = 4, .fixed_size = 1},  // ext 32
    TAG(0xca) = {.fixed_size = 4},                    // float 32
    TAG(0xcb) = {.fixed_size = 8},                    // float 64
    TAG(0xcc) = {.fixed_size = 1},                    // uint 8
    TAG(0xcd) = {.fixed_size = 2},                    // uint 16
    TAG(0xce) = {.fixed_size = 4},                    // uint 32
    TAG(0xcf) = {.fixed_size = 8},                    // uint 64
    TAG(0xd0) = {.fixed_size = 1},                    // int 8
    TAG(0xd1) = {.fixed_size = 2},                    // int 16
    TAG(0xd2) = {.fixed_size = 4},                    // int 32
    TAG(0xd3) = {.fixed_size = 8},                    // int 64
    TAG(0xd4) = {.fixed_size = 2},                    // fixext 1, with the byte of its type
    TAG(0xd5) = {.fixed_size = 3},                    // fixext 2
    TAG(0xd6) = {.fixed_size = 5},                    // fixext 4
    TAG(0xd7) = {.fixed_size = 9},                    // fixext 8
    TAG(0xd8) = {.fixed_size = 17},                   // fixext 16
    TAG(0xd9) = {.length_size = 1},                   // str 8
    TAG(0xda) = {.length_size = 2},                   // str 16
    TAG(0xdb) = {.length_size = 4},                   // str 32
    TAG(0xdc) = {.length_size = 2, .values_each = 1}, // array 16
    TAG(0xdd) = {.length_size = 4, .values_each = 1}, // array 32
    TAG(0xde) = {.length_size = 2, .values_each = 2}, // map 16
    TAG(0xdf) = {.length_size = 4, .values_each = 2}, // map 32
};

static uint64_t read_big_endian(const uint8_t *at, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | at[i];
    return value;
}

// Nesting needs no stack: it is enough to count the values that are still to come.
bool is_one_whole_value(struct bytes packed)
{
    uint64_t at = 0;
    for (uint64_t to_come = 1; to_come > 0; to_come--) {
        // Each value takes at least one byte.
        if (at + to_come > packed.size)
            return false;

        uint64_t tag = packed.data[at++];
        bool is_small_integer = tag < FIXMAP || tag >= NEGATIVE_FIXINT;
        if (is_small_integer)
            continue;

        if (tag < FIXARRAY) {
            to_come += 2 * (tag - FIXMAP);
        } else if (tag < FIXSTR) {
            to_come += tag - FIXARRAY;
        } else if (tag < FIRST_LONG_FORMAT) {
            at += tag - FIXSTR;
        } else {
            struct format format = long_formats[tag - FIRST_LONG_FORMAT];
            if (at + format.length_size > packed.size)
                return false;
            uint64_t length = read_big_endian(packed.data + at, format.length_size);
            at += (uint64_t)format.length_size + format.fixed_size;
            if (format.values_each > 0)
                to_come += length * format.values_each;
            else
                at += length;
        }
    }
    return at == packed.size;
}
