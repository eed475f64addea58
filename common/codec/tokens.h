// Reads MessagePack one token at a time, in place. A token is a whole simple value, or the head of
// an array or a map, whose items are the tokens that follow.
//
// msgpack-c writes our MessagePack, but does not read it. Its reader builds a tree that is several
// times as large as the input, which took most of a broker's time for a search. It also reserves
// memory for an announced length before it looks for the items.
#pragma once

#include "common/base/buffer.h"

enum token_type {
    TOKEN_INVALID, // The input has ended too soon, or has a tag that is never used.
    TOKEN_NIL,
    TOKEN_BOOL,
    TOKEN_NATURAL, // an integer of 0 or more
    TOKEN_NEGATIVE,
    TOKEN_REAL,
    TOKEN_STRING,
    TOKEN_BINARY,
    TOKEN_EXTENSION,
    TOKEN_ARRAY,
    TOKEN_MAP,
};

struct token {
    enum token_type type;
    uint32_t length; // the bytes of a string or binary; the items of an array; the pairs of a map
    union {
        bool flag;
        uint64_t natural;
        int64_t negative;
        double real;
        const uint8_t *data; // of a string or binary, within the input
    };
};

// The input that has not been read yet.
struct token_stream {
    const uint8_t *at, *end;
};

struct token_stream token_stream_of(struct bytes packed);

// Reads the next token. An array or a map never announces more values than there are bytes left.
struct token token_next(struct token_stream *stream);

// Passes over this many whole values, however deeply they nest. Gives false if they are not there.
bool tokens_skip(struct token_stream *stream, uint64_t values);

// How many values follow a token as its items.
static inline uint64_t token_item_count(struct token token)
{
    if (token.type == TOKEN_ARRAY)
        return token.length;
    return token.type == TOKEN_MAP ? 2 * (uint64_t)token.length : 0;
}
