#include "common/codec/pack.h"

#include <math.h>
#include <msgpack.h>
#include <stdlib.h>

static void pack_struct(msgpack_packer *packer, const struct schema *schema, const void *object);

static void pack_text(msgpack_packer *packer, const char *text)
{
    if (text)
        msgpack_pack_str_with_body(packer, text, strlen(text));
    else
        msgpack_pack_nil(packer);
}

// What is packed has to unpack, so a number that is not finite becomes 0.
static double finite_or_zero(double number)
{
    return isfinite(number) ? number : 0;
}

static void pack_item(msgpack_packer *packer, const struct field *field, enum schema_layout layout,
                      const void *item)
{
    switch (field->type) {
    case TYPE_BOOL:
        (*(const bool *)item ? msgpack_pack_true : msgpack_pack_false)(packer);
        break;
    case TYPE_U8:
        msgpack_pack_uint8(packer, *(const uint8_t *)item);
        break;
    case TYPE_U32:
        if (field->choices && layout == SCHEMA_MAP)
            pack_text(packer, field->choices[*(const uint32_t *)item]);
        else
            msgpack_pack_uint32(packer, *(const uint32_t *)item);
        break;
    case TYPE_I32:
        msgpack_pack_int32(packer, *(const int32_t *)item);
        break;
    case TYPE_U64:
        msgpack_pack_uint64(packer, *(const uint64_t *)item);
        break;
    case TYPE_FLOAT:
        msgpack_pack_float(packer, (float)finite_or_zero(*(const float *)item));
        break;
    case TYPE_DOUBLE:
        msgpack_pack_double(packer, finite_or_zero(*(const double *)item));
        break;
    case TYPE_TEXT:
        pack_text(packer, *(const char *const *)item);
        break;
    case TYPE_BYTES:
        msgpack_pack_bin_with_body(packer, ((const struct bytes *)item)->data,
                                   ((const struct bytes *)item)->size);
        break;
    case TYPE_DIGEST:
        msgpack_pack_bin_with_body(packer, item, field->size);
        break;
    case TYPE_PAIR:
        pack_text(packer, ((const struct pair *)item)->key);
        pack_text(packer, ((const struct pair *)item)->value);
        break;
    case TYPE_STRUCT:
        pack_struct(packer, field->schema, item);
        break;
    }
}

static void pack_field(msgpack_packer *packer, const struct field *field, enum schema_layout layout,
                       const void *object)
{
    struct items items = field_items(field, object);
    if (field->shape == SHAPE_POINTER && items.count == 0) {
        msgpack_pack_nil(packer);
    } else if (field->type == TYPE_PAIR) {
        msgpack_pack_map(packer, items.count);
    } else if (field->shape == SHAPE_LIST || field->shape == SHAPE_ARRAY) {
        if (field->type == TYPE_U8) {
            msgpack_pack_bin_with_body(packer, items.first, items.count);
            return;
        }
        msgpack_pack_array(packer, items.count);
    }
    for (size_t i = 0; i < items.count; i++)
        pack_item(packer, field, layout, items.first + i * field->size);
}

static void pack_struct(msgpack_packer *packer, const struct schema *schema, const void *object)
{
    const struct field *fields = schema->fields;
    if (schema->layout == SCHEMA_ROW) {
        size_t count = schema->field_count;
        while (count && field_is_empty(&fields[count - 1], object))
            count--;
        msgpack_pack_array(packer, count);
        for (size_t i = 0; i < count; i++)
            pack_field(packer, &fields[i], SCHEMA_ROW, object);
        return;
    }
    size_t present = 0;
    for (size_t i = 0; i < schema->field_count; i++)
        present += !field_is_empty(&fields[i], object);
    msgpack_pack_map(packer, present);
    for (size_t i = 0; i < schema->field_count; i++) {
        if (field_is_empty(&fields[i], object))
            continue;
        pack_text(packer, field_key(&fields[i]));
        pack_field(packer, &fields[i], SCHEMA_MAP, object);
    }
}

static int write_to_buffer(void *buffer, const char *data, size_t size)
{
    buffer_append(buffer, data, size);
    return 0;
}

void pack_into(struct buffer *out, const struct schema *schema, const void *object)
{
    msgpack_packer packer;
    msgpack_packer_init(&packer, out, write_to_buffer);
    pack_struct(&packer, schema, object);
}

struct bytes pack(struct arena *arena, const struct schema *schema, const void *object)
{
    struct buffer packed = {0};
    pack_into(&packed, schema, object);
    return buffer_finish(&packed, arena);
}

void pack_copy(struct arena *arena, const struct schema *schema, const void *from, void *to)
{
    struct buffer packed = {0};
    struct error error;
    pack_into(&packed, schema, from);
    if (unpack(arena, buffer_bytes(&packed), schema, to, &error) != STATUS_OK)
        abort();
    buffer_clear(&packed);
}

void pack_framed(struct buffer *out, const struct schema *schema, const void *object)
{
    size_t start = out->size;
    buffer_extend(out, sizeof(uint32_t));
    pack_into(out, schema, object);
    memcpy(out->data + start, &(uint32_t){(uint32_t)(out->size - start - sizeof(uint32_t))},
           sizeof(uint32_t));
}

void unpack_framed(struct arena *arena, struct bytes frames, size_t index,
                   const struct schema *schema, void *object)
{
    struct error error;
    uint32_t size = 0;
    for (size_t i = 0; i <= index; i++) {
        frames.data += size;
        memcpy(&size, frames.data, sizeof size);
        frames.data += sizeof size;
    }
    if (unpack(arena, (struct bytes){frames.data, size}, schema, object, &error) != STATUS_OK)
        abort();
}
