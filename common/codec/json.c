#include "common/codec/json.h"

#include <math.h>

json_t *json_of_text(const char *text)
{
    if (!text)
        return json_null();

    struct arena arena = {0};
    json_t *string = json_string_nocheck(text_as_utf8(&arena, text));
    arena_clear(&arena);
    return string;
}

static json_t *json_of_real(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

static json_t *json_of_item(const struct field *field, const void *item)
{
    switch (field->type) {
    case TYPE_BOOL:
        return json_boolean(*(const bool *)item);
    case TYPE_U8:
        return json_integer(*(const uint8_t *)item);
    case TYPE_U32:
        if (field->choices)
            return json_string(field->choices[*(const uint32_t *)item]);
        return json_integer(*(const uint32_t *)item);
    case TYPE_I32:
        return json_integer(*(const int32_t *)item);
    case TYPE_U64:
        return json_integer((json_int_t)(*(const uint64_t *)item));
    case TYPE_FLOAT:
        return json_of_real(*(const float *)item);
    case TYPE_DOUBLE:
        return json_of_real(*(const double *)item);
    case TYPE_TEXT:
        return json_of_text(*(const char *const *)item);
    case TYPE_DIGEST:
        return json_string(digest_text(*(const struct digest *)item).hex);
    case TYPE_STRUCT:
        return json_of(field->schema, item);
    default:
        return json_null();
    }
}

json_t *json_of_pairs(const struct pair *pairs, size_t count)
{
    struct arena arena = {0};
    json_t *map = json_object();
    for (size_t i = 0; i < count; i++)
        json_object_set_new(map, text_as_utf8(&arena, pairs[i].key), json_of_text(pairs[i].value));
    arena_clear(&arena);
    return map;
}

static json_t *json_of_field(const struct field *field, const void *object)
{
    if ((field->flags & FIELD_NULLABLE) && field_is_empty(field, object))
        return json_null();

    struct items items = field_items(field, object);
    if (field->type == TYPE_PAIR)
        return json_of_pairs((const struct pair *)items.first, items.count);
    if (field->shape == SHAPE_ONE || field->shape == SHAPE_POINTER)
        return items.count ? json_of_item(field, items.first) : json_null();

    json_t *list = json_array();
    for (size_t i = 0; i < items.count; i++)
        json_array_append_new(list, json_of_item(field, items.first + i * field->size));
    return list;
}

static bool is_left_out(const struct field *field, const void *object)
{
    if ((field->flags & FIELD_INTERNAL) || field->type == TYPE_BYTES)
        return true;
    return (field->flags & FIELD_OPTIONAL) && field_is_empty(field, object);
}

json_t *json_of(const struct schema *schema, const void *object)
{
    json_t *map = json_object();
    for (size_t i = 0; i < schema->field_count; i++) {
        const struct field *field = &schema->fields[i];
        if (is_left_out(field, object))
            continue;
        json_t *value = json_of_field(field, object);
        if (field->flags & FIELD_INLINE)
            json_object_update_new(map, value);
        else
            json_object_set_new(map, field_key(field), value);
    }
    return map;
}

enum status json_parse(struct bytes text, json_t **root, struct error *error)
{
    json_error_t fault;
    *root = json_loadb((const char *)text.data, text.size, JSON_REJECT_DUPLICATES, &fault);
    if (!*root)
        return FAIL(error, STATUS_INVALID, "line %d: %s", fault.line, fault.text);
    return STATUS_OK;
}

enum status json_check_keys(struct arena *arena, json_t *object, const char *const *keys,
                            struct error *error)
{
    if (!json_is_object(object))
        return FAIL(error, STATUS_INVALID, "expected an object with %s", text_choices(arena, keys));

    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        if (text_choice(key, keys) < 0)
            return FAIL(error, STATUS_INVALID, "the key '%s' is not %s", key,
                        text_choices(arena, keys));
    }
    return STATUS_OK;
}

static const char *join_with_commas(struct arena *arena, const json_t *array)
{
    struct buffer joined = {0};
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *word = json_as_word(arena, json_array_get(array, i));
        if (!word) {
            buffer_clear(&joined);
            return NULL;
        }
        if (i > 0)
            buffer_format(&joined, ",");
        buffer_format(&joined, "%s", word);
    }
    return (const char *)buffer_finish(&joined, arena).data;
}

const char *json_as_word(struct arena *arena, const json_t *value)
{
    if (json_is_array(value))
        return join_with_commas(arena, value);
    if (json_is_string(value))
        return arena_text(arena, json_string_value(value));
    if (json_is_true(value))
        return "true";
    if (json_is_integer(value))
        return arena_format(arena, "%lld", json_integer_value(value));
    if (json_is_real(value))
        return text_of_exact_number(arena, json_real_value(value));
    return NULL;
}
