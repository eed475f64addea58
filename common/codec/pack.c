// Writes structs as MessagePack, by walking their schemas. unpack.c reads them back.
#include "common/codec/pack.h"

#include <assert.h>
#include <math.h>
#include <msgpack.h>
#include <string.h>

// Of one schema. It is far more than any has.
enum { MOST_FIELDS = 256 };

static void pack_struct(struct buffer *out, const struct schema *schema, const void *object);

// The callback through which msgpack-c writes, a few bytes at a time.
static inline int write_to_buffer(void *context, const char *data, size_t size)
{
    struct buffer *out = context;
    if (size > 0 && out->size + size < out->capacity) {
        memcpy(out->data + out->size, data, size);
        out->size += size;
        out->data[out->size] = '\0';
    } else {
        buffer_append(out, data, size);
    }
    return 0;
}

// Each call of msgpack-c gets a packer of its own. The compiler then sees which callback it has,
// and makes a few stores of the whole call.
#define PACKER(out) (&(msgpack_packer){.data = (out), .callback = write_to_buffer})

static void pack_text(struct buffer *out, const char *text)
{
    if (text)
        msgpack_pack_str_with_body(PACKER(out), text, strlen(text));
    else
        msgpack_pack_nil(PACKER(out));
}

// Unpacking refuses a number that is not finite, and whatever is packed has to unpack.
static double finite_or_zero(double number)
{
    return isfinite(number) ? number : 0;
}

// An enum goes by its name in a map, and by its number in a row.
static void pack_choice(struct buffer *out, const struct field *field, enum schema_layout layout,
                        uint32_t choice)
{
    uint32_t released = field->stand_in ? field->stand_in(choice) : choice;
    uint32_t written = field->is_exact ? choice : released;

    if (field->is_exact && choice == released)
        msgpack_pack_nil(PACKER(out));
    else if (layout == SCHEMA_MAP)
        pack_text(out, field->choices[written]);
    else
        msgpack_pack_uint32(PACKER(out), written);
}

// `layout` is that of the struct which holds the item.
static void pack_item(struct buffer *out, const struct field *field, enum schema_layout layout,
                      const void *item)
{
    switch (field->type) {
    case TYPE_BOOL:
        if (*(const bool *)item)
            msgpack_pack_true(PACKER(out));
        else
            msgpack_pack_false(PACKER(out));
        break;
    case TYPE_U8:
        msgpack_pack_uint8(PACKER(out), *(const uint8_t *)item);
        break;
    case TYPE_U32:
        if (field->choices)
            pack_choice(out, field, layout, *(const uint32_t *)item);
        else
            msgpack_pack_uint32(PACKER(out), *(const uint32_t *)item);
        break;
    case TYPE_I32:
        msgpack_pack_int32(PACKER(out), *(const int32_t *)item);
        break;
    case TYPE_U64:
        msgpack_pack_uint64(PACKER(out), *(const uint64_t *)item);
        break;
    case TYPE_FLOAT:
        msgpack_pack_float(PACKER(out), (float)finite_or_zero(*(const float *)item));
        break;
    case TYPE_DOUBLE:
        msgpack_pack_double(PACKER(out), finite_or_zero(*(const double *)item));
        break;
    case TYPE_TEXT:
        pack_text(out, *(const char *const *)item);
        break;
    case TYPE_BYTES:
        msgpack_pack_bin_with_body(PACKER(out), ((const struct bytes *)item)->data,
                                   ((const struct bytes *)item)->size);
        break;
    case TYPE_DIGEST:
        msgpack_pack_bin_with_body(PACKER(out), item, field->size);
        break;
    case TYPE_PAIR:
        pack_text(out, ((const struct pair *)item)->key);
        pack_text(out, ((const struct pair *)item)->value);
        break;
    case TYPE_STRUCT:
        pack_struct(out, field->schema, item);
        break;
    }
}

