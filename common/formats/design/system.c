#include "common/formats/design/system.h"

#include "common/codec/json.h"

#include <string.h>

// The highest count that an attribute may have, as in "2*Surface". It is more than any real feature
// takes, and keeps the lists of a mapping's missing attributes short.
enum { HIGHEST_COUNT = 99 };

const struct system_feature *system_find(const struct system *system, const char *name,
                                         bool by_alias)
{
    EACH_IN (feature, system->features, system->feature_count)
        if (labels_equal(feature->name, name))
            return feature;
    if (!by_alias)
        return NULL;

    EACH_IN (feature, system->features, system->feature_count)
        EACH_IN (alias, feature->aliases, feature->alias_count)
            if (labels_equal(*alias, name))
                return feature;
    return NULL;
}

// A copy of a JSON string, or NULL for any other value.
static const char *copy_string(struct arena *arena, const json_t *value)
{
    return json_is_string(value) ? arena_text(arena, json_string_value(value)) : NULL;
}

// An optional key may be left out, or be null.
static bool is_absent(const json_t *value)
{
    return !value || json_is_null(value);
}

// Reads what stands before the star: a number, or "n" for ANY_NUMBER.
static bool parse_count(const char *text, int *count)
{
    if (text_equal(text, "n")) {
        *count = ANY_NUMBER;
        return true;
    }

    uint64_t number;
    if (!text_to_whole(text, &number) || number > HIGHEST_COUNT)
        return false;
    *count = (int)number;
    return true;
}

// Reads "Sketch", "2*Surface" or "n*Line", and adds that to the feature's attributes.
static bool add_attribute(struct arena *arena, const char *text, struct system_feature *feature)
{
    const char *star = strchr(text, '*');
    int type = text_choice(star ? star + 1 : text, attribute_type_names);
    if (type < 0)
        return false;

    int count = 1;
    if (star && !parse_count(arena_slice(arena, text, (size_t)(star - text)), &count))
        return false;

    if (count == ANY_NUMBER || feature->attributes[type] == ANY_NUMBER)
        feature->attributes[type] = ANY_NUMBER;
    else
        feature->attributes[type] += count;
    return true;
}

static enum status read_attributes(struct arena *arena, const json_t *list,
                                   struct system_feature *feature, struct error *error)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *text = json_string_value(json_array_get(list, i));
        if (!text || !add_attribute(arena, text, feature))
            return FAIL(error, STATUS_INVALID,
                        "'%s' is an unknown attribute type; the types are %s", text ? text : "",
                        text_choices(arena, attribute_type_names));
    }
    return STATUS_OK;
}

static enum status read_aliases(struct arena *arena, const json_t *list,
                                struct system_feature *feature, struct error *error)
{
    if (!is_absent(list) && !json_is_array(list))
        return FAIL(error, STATUS_INVALID, "aliases must be a list of names");
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *alias = copy_string(arena, json_array_get(list, i));
        if (!alias)
            return FAIL(error, STATUS_INVALID, "aliases are names");
        *ARENA_PUSH(arena, feature->aliases, feature->alias_count) = alias;
    }
    return STATUS_OK;
}

// A feature whose sign is not given keeps SIGN_NONE.
static enum status read_sign(const json_t *value, struct system_feature *feature,
                             struct error *error)
{
    if (is_absent(value))
        return STATUS_OK;
    const char *word = json_string_value(value);
    if (!word)
        return FAIL(error, STATUS_INVALID, "a sign is the word plus or minus");

    int sign = text_choice(word, sign_names);
    if (sign < 0)
        return FAIL(error, STATUS_INVALID, "a sign is plus or minus, not '%s'", word);
    feature->sign = sign;
    return STATUS_OK;
}

static enum status read_feature(struct arena *arena, json_t *entry, struct system_feature *feature,
                                struct error *error)
{
    static const char *const keys[] = {"name", "sign", "operation", "attributes", "aliases", NULL};
    TRY(json_check_keys(arena, entry, keys, error));

    *feature = (struct system_feature){
        .name = copy_string(arena, json_object_get(entry, "name")),
        .operation = copy_string(arena, json_object_get(entry, "operation")),
    };
    const json_t *attributes = json_object_get(entry, "attributes");
    if (!feature->name || !json_is_array(attributes))
        return FAIL(error, STATUS_INVALID, "it needs a name and a list of attributes");
    if (!feature->operation && !is_absent(json_object_get(entry, "operation")))
        return FAIL(error, STATUS_INVALID, "an operation is a word");

    TRY(read_sign(json_object_get(entry, "sign"), feature, error));
    TRY(read_attributes(arena, attributes, feature, error));
    return read_aliases(arena, json_object_get(entry, "aliases"), feature, error);
}

static enum status read_features(struct arena *arena, const json_t *list, struct system *system,
                                 struct error *error)
{
    if (json_array_size(list) == 0)
        return FAIL(error, STATUS_INVALID, "it needs a list of features");

    for (size_t i = 0; i < json_array_size(list); i++) {
        struct system_feature *feature = ARENA_PUSH(arena, system->features, system->feature_count);
        enum status status = read_feature(arena, json_array_get(list, i), feature, error);
        if (status != STATUS_OK) {
            error_wrap(error, "feature %zu", i + 1);
            return status;
        }
    }
    return STATUS_OK;
}

enum status system_parse(struct arena *arena, const char *name, struct bytes text,
                         struct system *system, struct error *error)
{
    json_t *root;
    TRY(json_parse(text, &root, error));

    *system = (struct system){.name = name};
    enum status status = read_features(arena, json_object_get(root, "features"), system, error);
    json_decref(root);
    return status;
}
