#include "worker/extract/formats/sketch.h"

#include "common/codec/json.h"

// Each primitive costs a Boolean operation on all that came before it.
enum { MAX_PRIMITIVES = 64 };

// Millimetres. They admit any real part, and keep its numbers well within the precision of OCCT,
// which takes points 1e-7 apart for one. The message in read_primitive quotes the sizes.
static const double MIN_SIZE = 1e-3;
static const double MAX_SIZE = 1e6;
static const double MAX_DISTANCE_FROM_ORIGIN = 1e7;

// The keys that an entry may leave out, as the file has them.
struct optional_keys {
    json_t *at;
    const char *axis;
    int cut;
};

// Reads an entry's keys by its shape. In Jansson's formats "?" marks an optional key, and "!"
// refuses any further key or item.
static enum status unpack_entry(json_t *entry, struct primitive *primitive,
                                struct optional_keys *optional, struct error *error)
{
    const char *shape = json_string_value(json_object_get(entry, "shape"));
    struct vec *size = &primitive->size;
    json_error_t fault;
    int result;
    if (text_equal(shape, "cylinder")) {
        result = json_unpack_ex(entry, &fault, 0, "{ss sF sF s?s s?o s?b !}", "shape", &shape,
                                "diameter", &size->x, "height", &size->z, "axis", &optional->axis,
                                "at", &optional->at, "cut", &optional->cut);
        size->y = size->x;
        primitive->is_cylinder = true;
    } else if (text_equal(shape, "box")) {
        result = json_unpack_ex(entry, &fault, 0, "{ss s[FFF!] s?o s?b !}", "shape", &shape, "size",
                                &size->x, &size->y, &size->z, "at", &optional->at, "cut",
                                &optional->cut);
    } else {
        return FAIL(error, STATUS_INVALID, "shape is box or cylinder");
    }

    if (result != 0)
        return FAIL(error, STATUS_INVALID, "%s", fault.text);
    return STATUS_OK;
}

// Reads [x, y, z], or takes the origin where there is none.
static bool read_position(json_t *at, double unit, struct vec *position)
{
    *position = vec_at(0, 0, 0);
    if (at && json_unpack(at, "[FFF!]", &position->x, &position->y, &position->z) != 0)
        return false;
    *position = vec_scale(*position, unit);
    return vec_length(*position) <= MAX_DISTANCE_FROM_ORIGIN;
}

static bool read_axis(const char *name, struct vec *axis)
{
    if (text_equal(name, "x"))
        *axis = vec_at(1, 0, 0);
    else if (text_equal(name, "y"))
        *axis = vec_at(0, 1, 0);
    else if (text_equal(name, "z"))
        *axis = vec_at(0, 0, 1);
    else
        return false;
    return true;
}

static bool is_valid_size(double size)
{
    return size >= MIN_SIZE && size <= MAX_SIZE;
}

// `unit` is the millimetres in one of the file's lengths.
static enum status read_primitive(json_t *entry, double unit, struct primitive *primitive,
                                  struct error *error)
{
    struct optional_keys optional = {.axis = "z"};
    TRY(unpack_entry(entry, primitive, &optional, error));
    primitive->cut = optional.cut != 0;

    if (!read_position(optional.at, unit, &primitive->at) ||
        !read_axis(optional.axis, &primitive->axis))
        return FAIL(error, STATUS_INVALID, "at is [x, y, z], and axis is x, y or z");

    primitive->size = vec_scale(primitive->size, unit);
    struct vec size = primitive->size;
    if (!is_valid_size(size.x) || !is_valid_size(size.y) || !is_valid_size(size.z))
        return FAIL(error, STATUS_INVALID, "a size is from 0.001 to 1000000 millimetres");
    return STATUS_OK;
}

// Gives the millimetres in the unit that the file names, if it names one.
static enum status read_unit(const json_t *value, double *unit, struct error *error)
{
    static const struct {
        const char *name;
        double millimetres;
    } units[] = {{"mm", 1},    {"cm", 10},     {"m", 1000},
                 {"in", 25.4}, {"inch", 25.4}, {"inches", 25.4}};

    const char *name = value ? json_string_value(value) : "mm";
    EACH_IN (each, units, COUNT_OF(units)) {
        if (name && labels_equal(name, each->name)) {
            *unit = each->millimetres;
            return STATUS_OK;
        }
    }
    return FAIL(error, STATUS_INVALID, "units is mm, cm, m or in");
}

static enum status read_root(struct arena *arena, json_t *root, struct primitive **primitives,
                             size_t *count, struct error *error)
{
    static const char *const keys[] = {"akin_sketch", "units", NULL};
    TRY(json_check_keys(arena, root, keys, error));
    double unit;
    TRY(read_unit(json_object_get(root, "units"), &unit, error));

    const json_t *list = json_object_get(root, "akin_sketch");
    *count = json_array_size(list);
    if (*count == 0 || *count > MAX_PRIMITIVES)
        return FAIL(error, STATUS_INVALID, "akin_sketch lists 1 to %d boxes and cylinders",
                    MAX_PRIMITIVES);

    *primitives = ARENA_ARRAY(arena, struct primitive, *count);
    for (size_t i = 0; i < *count; i++) {
        enum status status =
            read_primitive(json_array_get(list, i), unit, &(*primitives)[i], error);
        if (status != STATUS_OK) {
            error_wrap(error, "shape %zu", i + 1);
            return status;
        }
    }
    return STATUS_OK;
}

enum status sketch_parse(struct arena *arena, struct bytes text, struct primitive **primitives,
                         size_t *count, struct error *error)
{
    json_t *root;
    TRY(json_parse(text, &root, error));
    enum status status = read_root(arena, root, primitives, count, error);
    json_decref(root);
    return status;
}
