// Reads MessagePack into structs. The functions here walk the schema beside the tokens, in one
// pass, and check each value as they copy it. Each is given its value's first token, and reads the
// rest. An error gathers the keys that lead to it on its way up: "points: colour: expected red or
// green".
#include "common/codec/pack.h"

#include "common/codec/outline.h"
#include "common/codec/tokens.h"

#include <float.h>
#include <math.h>
#include <string.h>

// One byte of input, an empty map, can stand for a large struct. So that a short message cannot
// take much memory, its lists may hold only this many bytes in all: a base amount, and more for
// each byte of input.
enum { BASE_ALLOWANCE = 1 << 20, ALLOWANCE_PER_BYTE = 64 };

// Structs within structs. A schema may hold itself, and each level takes room on the stack.
enum { DEEPEST_NESTING = 32 };

struct reader {
    struct token_stream stream;
    struct arena *arena;
    struct error *error;
    size_t allowance; // the bytes that lists and pointers may still take
    unsigned depth;   // the structs that are being read
    struct outline *outline;
};

static enum status read_struct(struct reader *reader, struct token value,
                               const struct schema *schema, void *object);

static enum status expected(struct reader *reader, const char *what)
{
    return FAIL(reader->error, STATUS_INVALID, "expected %s", what);
}

static enum status not_one_value(struct reader *reader)
{
    return expected(reader, "one whole MessagePack value");
}

static struct token next(struct reader *reader)
{
    return token_next(&reader->stream);
}

static enum status skip(struct reader *reader, uint64_t values)
{
    return values == 0 || tokens_skip(&reader->stream, values) ? STATUS_OK : not_one_value(reader);
}

// Whether the value is a string that equals the word.
static bool is_word(struct token value, const char *word)
{
    if (value.type != TOKEN_STRING)
        return false;
    // Words are short, and most differ in their first letter, so a plain loop is quickest.
    for (size_t i = 0; i < value.length; i++)
        if (word[i] == '\0' || (uint8_t)word[i] != value.data[i])
            return false;
    return word[value.length] == '\0';
}

// Whether the value is a string that C can hold, which ends a string at a NUL.
static bool is_c_string(struct token value)
{
    if (value.type != TOKEN_STRING)
        return false;
    return value.length == 0 || !memchr(value.data, '\0', value.length);
}

static enum status read_text(struct reader *reader, struct token value, const char **text)
{
    if (!is_c_string(value))
        return expected(reader, "a string without NUL");
    *text = arena_slice(reader->arena, (const char *)value.data, value.length);
    return STATUS_OK;
}

static enum status read_bytes(struct reader *reader, struct token value, struct bytes *bytes)
{
    if (value.type != TOKEN_BINARY)
        return expected(reader, "bytes");
    struct bytes found = {.data = value.data, .size = value.length};
    *bytes = bytes_copy(reader->arena, found);
    return STATUS_OK;
}

static enum status read_digest(struct reader *reader, struct token value, struct digest *digest)
{
    if (value.type != TOKEN_BINARY || value.length != sizeof digest->bytes)
        return expected(reader, "a hash of 32 bytes");
    memcpy(digest->bytes, value.data, sizeof digest->bytes);
    return STATUS_OK;
}

static enum status read_bool(struct reader *reader, struct token value, bool *flag)
{
    if (value.type != TOKEN_BOOL)
        return expected(reader, "true or false");
    *flag = value.flag;
    return STATUS_OK;
}

// Reads an enum, by its number or by its name.
static enum status read_choice(struct reader *reader, struct token value,
                               const char *const *choices, uint32_t *choice)
{
    bool is_number = value.type == TOKEN_NATURAL;
    for (uint32_t i = 0; choices[i]; i++) {
        if ((is_number && value.natural == i) || is_word(value, choices[i])) {
            *choice = i;
            return STATUS_OK;
        }
    }
    return expected(reader, text_choices(reader->arena, choices));
}