static void pack_field(struct buffer *out, const struct field *field, enum schema_layout layout,
                       const void *object)
{
    if (field->shape == SHAPE_ONE) {
        pack_item(out, field, layout, (const char *)object + field->offset);
        return;
    }

    struct items items = field_items(field, object);
    bool is_sequence = field->shape == SHAPE_LIST || field->shape == SHAPE_ARRAY;
    if (field->shape == SHAPE_POINTER && items.count == 0) {
        msgpack_pack_nil(PACKER(out));
        return;
    }
    if (is_sequence && field->type == TYPE_U8) {
        msgpack_pack_bin_with_body(PACKER(out), items.first, items.count);
        return;
    }

    if (field->type == TYPE_PAIR)
        msgpack_pack_map(PACKER(out), items.count);
    else if (is_sequence)
        msgpack_pack_array(PACKER(out), items.count);
    for (size_t i = 0; i < items.count; i++)
        pack_item(out, field, layout, items.first + i * field->size);
}

// Packs the fields in order, without the empty ones at the end. So a field that is appended to a
// schema does not change the bytes of the values that leave it empty.
static void pack_as_row(struct buffer *out, const struct schema *schema, const void *object)
{
    size_t count = schema->field_count;
    while (count > 0 && field_is_empty(&schema->fields[count - 1], object))
        count--;

    msgpack_pack_array(PACKER(out), count);
    for (size_t i = 0; i < count; i++)
        pack_field(out, &schema->fields[i], SCHEMA_ROW, object);
}

// Packs each field that is not empty, after its key.
static void pack_as_map(struct buffer *out, const struct schema *schema, const void *object)
{
    assert(schema->field_count <= MOST_FIELDS);
    bool is_empty[MOST_FIELDS];
    size_t count = 0;
    for (size_t i = 0; i < schema->field_count; i++) {
        is_empty[i] = field_is_empty(&schema->fields[i], object);
        if (!is_empty[i])
            count++;
    }

    msgpack_pack_map(PACKER(out), count);
    for (size_t i = 0; i < schema->field_count; i++) {
        const struct field *field = &schema->fields[i];
        if (is_empty[i])
            continue;
        pack_text(out, field_key(field));
        pack_field(out, field, SCHEMA_MAP, object);
    }
}

static void pack_struct(struct buffer *out, const struct schema *schema, const void *object)
{
    if (schema->layout == SCHEMA_ROW)
        pack_as_row(out, schema, object);
    else
        pack_as_map(out, schema, object);
}

void pack_into(struct buffer *out, const struct schema *schema, const void *object)
{
    pack_struct(out, schema, object);
}

struct bytes pack(struct arena *arena, const struct schema *schema, const void *object)
{
    struct buffer packed = {0};
    pack_into(&packed, schema, object);
    return buffer_finish(&packed, arena);
}

// Unpacks what akin has packed itself, which cannot fail.
static void unpack_trusted(struct arena *arena, struct bytes packed, const struct schema *schema,
                           void *object)
{
    struct error error;
    enum status status = unpack(arena, packed, schema, object, &error);
    assert(status == STATUS_OK);
}

void pack_copy(struct arena *arena, const struct schema *schema, const void *from, void *to)
{
    struct buffer packed = {0};
    pack_into(&packed, schema, from);
    unpack_trusted(arena, buffer_bytes(&packed), schema, to);
    buffer_clear(&packed);
}

void pack_framed(struct buffer *out, const struct schema *schema, const void *object)
{
    // The size is known only after packing, so room is left for it.
    uint32_t size;
    size_t start = out->size;
    buffer_extend(out, sizeof size);
    pack_into(out, schema, object);

    size = (uint32_t)(out->size - start - sizeof size);
    memcpy(out->data + start, &size, sizeof size);
}

// Returns the value of the frame that starts here.
static struct bytes frame_value(const uint8_t *frame)
{
    uint32_t size;
    memcpy(&size, frame, sizeof size);
    return (struct bytes){.data = frame + sizeof size, .size = size};
}

void unpack_framed(struct arena *arena, struct bytes frames, size_t index,
                   const struct schema *schema, void *object)
{
    struct bytes value = frame_value(frames.data);
    for (size_t i = 0; i < index; i++)
        value = frame_value(value.data + value.size);
    unpack_trusted(arena, value, schema, object);
}
