// Reads MessagePack into structs. msgpack-c parses the bytes into a tree of values, and the
// functions here walk that tree beside the schema, checking each value as they copy it. An error
// gathers the keys that lead to it on its way up: "points: colour: expected red or green".
#include "common/codec/pack.h"

#include "common/codec/well_formed.h"

#include <float.h>
#include <math.h>
#include <msgpack.h>
#include <string.h>

// One byte of input, an empty map, can stand for a large struct. So that a short message cannot
// take much memory, its lists may hold only this many bytes in all: a base amount, and more for
// each byte of input.
enum { BASE_ALLOWANCE = 1 << 20, ALLOWANCE_PER_BYTE = 64 };

struct reader {
    struct arena *arena;
    struct error *error;
    size_t allowance; // the bytes that lists and pointers may still take
};

static enum status read_struct(struct reader *reader, const msgpack_object *value,
                               const struct schema *schema, void *object);

static enum status expected(struct reader *reader, const char *what)
{
    return FAIL(reader->error, STATUS_INVALID, "expected %s", what);
}

// Whether the value is a string that equals the word.
static bool is_word(const msgpack_object *value, const char *word)
{
    return value->type == MSGPACK_OBJECT_STR && strlen(word) == value->via.str.size &&
           memcmp(word, value->via.str.ptr, value->via.str.size) == 0;
}

// Whether the value is a string that C can hold, which ends a string at a NUL.
static bool is_c_string(const msgpack_object *value)
{
    if (value->type != MSGPACK_OBJECT_STR)
        return false;
    return value->via.str.size == 0 || !memchr(value->via.str.ptr, '\0', value->via.str.size);
}

static enum status read_text(struct reader *reader, const msgpack_object *value, const char **text)
{
    if (!is_c_string(value))
        return expected(reader, "a string without NUL");
    *text = arena_slice(reader->arena, value->via.str.ptr, value->via.str.size);
    return STATUS_OK;
}

static enum status read_bytes(struct reader *reader, const msgpack_object *value,
                              struct bytes *bytes)
{
    if (value->type != MSGPACK_OBJECT_BIN)
        return expected(reader, "bytes");
    struct bytes found = {.data = (const uint8_t *)value->via.bin.ptr, .size = value->via.bin.size};
    *bytes = bytes_copy(reader->arena, found);
    return STATUS_OK;
}

static enum status read_digest(struct reader *reader, const msgpack_object *value,
                               struct digest *digest)
{
    if (value->type != MSGPACK_OBJECT_BIN || value->via.bin.size != sizeof digest->bytes)
        return expected(reader, "a hash of 32 bytes");
    memcpy(digest->bytes, value->via.bin.ptr, sizeof digest->bytes);
    return STATUS_OK;
}

static enum status read_bool(struct reader *reader, const msgpack_object *value, bool *flag)
{
    if (value->type != MSGPACK_OBJECT_BOOLEAN)
        return expected(reader, "true or false");
    *flag = value->via.boolean;
    return STATUS_OK;
}

// Reads an enum, by its number or by its name.
static enum status read_choice(struct reader *reader, const msgpack_object *value,
                               const char *const *choices, uint32_t *choice)
{
    bool is_number = value->type == MSGPACK_OBJECT_POSITIVE_INTEGER;
    for (uint32_t i = 0; choices[i]; i++) {
        if ((is_number && value->via.u64 == i) || is_word(value, choices[i])) {
            *choice = i;
            return STATUS_OK;
        }
    }
    return expected(reader, text_choices(reader->arena, choices));
}

static bool fits_unsigned(const msgpack_object *value, uint64_t most)
{
    return value->type == MSGPACK_OBJECT_POSITIVE_INTEGER && value->via.u64 <= most;
}

static bool fits_int32(const msgpack_object *value)
{
    if (value->type == MSGPACK_OBJECT_NEGATIVE_INTEGER)
        return value->via.i64 >= INT32_MIN;
    return fits_unsigned(value, INT32_MAX);
}

static enum status read_integer(struct reader *reader, const msgpack_object *value,
                                const struct field *field, void *item)
{
    if (field->type == TYPE_U64 && fits_unsigned(value, UINT64_MAX))
        *(uint64_t *)item = value->via.u64;
    else if (field->type == TYPE_U32 && fits_unsigned(value, UINT32_MAX))
        *(uint32_t *)item = (uint32_t)value->via.u64;
    else if (field->type == TYPE_U8 && fits_unsigned(value, UINT8_MAX))
        *(uint8_t *)item = (uint8_t)value->via.u64;
    else if (field->type == TYPE_I32 && fits_int32(value))
        *(int32_t *)item = (int32_t)value->via.i64;
    else
        return expected(reader, "a whole number in range");
    return STATUS_OK;
}

// Returns a float or an integer as a double, and NaN for any other value.
static double number_of(const msgpack_object *value)
{
    switch (value->type) {
    case MSGPACK_OBJECT_FLOAT32:
    case MSGPACK_OBJECT_FLOAT64:
        return value->via.f64;
    case MSGPACK_OBJECT_POSITIVE_INTEGER:
        return (double)value->via.u64;
    case MSGPACK_OBJECT_NEGATIVE_INTEGER:
        return (double)value->via.i64;
    default:
        return NAN;
    }
}