static bool fits_unsigned(struct token value, uint64_t most)
{
    return value.type == TOKEN_NATURAL && value.natural <= most;
}

static bool fits_int32(struct token value)
{
    if (value.type == TOKEN_NEGATIVE)
        return value.negative >= INT32_MIN;
    return fits_unsigned(value, INT32_MAX);
}

static enum status read_integer(struct reader *reader, struct token value,
                                const struct field *field, void *item)
{
    if (field->type == TYPE_U64 && fits_unsigned(value, UINT64_MAX))
        *(uint64_t *)item = value.natural;
    else if (field->type == TYPE_U32 && fits_unsigned(value, UINT32_MAX))
        *(uint32_t *)item = (uint32_t)value.natural;
    else if (field->type == TYPE_U8 && fits_unsigned(value, UINT8_MAX))
        *(uint8_t *)item = (uint8_t)value.natural;
    else if (field->type == TYPE_I32 && fits_int32(value))
        *(int32_t *)item = (int32_t)value.negative;
    else
        return expected(reader, "a whole number in range");
    return STATUS_OK;
}

// Returns a float or an integer as a double, and NaN for any other value.
static double number_of(struct token value)
{
    switch (value.type) {
    case TOKEN_REAL:
        return value.real;
    case TOKEN_NATURAL:
        return (double)value.natural;
    case TOKEN_NEGATIVE:
        return (double)value.negative;
    default:
        return NAN;
    }
}

static enum status read_real(struct reader *reader, struct token value, const struct field *field,
                             void *item)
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

