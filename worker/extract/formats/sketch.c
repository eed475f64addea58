#include "worker/extract/formats/sketch.h"

#include "common/codec/json.h"

enum { MOST_PRIMITIVES = 64 };

static bool is_length(double value)
{
    return value >= 1e-3 && value <= 1e6;
}

static enum status read_primitive(json_t *entry, struct primitive *primitive, struct error *error)
{
    static const char *const axes[] = {"x", "y", "z", NULL};
    const char *shape = json_string_value(json_object_get(entry, "shape")), *axis = "z";
    json_t *at = NULL;
    struct vec *size = &primitive->size;
    json_error_t fault = {.text = "shape is box or cylinder"};
    int cut = 0;
    primitive->is_cylinder = text_equal(shape, "cylinder");
    if (primitive->is_cylinder
            ? json_unpack_ex(entry, &fault, 0, "{ss sF sF s?s s?o s?b !}", "shape", &shape,
                             "diameter", &size->x, "height", &size->z, "axis", &axis, "at", &at,
                             "cut", &cut)
            : !text_equal(shape, "box") ||
                  json_unpack_ex(entry, &fault, 0, "{ss s[FFF!] s?o s?b !}", "shape", &shape,
                                 "size", &size->x, &size->y, &size->z, "at", &at, "cut", &cut))
        return FAIL(error, STATUS_INVALID, "%s", fault.text);
    size->y = primitive->is_cylinder ? size->x : size->y;
    if ((at && json_unpack(at, "[FFF!]", &primitive->at.x, &primitive->at.y, &primitive->at.z)) ||
        vec_length(primitive->at) > 1e7 || text_choice(axis, axes) < 0)
        return FAIL(error, STATUS_INVALID, "at is [x, y, z], and axis is x, y or z");
    if (!is_length(size->x) || !is_length(size->y) || !is_length(size->z))
        return FAIL(error, STATUS_INVALID, "a size is from 0.001 to 1000000 millimetres");
    primitive->axis = vec_at(*axis == 'x', *axis == 'y', *axis == 'z');
    primitive->cut = cut;
    return STATUS_OK;
}

enum status sketch_parse(struct arena *arena, struct bytes text, struct primitive **primitives,
                         size_t *count, struct error *error)
{
    json_t *root;
    TRY(json_parse(text, &root, error));
    json_t *list = json_object_get(root, "akin_sketch");
    *count = json_array_size(list);
    *primitives = ARENA_ARRAY(arena, struct primitive, *count);
    enum status status =
        *count && *count <= MOST_PRIMITIVES
            ? STATUS_OK
            : FAIL(error, STATUS_INVALID, "akin_sketch lists 1 to %d boxes and cylinders",
                   MOST_PRIMITIVES);
    for (size_t i = 0; status == STATUS_OK && i < *count; i++)
        if ((status = read_primitive(json_array_get(list, i), &(*primitives)[i], error)) !=
            STATUS_OK)
            error_wrap(error, "shape %zu", i + 1);
    json_decref(root);
    return status;
}
