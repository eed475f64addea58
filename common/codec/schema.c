// Finds a field's items in a struct, for both codecs.
#include "common/codec/schema.h"

#include <string.h>

const char *field_key(const struct field *field)
{
    return field->key ? field->key : field->member;
}

struct items field_items(const struct field *field, const void *object)
{
    const char *member = (const char *)object + field->offset;
    if (field->shape == SHAPE_ONE)
        return (struct items){.first = member, .count = 1};
    if (field->shape == SHAPE_ARRAY)
        return (struct items){.first = member, .count = field->extent};

    const char *first = *(const char *const *)member;
    if (field->shape == SHAPE_POINTER)
        return (struct items){.first = first, .count = first ? 1 : 0};

    const size_t *count = (const size_t *)((const char *)object + field->extent);
    return (struct items){.first = first, .count = *count};
}

// Most items are of four or eight bytes, and those are looked at in one step.
static bool is_zero(const char *item, size_t size)
{
    static const char zeros[sizeof(uint64_t)];
    if (size == sizeof(uint64_t))
        return memcmp(item, zeros, sizeof(uint64_t)) == 0;
    if (size == sizeof(uint32_t))
        return memcmp(item, zeros, sizeof(uint32_t)) == 0;

    // The first byte is 0, and each other is equal to the one before it.
    return size == 0 || (item[0] == 0 && memcmp(item, item + 1, size - 1) == 0);
}

static inline bool item_is_empty(const struct field *field, const char *item)
{
    if (field->is_exact)
        return field->stand_in(*(const uint32_t *)item) == *(const uint32_t *)item;
    if (field->type == TYPE_BYTES)
        return ((const struct bytes *)item)->size == 0;

    // A struct is looked at field by field, since its padding may hold anything.
    if (field->type == TYPE_STRUCT) {
        for (size_t i = 0; i < field->schema->field_count; i++)
            if (!field_is_empty(&field->schema->fields[i], item))
                return false;
        return true;
    }

    return is_zero(item, field->size);
}

bool field_is_empty(const struct field *field, const void *object)
{
    if (field->shape == SHAPE_ONE)
        return item_is_empty(field, (const char *)object + field->offset);

    struct items items = field_items(field, object);
    if (field->shape == SHAPE_LIST || field->shape == SHAPE_POINTER)
        return items.count == 0;

    for (size_t i = 0; i < items.count; i++)
        if (!item_is_empty(field, items.first + i * field->size))
            return false;
    return true;
}
