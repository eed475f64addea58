#include "common/codec/schema.h"

const char *field_key(const struct field *field)
{
    return field->key ? field->key : field->member;
}

struct items field_items(const struct field *field, const void *object)
{
    const char *member = (const char *)object + field->offset;
    if (field->shape == SHAPE_ONE || field->shape == SHAPE_ARRAY)
        return (struct items){member, field->shape == SHAPE_ONE ? 1 : field->extent};
    const char *first = *(const char *const *)member;
    if (field->shape == SHAPE_POINTER)
        return (struct items){first, first != NULL};
    return (struct items){first, *(const size_t *)((const char *)object + field->extent)};
}

static bool item_is_empty(const struct field *field, const char *item)
{
    if (field->type == TYPE_BYTES)
        return ((const struct bytes *)item)->size == 0;
    if (field->type == TYPE_STRUCT) {
        for (size_t i = 0; i < field->schema->field_count; i++)
            if (!field_is_empty(&field->schema->fields[i], item))
                return false;
        return true;
    }
    for (size_t i = 0; i < field->size; i++)
        if (item[i])
            return false;
    return true;
}

bool field_is_empty(const struct field *field, const void *object)
{
    struct items items = field_items(field, object);
    if (field->shape == SHAPE_LIST || field->shape == SHAPE_POINTER)
        return items.count == 0;
    for (size_t i = 0; i < items.count; i++)
        if (!item_is_empty(field, items.first + i * field->size))
            return false;
    return true;
}
