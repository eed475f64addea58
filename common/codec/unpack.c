#include "common/codec/pack.h"

#include <float.h>
#include <math.h>
#include <msgpack.h>

static uint64_t big_endian(const uint8_t *at, size_t width)
{
    uint64_t value = 0;
    for (size_t i = 0; i < width; i++)
        value = value << 8 | at[i];
    return value;
}

// Whether the bytes hold exactly one value, with every item that it announces. msgpack-c reserves
// memory for an announced length before it looks for the items, and ignores trailing bytes.
static bool is_one_whole_value(struct bytes packed)
{
    // For the tags from 0xc0 to 0xdf: the width of the length, and the bytes that always follow.
    static const uint8_t widths[32] = {0, 0, 0, 0, 1, 2, 4, 1, 2, 4, 0, 0, 0, 0, 0, 0,
                                       0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 2, 4, 2, 4};
    static const uint8_t fixed[32] = {0, 0, 0, 0, 0, 0, 0, 1, 1,  1, 4, 8, 1, 2, 4, 8,
                                      1, 2, 4, 8, 2, 3, 5, 9, 17, 0, 0, 0, 0, 0, 0, 0};
    uint64_t at = 0;
    for (uint64_t awaited = 1; awaited; awaited--) {
        if (at + awaited > packed.size)
            return false;
        uint8_t tag = packed.data[at++];
        if (tag < 0x80 || tag >= 0xe0)
            continue;
        if (tag < 0xa0) {
            awaited += (uint64_t)(tag & 0x0f) * (tag < 0x90 ? 2 : 1);
        } else if (tag < 0xc0) {
            at += tag & 0x1fU;
        } else {
            size_t width = widths[tag - 0xc0];
            if (at + width > packed.size)
                return false;
            uint64_t length = big_endian(packed.data + at, width);
            at += width + fixed[tag - 0xc0] + (tag < 0xdc ? length : 0);
            awaited += tag < 0xdc ? 0 : length * (tag < 0xde ? 1 : 2);
        }
    }
    return at == packed.size;
}

struct reader {
    struct arena *arena;
    struct error *error;
    size_t allowance; // one byte can stand for a large struct, so lists draw on this
};

static enum status read_struct(struct reader *reader, const msgpack_object *value,
                               const struct schema *schema, void *object);

static enum status expected(struct reader *reader, const char *what)
{
    return FAIL(reader->error, STATUS_INVALID, "expected %s", what);
}

static bool is_word(const msgpack_object *value, const char *word)
{
    return value->type == MSGPACK_OBJECT_STR && strlen(word) == value->via.str.size &&
           memcmp(word, value->via.str.ptr, value->via.str.size) == 0;
}

static enum status read_text(struct reader *reader, const msgpack_object *value, const char **text)
{
    if (value->type != MSGPACK_OBJECT_STR ||
        (value->via.str.size && memchr(value->via.str.ptr, 0, value->via.str.size)))
        return expected(reader, "a string without NUL");
    *text = arena_slice(reader->arena, value->via.str.ptr, value->via.str.size);
    return STATUS_OK;
}

static enum status read_choice(struct reader *reader, const msgpack_object *value,
                               const char *const *choices, uint32_t *choice)
{
    bool numbered = value->type == MSGPACK_OBJECT_POSITIVE_INTEGER;
    for (*choice = 0; choices[*choice]; ++*choice)
        if (numbered ? value->via.u64 == *choice : is_word(value, choices[*choice]))
            return STATUS_OK;
    return expected(reader, text_choices(reader->arena, choices));
}

static enum status read_whole(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *item)
{
    bool positive = value->type == MSGPACK_OBJECT_POSITIVE_INTEGER;
    bool negative = value->type == MSGPACK_OBJECT_NEGATIVE_INTEGER;
    if (field->type == TYPE_U64 && positive)
        *(uint64_t *)item = value->via.u64;
    else if (field->type == TYPE_U32 && positive && value->via.u64 <= UINT32_MAX)
        *(uint32_t *)item = (uint32_t)value->via.u64;
    else if (field->type == TYPE_U8 && positive && value->via.u64 <= UINT8_MAX)
        *(uint8_t *)item = (uint8_t)value->via.u64;
    else if (field->type == TYPE_I32 && ((positive && value->via.u64 <= INT32_MAX) ||
                                         (negative && value->via.i64 >= INT32_MIN)))
        *(int32_t *)item = (int32_t)value->via.i64;
    else
        return expected(reader, "a whole number in range");
    return STATUS_OK;
}

static enum status read_real(struct reader *reader, const msgpack_object *value,
                             const struct field *field, void *item)
{
    double number = NAN;
    if (value->type == MSGPACK_OBJECT_FLOAT32 || value->type == MSGPACK_OBJECT_FLOAT64)
        number = value->via.f64;
    else if (value->type == MSGPACK_OBJECT_POSITIVE_INTEGER)
        number = (double)value->via.u64;
    else if (value->type == MSGPACK_OBJECT_NEGATIVE_INTEGER)
        number = (double)value->via.i64;
    if (!(fabs(number) <= (field->type == TYPE_FLOAT ? FLT_MAX : DBL_MAX)))
        return expected(reader, "a finite number");
    if (field->type == TYPE_FLOAT)
        *(float *)item = (float)number;
    else
        *(double *)item = number;
    return STATUS_OK;
}

