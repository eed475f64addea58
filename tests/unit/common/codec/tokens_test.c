// The reader of MessagePack, with msgpack-c's as its oracle.
#include "common/base/random.h"
#include "common/codec/tokens.h"
#include "tests/support/check.h"

#include <msgpack.h>
#include <string.h>

static void assert_reads_as(struct token_stream *stream, const msgpack_object *value)
{
    static const enum token_type types[] = {
        [MSGPACK_OBJECT_NIL] = TOKEN_NIL,
        [MSGPACK_OBJECT_BOOLEAN] = TOKEN_BOOL,
        [MSGPACK_OBJECT_POSITIVE_INTEGER] = TOKEN_NATURAL,
        [MSGPACK_OBJECT_NEGATIVE_INTEGER] = TOKEN_NEGATIVE,
        [MSGPACK_OBJECT_FLOAT32] = TOKEN_REAL,
        [MSGPACK_OBJECT_FLOAT64] = TOKEN_REAL,
        [MSGPACK_OBJECT_STR] = TOKEN_STRING,
        [MSGPACK_OBJECT_BIN] = TOKEN_BINARY,
        [MSGPACK_OBJECT_EXT] = TOKEN_EXTENSION,
        [MSGPACK_OBJECT_ARRAY] = TOKEN_ARRAY,
        [MSGPACK_OBJECT_MAP] = TOKEN_MAP,
    };
    struct token token = token_next(stream);
    assert_int_equal(token.type, types[value->type]);

    if (token.type == TOKEN_BOOL) {
        assert_int_equal(token.flag, value->via.boolean);
    } else if (token.type == TOKEN_NATURAL || token.type == TOKEN_NEGATIVE ||
               token.type == TOKEN_REAL) {
        assert_int_equal(token.natural, value->via.u64);
    } else if (token.type == TOKEN_STRING || token.type == TOKEN_BINARY) {
        assert_int_equal(token.length, value->via.str.size);
        assert_memory_equal(token.data, value->via.str.ptr, token.length);
    } else if (token.type == TOKEN_ARRAY) {
        assert_int_equal(token.length, value->via.array.size);
        for (size_t i = 0; i < token.length; i++)
            assert_reads_as(stream, &value->via.array.ptr[i]);
    } else if (token.type == TOKEN_MAP) {
        assert_int_equal(token.length, value->via.map.size);
        for (size_t i = 0; i < token.length; i++) {
            assert_reads_as(stream, &value->via.map.ptr[i].key);
            assert_reads_as(stream, &value->via.map.ptr[i].val);
        }
    }
}

// msgpack-c would reserve memory for an array or a map of any length that it is told.
static bool may_announce_many_items(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i + 2 < size; i++)
        if ((bytes[i] == 0xdd || bytes[i] == 0xdf) && (bytes[i + 1] != 0 || bytes[i + 2] != 0))
            return true;
    return false;
}

TEST(random_bytes_are_read_and_refused_as_msgpack_c_does)
{
    enum { MOST_BYTES = 24 };
    struct random random = {1};
    unsigned read_by_tag[256] = {0};
    for (unsigned round = 0; round < 200000; round++) {
        // Half the bytes are small, so that lengths often fit.
        size_t size = 1 + random_below(&random, MOST_BYTES);
        uint8_t *bytes = arena_alloc(arena, size, 1);
        for (size_t i = 1; i < size; i++)
            if (random_below(&random, 2))
                bytes[i] = (uint8_t)random_below(&random, random_below(&random, 2) ? 4 : 256);
        bytes[0] = (uint8_t)round;
        if (may_announce_many_items(bytes, size))
            continue;

        msgpack_unpacked tree;
        msgpack_unpacked_init(&tree);
        size_t used = 0;
        bool is_value =
            msgpack_unpack_next(&tree, (const char *)bytes, size, &used) == MSGPACK_UNPACK_SUCCESS;
        struct token_stream skipping = token_stream_of((struct bytes){bytes, size});
        struct token_stream reading = skipping;
        assert_int_equal(tokens_skip(&skipping, 1), is_value);
        if (is_value) {
            assert_reads_as(&reading, &tree.data);
            assert_ptr_equal(reading.at, bytes + used);
            assert_ptr_equal(skipping.at, bytes + used);
            read_by_tag[bytes[0]]++;
        }
        msgpack_unpacked_destroy(&tree);
    }

    for (unsigned tag = 0xc2; tag <= 0xff; tag++)
        assert_true(read_by_tag[tag] > 0);
}
