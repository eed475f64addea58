#include "worker/analyze/process/process.h"

#include "common/codec/json.h"

#include <string.h>

// Each kind that is given replaces the file's of that kind.
static enum status read_tolerances(struct arena *arena, json_t *list, struct face *face,
                                   struct error *error)
{
    static const char *const keys[] = {"kind", "value", NULL};
    struct face before = *face;
    bool given[TOLERANCE_KIND_COUNT] = {0};
    if (!json_is_array(list))
        return FAIL(error, STATUS_INVALID, "tolerances must be a list");
    face->tolerance_count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i), *value = json_object_get(item, "value");
        TRY(json_check_keys(arena, item, keys, error));
        const char *name = json_string_value(json_object_get(item, "kind"));
        int kind = name ? text_choice(name, tolerance_kind_names) : -1;
        if (kind < 0)
            return FAIL(error, STATUS_INVALID, "kind must be %s",
                        text_choices(arena, tolerance_kind_names));
        if (!json_is_number(value) || json_number_value(value) < 0)
            return FAIL(error, STATUS_INVALID, "value must be a number of millimetres, 0 or more");
        given[kind] = true;
        *ARENA_PUSH(arena, face->tolerances, face->tolerance_count) =
            (struct tolerance){kind, json_number_value(value), 0};
    }
    for (size_t i = 0; i < before.tolerance_count; i++)
        if (!given[before.tolerances[i].kind])
            *ARENA_PUSH(arena, face->tolerances, face->tolerance_count) = before.tolerances[i];
    return STATUS_OK;
}

static bool is_fit(const char *text)
{
    size_t letters = text ? strspn(text, "ABCDEFGHIJKMNPRSTUVXYZabcdefghjkmnprstuvxyz") : 0;
    uint64_t grade;
    return letters >= 1 && letters <= 2 && strlen(text) <= 4 &&
           text_to_whole(text + letters, &grade) && grade <= 18;
}

static enum status read_face(struct arena *arena, json_t *entry, struct part *parts, size_t count,
                             struct error *error)
{
    static const char *const keys[] = {"id", "part", "roughness", "fit", "tolerances", NULL};
    TRY(json_check_keys(arena, entry, keys, error));
    json_t *roughness = json_object_get(entry, "roughness"), *fit = json_object_get(entry, "fit"),
           *tolerances = json_object_get(entry, "tolerances");
    struct part *part = parts;
    while (count > 1 &&
           !text_equal(part->product, json_string_value(json_object_get(entry, "part"))))
        if (++part == parts + count)
            return FAIL(error, STATUS_INVALID, "part must name one of the file's %zu products",
                        count);
    struct face *face = (struct face *)part_member(
        part, (uint64_t)json_integer_value(json_object_get(entry, "id")));
    if (!face)
        return FAIL(error, STATUS_INVALID,
                    "id must be the number of a face, as `akin inspect` lists them");
    if (roughness && !json_is_null(roughness) && !(json_number_value(roughness) > 0))
        return FAIL(error, STATUS_INVALID, "roughness must be Ra in micrometres, above 0");
    if (fit && !json_is_null(fit) && !is_fit(json_string_value(fit)))
        return FAIL(error, STATUS_INVALID,
                    "fit must be a class such as H7, or a grade such as IT7");
    if (roughness)
        face->roughness = json_number_value(roughness);
    if (fit)
        face->fit = json_is_null(fit) ? NULL : arena_text(arena, json_string_value(fit));
    return tolerances ? read_tolerances(arena, tolerances, face, error) : STATUS_OK;
}

enum status process_from_sidecar(struct arena *arena, struct bytes sidecar, struct part *parts,
                                 size_t count, struct error *error)
{
    static const char *const keys[] = {"faces", NULL};
    json_t *root;
    TRY(json_parse(sidecar, &root, error));
    json_t *faces = json_object_get(root, "faces");
    enum status status = json_check_keys(arena, root, keys, error);
    if (status == STATUS_OK && !json_is_array(faces))
        status = FAIL(error, STATUS_INVALID, "faces must be a list");
    for (size_t i = 0; status == STATUS_OK && i < json_array_size(faces); i++) {
        json_t *entry = json_array_get(faces, i), *id = json_object_get(entry, "id");
        if ((status = read_face(arena, entry, parts, count, error)) != STATUS_OK)
            error_wrap(error, json_is_integer(id) ? "face %lld" : "entry %lld of faces",
                       json_is_integer(id) ? json_integer_value(id) : (long long)i + 1);
    }
    json_decref(root);
    return status;
}
