#include "common/formats/design/mapping.h"

#include "common/codec/json.h"

#include <string.h>

const struct system_feature *system_find(const struct system *system, const char *name,
                                         bool by_alias)
{
    EACH_IN (feature, system->features, system->feature_count)
        if (labels_equal(feature->name, name))
            return feature;
    EACH_IN (feature, system->features, by_alias ? system->feature_count : 0)
        EACH_IN (alias, feature->aliases, feature->alias_count)
            if (labels_equal(*alias, name))
                return feature;
    return NULL;
}

static const char *text_at(struct arena *arena, const json_t *object, const char *key)
{
    return json_is_string(json_object_get(object, key))
               ? arena_text(arena, json_string_value(json_object_get(object, key)))
               : NULL;
}

// "Sketch", "2*Surface" or "n*Line".
static enum status read_attribute(struct arena *arena, const char *text,
                                  struct system_feature *feature, struct error *error)
{
    const char *star = text ? strchr(text, '*') : NULL;
    int type = text ? text_choice(star ? star + 1 : text, attribute_type_names) : -1;
    uint64_t count = 1;
    bool any = star && text_starts_with(text, "n*");
    if (type < 0 ||
        (star && !any &&
         (!text_to_whole(arena_slice(arena, text, (size_t)(star - text)), &count) || count > 99)))
        return FAIL(error, STATUS_INVALID, "'%s' is an unknown attribute type; the types are %s",
                    text ? text : "", text_choices(arena, attribute_type_names));
    feature->attributes[type] = any || feature->attributes[type] == ANY_NUMBER
                                    ? ANY_NUMBER
                                    : feature->attributes[type] + (int)count;
    return STATUS_OK;
}

static enum status read_feature(struct arena *arena, json_t *entry, struct system_feature *feature,
                                struct error *error)
{
    static const char *const keys[] = {"name", "sign", "operation", "attributes", "aliases", NULL};
    const json_t *attributes = json_object_get(entry, "attributes"),
                 *aliases = json_object_get(entry, "aliases");
    const char *sign = text_at(arena, entry, "sign");
    *feature = (struct system_feature){.name = text_at(arena, entry, "name"),
                                       .operation = text_at(arena, entry, "operation")};
    TRY(json_check_keys(arena, entry, keys, error));
    if (!feature->name || !json_is_array(attributes))
        return FAIL(error, STATUS_INVALID, "it needs a name and a list of attributes");
    if (sign && text_choice(sign, sign_names) < 0)
        return FAIL(error, STATUS_INVALID, "a sign is plus or minus, not '%s'", sign);
    feature->sign = sign ? (enum sign)text_choice(sign, sign_names) : SIGN_NONE;
    for (size_t i = 0; i < json_array_size(attributes); i++)
        TRY(read_attribute(arena, json_string_value(json_array_get(attributes, i)), feature,
                           error));
    for (size_t i = 0; i < json_array_size(aliases); i++) {
        if (!json_is_string(json_array_get(aliases, i)))
            return FAIL(error, STATUS_INVALID, "aliases are names");
        *ARENA_PUSH(arena, feature->aliases, feature->alias_count) =
            arena_text(arena, json_string_value(json_array_get(aliases, i)));
    }
    return STATUS_OK;
}

enum status system_parse(struct arena *arena, const char *name, struct bytes text,
                         struct system *system, struct error *error)
{
    json_t *root;
    TRY(json_parse(text, &root, error));
    const json_t *features = json_object_get(root, "features");
    enum status status = json_array_size(features)
                             ? STATUS_OK
                             : FAIL(error, STATUS_INVALID, "it needs a list of features");
    *system = (struct system){.name = name};
    for (size_t i = 0; status == STATUS_OK && i < json_array_size(features); i++)
        if ((status = read_feature(arena, json_array_get(features, i),
                                   ARENA_PUSH(arena, system->features, system->feature_count),
                                   error)) != STATUS_OK)
            error_wrap(error, "feature %zu", i + 1);
    json_decref(root);
    return status;
}