static enum status read_real(struct reader *reader, const msgpack_object *value,
                             const struct field *field, void *item)
{
    double number = number_of(value);
    double largest = field->type == TYPE_FLOAT ? FLT_MAX : DBL_MAX;
    if (isnan(number) || fabs(number) > largest)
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
        return read_bool(reader, value, item);
    case TYPE_FLOAT:
    case TYPE_DOUBLE:
        return read_real(reader, value, field, item);
    case TYPE_TEXT:
        return read_text(reader, value, item);
    case TYPE_BYTES:
        return read_bytes(reader, value, item);
    case TYPE_DIGEST:
        return read_digest(reader, value, item);
    case TYPE_STRUCT:
        return read_struct(reader, value, field->schema, item);
    default:
        if (field->choices)
            return read_choice(reader, value, field->choices, item);
        return read_integer(reader, value, field, item);
    }
}

// Finds the place for `count` items of a field: in the struct itself, or for a list or a pointer in
// new memory, which the struct is made to point to.
static enum status make_room(struct reader *reader, const struct field *field, void *object,
                             size_t count, char **items)
{
    char *member = (char *)object + field->offset;
    if (field->shape == SHAPE_ARRAY && count != field->extent)
        return FAIL(reader->error, STATUS_INVALID, "expected %zu items", field->extent);
    if (field->shape == SHAPE_ONE || field->shape == SHAPE_ARRAY) {
        *items = member;
        return STATUS_OK;
    }

    if (count * field->size > reader->allowance)
        return expected(reader, "fewer empty items");
    reader->allowance -= count * field->size;

    *items = arena_alloc(reader->arena, count, field->size);
    *(char **)member = *items;
    if (field->shape == SHAPE_LIST)
        *(size_t *)((char *)object + field->extent) = count;
    return STATUS_OK;
}

// Reads a map of strings as a list of pairs.
static enum status read_pairs(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *object)
{
    if (value->type != MSGPACK_OBJECT_MAP)
        return expected(reader, "a map");

    char *items;
    TRY(make_room(reader, field, object, value->via.map.size, &items));
    struct pair *pairs = (struct pair *)items;
    for (size_t i = 0; i < value->via.map.size; i++) {
        TRY(read_text(reader, &value->via.map.ptr[i].key, &pairs[i].key));
        TRY(read_text(reader, &value->via.map.ptr[i].val, &pairs[i].value));
    }
    return STATUS_OK;
}

// Reads all the items of a field, whatever its shape.
static enum status read_items(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *object)
{
    if (field->type == TYPE_PAIR)
        return read_pairs(reader, value, field, object);

    char *items;
    if (field->shape == SHAPE_ONE || field->shape == SHAPE_POINTER) {
        TRY(make_room(reader, field, object, 1, &items));
        return read_item(reader, value, field, items);
    }

    if (field->type == TYPE_U8 && value->type == MSGPACK_OBJECT_BIN) {
        TRY(make_room(reader, field, object, value->via.bin.size, &items));
        if (value->via.bin.size > 0)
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

// Reads a field, and names it in any error. Nil leaves the field as it is.
static enum status read_field(struct reader *reader, const msgpack_object *value,
                              const struct field *field, void *object)
{
    if (value->type == MSGPACK_OBJECT_NIL)
        return STATUS_OK;

    enum status status = read_items(reader, value, field, object);
    if (status != STATUS_OK)
        error_wrap(reader->error, "%s", field_key(field));
    return status;
}

// A row from an older akin may be shorter than the schema, and one from a newer akin longer.
static enum status read_row(struct reader *reader, const msgpack_object *value,
                            const struct schema *schema, void *object)
{
    if (value->type != MSGPACK_OBJECT_ARRAY)
        return expected(reader, "a list");

    for (size_t i = 0; i < value->via.array.size && i < schema->field_count; i++)
        TRY(read_field(reader, &value->via.array.ptr[i], &schema->fields[i], object));
    return STATUS_OK;
}

// Returns the field that has this key, or NULL.
static const struct field *find_field(const struct schema *schema, const msgpack_object *key)
{
    EACH_IN (field, schema->fields, schema->field_count)
        if (is_word(key, field_key(field)))
            return field;
    return NULL;
}

static enum status read_map(struct reader *reader, const msgpack_object *value,
                            const struct schema *schema, void *object)
{
    if (value->type != MSGPACK_OBJECT_MAP)
        return expected(reader, "a map");

    EACH_IN (entry, value->via.map.ptr, value->via.map.size) {
        const struct field *field = find_field(schema, &entry->key);
        if (field)
            TRY(read_field(reader, &entry->val, field, object));
    }
    return STATUS_OK;
}

static enum status read_struct(struct reader *reader, const msgpack_object *value,
                               const struct schema *schema, void *object)
{
    if (schema->layout == SCHEMA_ROW)
        return read_row(reader, value, schema, object);
    return read_map(reader, value, schema, object);
}

// Parses bytes into a tree, whose strings point into those bytes.
static enum status parse(struct reader *reader, struct bytes packed, msgpack_unpacked *tree)
{
    if (!is_one_whole_value(packed))
        return expected(reader, "one whole MessagePack value");
    // msgpack-c reports nesting past its limit as a lack of memory.
    if (msgpack_unpack_next(tree, (const char *)packed.data, packed.size, NULL) !=
        MSGPACK_UNPACK_SUCCESS)
        return expected(reader, "valid MessagePack, nested no deeper than 32");
    return STATUS_OK;
}

enum status unpack(struct arena *arena, struct bytes packed, const struct schema *schema,
                   void *object, struct error *error)
{
    struct reader reader = {
        .arena = arena,
        .error = error,
        .allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * packed.size,
    };
    memset(object, 0, schema->size);

    msgpack_unpacked tree;
    msgpack_unpacked_init(&tree);
    enum status status = parse(&reader, packed, &tree);
    if (status == STATUS_OK)
        status = read_struct(&reader, &tree.data, schema, object);
    msgpack_unpacked_destroy(&tree);

    if (status != STATUS_OK)
        error_wrap(error, "malformed %s", schema->name);
    return status;
}