static inline enum status read_item(struct reader *reader, struct token value,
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
    if (field->shape == SHAPE_ARRAY) {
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
static enum status read_pairs(struct reader *reader, struct token value, const struct field *field,
                              void *object)
{
    if (value.type != TOKEN_MAP)
        return expected(reader, "a map");

    char *items;
    TRY(make_room(reader, field, object, value.length, &items));
    struct pair *pairs = (struct pair *)items;
    for (size_t i = 0; i < value.length; i++) {
        TRY(read_text(reader, next(reader), &pairs[i].key));
        TRY(read_text(reader, next(reader), &pairs[i].value));
    }
    return STATUS_OK;
}

// Takes note of the row that began here, and has just been read.
static void note_outlined_row(struct reader *reader, const uint8_t *start)
{
    struct outline *outline = reader->outline;
    *ARENA_PUSH(reader->arena, outline->rows, outline->row_count) =
        (struct bytes){.data = start, .size = (size_t)(reader->stream.at - start)};
}

// Reads all the items of a field, whatever its shape.
static enum status read_items(struct reader *reader, struct token value, const struct field *field,
                              void *object)
{
    if (field->type == TYPE_PAIR)
        return read_pairs(reader, value, field, object);
    if (field->shape == SHAPE_ONE)
        return read_item(reader, value, field, (char *)object + field->offset);

    char *items;
    if (field->shape == SHAPE_POINTER) {
        TRY(make_room(reader, field, object, 1, &items));
        return read_item(reader, value, field, items);
    }

    if (field->type == TYPE_U8 && value.type == TOKEN_BINARY) {
        TRY(make_room(reader, field, object, value.length, &items));
        if (value.length > 0)
            memcpy(items, value.data, value.length);
        return STATUS_OK;
    }

    if (value.type != TOKEN_ARRAY)
        return expected(reader, "a list");
    TRY(make_room(reader, field, object, value.length, &items));
    for (size_t i = 0; i < value.length; i++) {
        const uint8_t *start = reader->stream.at;
        TRY(read_item(reader, next(reader), field, items + i * field->size));
        if (field->schema && field->schema == reader->outline->row_schema)
            note_outlined_row(reader, start);
    }
    return STATUS_OK;
}

// Reads a field, and names it in any error. Nil leaves the field as it is.
static enum status read_field(struct reader *reader, struct token value, const struct field *field,
                              void *object)
{
    if (value.type == TOKEN_NIL)
        return STATUS_OK;

    enum status status = read_items(reader, value, field, object);
    if (status != STATUS_OK)
        error_wrap(reader->error, "%s", field_key(field));
    return status;
}

// A row from an older akin may be shorter than the schema, and one from a newer akin longer.
static enum status read_row(struct reader *reader, struct token value, const struct schema *schema,
                            void *object)
{
    if (value.type != TOKEN_ARRAY)
        return expected(reader, "a list");

    size_t count = schema->field_count;
    if (schema == reader->outline->row_schema && reader->outline->fields_read < count)
        count = reader->outline->fields_read;
    if (value.length < count)
        count = value.length;

    for (size_t i = 0; i < count; i++)
        TRY(read_field(reader, next(reader), &schema->fields[i], object));
    return skip(reader, value.length - count);
}

// Returns the field that has this key, or NULL. Keys are packed in the order of the fields, so the
// search starts at `*likely`, and leaves that at the field after the one that it finds.
static const struct field *find_field(const struct schema *schema, struct token key, size_t *likely)
{
    size_t index = *likely;
    for (size_t tried = 0; tried < schema->field_count; tried++, index++) {
        if (index == schema->field_count)
            index = 0;
        if (is_word(key, field_key(&schema->fields[index]))) {
            *likely = index + 1;
            return &schema->fields[index];
        }
    }
    return NULL;
}

static enum status read_map(struct reader *reader, struct token value, const struct schema *schema,
                            void *object)
{
    if (value.type != TOKEN_MAP)
        return expected(reader, "a map");

    size_t likely = 0;
    for (size_t i = 0; i < value.length; i++) {
        struct token key = next(reader);
        if (key.type == TOKEN_INVALID)
            return not_one_value(reader);

        const struct field *field = find_field(schema, key, &likely);
        if (field)
            TRY(read_field(reader, next(reader), field, object));
        else
            TRY(skip(reader, token_item_count(key) + 1));
    }
    return STATUS_OK;
}

static enum status read_struct(struct reader *reader, struct token value,
                               const struct schema *schema, void *object)
{
    if (schema == reader->outline->skipped_schema && value.type != TOKEN_INVALID)
        return skip(reader, token_item_count(value));
    if (reader->depth == DEEPEST_NESTING)
        return FAIL(reader->error, STATUS_INVALID, "it is nested deeper than %d", DEEPEST_NESTING);

    reader->depth++;
    enum status status = schema->layout == SCHEMA_ROW ? read_row(reader, value, schema, object)
                                                      : read_map(reader, value, schema, object);
    reader->depth--;
    return status;
}

static bool is_one_whole_value(struct bytes packed)
{
    struct token_stream stream = token_stream_of(packed);
    return tokens_skip(&stream, 1) && stream.at == stream.end;
}

enum status unpack_in_outline(struct arena *arena, struct bytes packed, const struct schema *schema,
                              struct outline *outline, void *object, struct error *error)
{
    struct reader reader = {
        .stream = token_stream_of(packed),
        .arena = arena,
        .error = error,
        .allowance = BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * packed.size,
        .outline = outline,
    };
    memset(object, 0, schema->size);

    enum status status = read_struct(&reader, next(&reader), schema, object);
    if (status == STATUS_OK && reader.stream.at == reader.stream.end)
        return STATUS_OK;

    // Where the input is cut short or runs on, that is the cause, whatever was noticed first.
    if (!is_one_whole_value(packed))
        status = not_one_value(&reader);
    error_wrap(error, "malformed %s", schema->name);
    return status;
}

enum status unpack(struct arena *arena, struct bytes packed, const struct schema *schema,
                   void *object, struct error *error)
{
    return unpack_in_outline(arena, packed, schema, &(struct outline){0}, object, error);
}