static enum status read_item(struct reader *reader, const msgpack_object *value,
                             const struct field *field, void *item)
{
    switch (field->type) {
    case TYPE_BOOL:
        if (value->type != MSGPACK_OBJECT_BOOLEAN)
            return expected(reader, "true or false");
        *(bool *)item = value->via.boolean;
        return STATUS_OK;
    case TYPE_FLOAT:
    case TYPE_DOUBLE:
        return read_real(reader, value, field, item);
    case TYPE_TEXT:
        return read_text(reader, value, item);
    case TYPE_BYTES:
        if (value->type != MSGPACK_OBJECT_BIN)
            return expected(reader, "bytes");
        *(struct bytes *)item =
            bytes_copy(reader->arena,
                       (struct bytes){(const uint8_t *)value->via.bin.ptr, value->via.bin.size});
        return STATUS_OK;
    case TYPE_DIGEST:
        if (value->type != MSGPACK_OBJECT_BIN || value->via.bin.size != field->size)
            return expected(reader, "a hash of 32 bytes");
        memcpy(item, value->via.bin.ptr, field->size);
        return STATUS_OK;
    case TYPE_STRUCT:
        return read_struct(reader, value, field->schema, item);
    default:
        return field->choices ? read_choice(reader, value, field->choices, item)
                              : read_whole(reader, value, field, item);
    }
}

// Finds or makes the room for a field's items.
static enum status make_room(struct reader *reader, const struct field *field, void *object,
                             size_t count, char **items)
{
    *items = (char *)object + field->offset;
    if (field->shape == SHAPE_ARRAY && count != field->extent)
        return FAIL(reader->error, STATUS_INVALID, "expected %zu items", field->extent);
    if (field->shape == SHAPE_ONE || field->shape == SHAPE_ARRAY)
        return STATUS_OK;
    if (count * field->size > reader->allowance)
        return expected(reader, "fewer empty items");
    reader->allowance -= count * field->size;
    char **member = (char **)*items;
    *items = *member = arena_alloc(reader->arena, count, field->size);
    if (field->shape == SHAPE_LIST)
        *(size_t *)((char *)object + field->extent) = count;
    return STATUS_OK;
}

static enum status read_pairs(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *object)
{
    char *items;
    if (value->type != MSGPACK_OBJECT_MAP)
        return expected(reader, "a map");
    TRY(make_room(reader, field, object, value->via.map.size, &items));
    struct pair *pairs = (struct pair *)items;
    for (size_t i = 0; i < value->via.map.size; i++) {
        TRY(read_text(reader, &value->via.map.ptr[i].key, &pairs[i].key));
        TRY(read_text(reader, &value->via.map.ptr[i].val, &pairs[i].value));
    }
    return STATUS_OK;
}

static enum status read_items(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *object)
{
    char *items;
    if (field->type == TYPE_PAIR)
        return read_pairs(reader, value, field, object);
    if (field->shape == SHAPE_ONE || field->shape == SHAPE_POINTER) {
        TRY(make_room(reader, field, object, 1, &items));
        return read_item(reader, value, field, items);
    }
    if (field->type == TYPE_U8 && value->type == MSGPACK_OBJECT_BIN) {
        TRY(make_room(reader, field, object, value->via.bin.size, &items));
        if (value->via.bin.size)
            memcpy(items, value->via.bin.ptr, value->via.bin.size);
        return STATUS_OK;
    }
    if (value->type != MSGPACK_OBJECT_ARRAY)
        return expected(reader, "a list");
    TRY(make_room(reader, field, object, value->via.array.size, &items));
    for (size_t i = 0; i < value->via.array.size; i++)
        TRY(read_item(reader, &value->via.array.ptr[i], field, items + i * field->size));
    return STATUS_OK;
}

static enum status read_field(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *object)
{
    if (value->type == MSGPACK_OBJECT_NIL || read_items(reader, value, field, object) == STATUS_OK)
        return STATUS_OK;
    error_wrap(reader->error, "%s", field_key(field));
    return STATUS_INVALID;
}

static enum status read_struct(struct reader *reader, const msgpack_object *value,
                               const struct schema *schema, void *object)
{
    if (schema->layout == SCHEMA_ROW) {
        if (value->type != MSGPACK_OBJECT_ARRAY)
            return expected(reader, "a list");
        for (size_t i = 0; i < value->via.array.size && i < schema->field_count; i++)
            TRY(read_field(reader, &value->via.array.ptr[i], &schema->fields[i], object));
        return STATUS_OK;
    }
    if (value->type != MSGPACK_OBJECT_MAP)
        return expected(reader, "a map");
    for (size_t entry = 0; entry < value->via.map.size; entry++)
        for (size_t i = 0; i < schema->field_count; i++)
            if (is_word(&value->via.map.ptr[entry].key, field_key(&schema->fields[i]))) {
                TRY(read_field(reader, &value->via.map.ptr[entry].val, &schema->fields[i], object));
                break;
            }
    return STATUS_OK;
}

enum status unpack(struct arena *arena, struct bytes packed, const struct schema *schema,
                   void *object, struct error *error)
{
    enum { BYTES_PER_BYTE = 64, LEAST_ALLOWANCE = 1 << 20 };
    struct reader reader = {arena, error, BYTES_PER_BYTE * packed.size + LEAST_ALLOWANCE};
    msgpack_unpacked tree;
    msgpack_unpacked_init(&tree);
    memset(object, 0, schema->size);
    enum status status;
    if (!is_one_whole_value(packed))
        status = expected(&reader, "one whole MessagePack value");
    else if (msgpack_unpack_next(&tree, (const char *)packed.data, packed.size, NULL) < 1)
        status = expected(&reader, "valid MessagePack, nested no deeper than 32");
    else
        status = read_struct(&reader, &tree.data, schema, object);
    msgpack_unpacked_destroy(&tree);
    if (status != STATUS_OK)
        error_wrap(error, "malformed %s", schema->name);
    return status;
}
