// Reads a sidecar, which gives process data by the numbers of the faces:
//
//     {"faces": [{"id": 7, "fit": "H7", "roughness": 1.6,
//                 "tolerances": [{"kind": "cylindricity", "value": 0.01}]}]}
//
// An entry also needs "part", the name of a product, where the CAD file holds several. A null fit
// or roughness removes the one that the file has.
#include "worker/analyze/process/process.h"

#include "common/codec/json.h"

#include <string.h>

enum {
    // The longest class of ISO 286 is one such as "JS18".
    MOST_FIT_LETTERS = 2,
    LONGEST_FIT = 4,
    COARSEST_GRADE = 18,
};

// The kind that a name such as "flatness" or "Total Runout" means, or -1. It may be NULL.
static int find_tolerance_kind(const char *name)
{
    for (int kind = 0; name && kind < TOLERANCE_KIND_COUNT; kind++)
        if (labels_equal(name, tolerance_kind_names[kind]))
            return kind;
    return -1;
}

static enum status read_tolerance(struct arena *arena, json_t *object, struct tolerance *tolerance,
                                  struct error *error)
{
    static const char *const keys[] = {"kind", "value", NULL};
    TRY(json_check_keys(arena, object, keys, error));

    int kind = find_tolerance_kind(json_string_value(json_object_get(object, "kind")));
    if (kind < 0)
        return FAIL(error, STATUS_INVALID, "kind must be %s",
                    text_choices(arena, tolerance_kind_names));

    const json_t *value = json_object_get(object, "value");
    if (!json_is_number(value) || json_number_value(value) < 0)
        return FAIL(error, STATUS_INVALID, "value must be a number of millimetres, 0 or more");

    *tolerance = (struct tolerance){.kind = kind, .value = json_number_value(value)};
    return STATUS_OK;
}

// Gives a face the listed tolerances. It keeps those that it has only if they are of other kinds.
static enum status read_tolerances(struct arena *arena, const json_t *list, struct face *face,
                                   struct error *error)
{
    if (!json_is_array(list))
        return FAIL(error, STATUS_INVALID, "tolerances must be a list");

    struct tolerance *tolerances = NULL;
    size_t count = 0;
    bool is_given[TOLERANCE_KIND_COUNT] = {0};
    for (size_t i = 0; i < json_array_size(list); i++) {
        struct tolerance *tolerance = ARENA_PUSH(arena, tolerances, count);
        TRY(read_tolerance(arena, json_array_get(list, i), tolerance, error));
        is_given[tolerance->kind] = true;
    }

    EACH_IN (old, face->tolerances, face->tolerance_count)
        if (!is_given[old->kind])
            *ARENA_PUSH(arena, tolerances, count) = *old;
    face->tolerances = tolerances;
    face->tolerance_count = count;
    return STATUS_OK;
}

// Whether the text is a class such as "H7" or "js6", or a grade such as "IT7".
static bool is_fit(const char *text)
{
    // These are the letters of ISO 286's classes, and the I of "IT".
    size_t letters = strspn(text, "ABCDEFGHIJKMNPRSTUVXYZabcdefghjkmnprstuvxyz");
    if (letters == 0 || letters > MOST_FIT_LETTERS || strlen(text) > LONGEST_FIT)
        return false;

    uint64_t grade;
    return text_to_whole(text + letters, &grade) && grade <= COARSEST_GRADE;
}

static enum status read_roughness(const json_t *value, struct face *face, struct error *error)
{
    if (json_is_null(value))
        face->roughness = 0;
    else if (json_is_number(value) && json_number_value(value) > 0)
        face->roughness = json_number_value(value);
    else
        return FAIL(error, STATUS_INVALID, "roughness must be Ra in micrometres, above 0");
    return STATUS_OK;
}

static enum status read_fit(struct arena *arena, const json_t *value, struct face *face,
                            struct error *error)
{
    if (json_is_null(value))
        face->fit = NULL;
    else if (json_is_string(value) && is_fit(json_string_value(value)))
        face->fit = arena_text(arena, json_string_value(value));
    else
        return FAIL(error, STATUS_INVALID,
                    "fit must be a class such as H7, or a grade such as IT7");
    return STATUS_OK;
}

// Returns the part that an entry is about, or NULL. A file's only part needs no name.
static struct part *find_part(const json_t *entry, struct part *parts, size_t count)
{
    if (count == 1)
        return &parts[0];

    const char *product = json_string_value(json_object_get(entry, "part"));
    EACH_IN (part, parts, count)
        if (text_equal(part->product, product))
            return part;
    return NULL;
}

// Returns the face that an entry is about, or NULL. A merged face goes by the number of any piece.
static struct face *find_face(const json_t *entry, struct part *part)
{
    // Anything but a whole number reads as 0, which no face has.
    uint64_t number = (uint64_t)json_integer_value(json_object_get(entry, "id"));
    const struct face *found = part_member(part, number);
    if (!found)
        return NULL;
    return &part->faces[found - part->faces];
}

static enum status read_entry(struct arena *arena, json_t *entry, struct part *parts, size_t count,
                              struct error *error)
{
    static const char *const keys[] = {"id", "part", "roughness", "fit", "tolerances", NULL};
    TRY(json_check_keys(arena, entry, keys, error));

    struct part *part = find_part(entry, parts, count);
    if (!part)
        return FAIL(error, STATUS_INVALID, "part must name one of the file's %zu products", count);
    struct face *face = find_face(entry, part);
    if (!face)
        return FAIL(error, STATUS_INVALID,
                    "id must be the number of a face, as `akin inspect` lists them");

    const json_t *roughness = json_object_get(entry, "roughness");
    const json_t *fit = json_object_get(entry, "fit");
    const json_t *tolerances = json_object_get(entry, "tolerances");
    if (roughness)
        TRY(read_roughness(roughness, face, error));
    if (fit)
        TRY(read_fit(arena, fit, face, error));
    if (tolerances)
        TRY(read_tolerances(arena, tolerances, face, error));
    return STATUS_OK;
}

// Says in an error which entry it is about: by its face if it names one, and else by its place.
static void blame_entry(const json_t *entry, size_t index, struct error *error)
{
    const json_t *id = json_object_get(entry, "id");
    if (json_is_integer(id))
        error_wrap(error, "face %lld", json_integer_value(id));
    else
        error_wrap(error, "entry %zu of faces", index + 1);
}

static enum status read_root(struct arena *arena, json_t *root, struct part *parts, size_t count,
                             struct error *error)
{
    static const char *const keys[] = {"faces", NULL};
    TRY(json_check_keys(arena, root, keys, error));
    const json_t *entries = json_object_get(root, "faces");
    if (!json_is_array(entries))
        return FAIL(error, STATUS_INVALID, "faces must be a list");

    for (size_t i = 0; i < json_array_size(entries); i++) {
        json_t *entry = json_array_get(entries, i);
        enum status status = read_entry(arena, entry, parts, count, error);
        if (status != STATUS_OK) {
            blame_entry(entry, i, error);
            return status;
        }
    }
    return STATUS_OK;
}

enum status process_from_sidecar(struct arena *arena, struct bytes sidecar, struct part *parts,
                                 size_t count, struct error *error)
{
    json_t *root;
    TRY(json_parse(sidecar, &root, error));
    enum status status = read_root(arena, root, parts, count, error);
    json_decref(root);
    return status;
}
