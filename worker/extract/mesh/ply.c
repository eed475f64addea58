// Reads PLY. Its header lists elements, each with a count and with the properties of one record.
// The records follow in that order, as text or in binary:
//
//     ply
//     format binary_little_endian 1.0
//     element vertex 8
//     property float x                           and y, z, and any others
//     element face 12
//     property list uchar int vertex_indices     a count, and so many indices
//     end_header
#include "worker/extract/mesh/mesh_file.h"

#include <string.h>

enum encoding { ENCODING_TEXT, ENCODING_LITTLE_ENDIAN, ENCODING_BIG_ENDIAN };
static const char *const encoding_names[] = {"ascii", "binary_little_endian", "binary_big_endian",
                                             NULL};

static const struct number_type {
    const char *name, *other_name;
    size_t size; // bytes
    enum { UNSIGNED, SIGNED, FLOATING } kind;
} number_types[] = {
    {"char", "int8", 1, SIGNED},       {"uchar", "uint8", 1, UNSIGNED},
    {"short", "int16", 2, SIGNED},     {"ushort", "uint16", 2, UNSIGNED},
    {"int", "int32", 4, SIGNED},       {"uint", "uint32", 4, UNSIGNED},
    {"float", "float32", 4, FLOATING}, {"double", "float64", 8, FLOATING},
};

// What a property is needed for. The first three are the places of a point's coordinates.
enum role { ROLE_X, ROLE_Y, ROLE_Z, ROLE_CORNERS, ROLE_NONE };

struct property {
    const struct number_type *type;
    const struct number_type *count_type; // NULL unless it is a list
    enum role role;
};

struct element {
    const char *name;
    uint64_t count;
    struct property *properties;
    size_t property_count;
};

struct ply {
    struct arena *arena;
    const struct limits *limits;
    const uint8_t *at, *end;
    enum encoding encoding;
    struct element *elements;
    size_t element_count;

    struct buffer points;   // of struct vec
    struct buffer polygons; // of 32-bit numbers: for each face its count, and then its indices
    uint64_t triangle_count;
};

static enum status refuse_cut(struct error *error)
{
    return FAIL(error, STATUS_INVALID,
                "it has less than its header declares (is the file cut off?)");
}

static const struct number_type *find_type(const char *name)
{
    EACH_IN (type, number_types, COUNT_OF(number_types))
        if (text_equal(name, type->name) || text_equal(name, type->other_name))
            return type;
    return NULL;
}

static enum role role_of(const char *element, const char *name, bool is_list)
{
    static const char *const coordinates[] = {[ROLE_X] = "x", [ROLE_Y] = "y", [ROLE_Z] = "z", NULL};
    if (text_equal(element, "vertex") && !is_list && text_choice(name, coordinates) >= 0)
        return (enum role)text_choice(name, coordinates);
    if (text_equal(element, "face") && is_list && text_starts_with(name, "vertex_ind"))
        return ROLE_CORNERS;
    return ROLE_NONE;
}

// The words are "property TYPE NAME" or "property list COUNT_TYPE TYPE NAME".
static bool add_property(struct ply *ply, const char **words, size_t count)
{
    enum { PLAIN_WORDS = 3, LIST_WORDS = 5 };
    bool is_list = count == LIST_WORDS && text_equal(words[1], "list");
    if (ply->element_count == 0 || (!is_list && count != PLAIN_WORDS))
        return false;

    struct element *element = &ply->elements[ply->element_count - 1];
    struct property property = {.type = find_type(words[count - 2]),
                                .count_type = is_list ? find_type(words[2]) : NULL,
                                .role = role_of(element->name, words[count - 1], is_list)};
    *ARENA_PUSH(ply->arena, element->properties, element->property_count) = property;
    return property.type && (!is_list || property.count_type);
}

// Takes in one line of the header, and tells whether it is sound. Unknown lines are comments.
static bool parse_header_line(struct ply *ply, const char **words, size_t count)
{
    if (text_equal(words[0], "format")) {
        int encoding = count > 1 ? text_choice(words[1], encoding_names) : -1;
        ply->encoding = encoding < 0 ? ENCODING_TEXT : (enum encoding)encoding;
        return encoding >= 0;
    }
    if (text_equal(words[0], "element")) {
        if (count != 3)
            return false;
        struct element *element = ARENA_PUSH(ply->arena, ply->elements, ply->element_count);
        element->name = words[1];
        return text_to_whole(words[2], &element->count);
    }
    return !text_equal(words[0], "property") || add_property(ply, words, count);
}

static enum status parse_header(struct ply *ply, struct error *error)
{
    // Binary data may start with any byte, so just the line end that the first line has is taken.
    const char *first_end = (const char *)ply->at + strcspn((const char *)ply->at, "\r\n");
    bool has_two_byte_ends = text_starts_with(first_end, "\r\n");

    for (size_t number = 1;; number++) {
        const char *line = (const char *)ply->at;
        size_t length = strcspn(line, "\r\n");
        if (line[length] == '\0')
            return FAIL(error, STATUS_INVALID, "it is cut off within its header");
        ply->at += length + (has_two_byte_ends && text_starts_with(line + length, "\r\n") ? 2 : 1);

        const char **words;
        size_t count = text_split(ply->arena, arena_slice(ply->arena, line, length), " \t", &words);
        if (count > 0 && text_equal(words[0], "end_header"))
            return STATUS_OK;
        if (count > 0 && !parse_header_line(ply, words, count))
            return FAIL(error, STATUS_INVALID, "line %zu of its header is malformed", number);
    }
}

// What is no number is read as NaN, which does no harm in a property that is not needed.
static enum status read_text_number(struct ply *ply, double *number, struct error *error)
{
    enum { LONGEST_NUMBER = 63 };
    const char *start = (const char *)ply->at + strspn((const char *)ply->at, " \t\r\n");
    size_t length = strcspn(start, " \t\r\n");
    if (length == 0)
        return refuse_cut(error);
    ply->at = (const uint8_t *)start + length;

    char word[LONGEST_NUMBER + 1] = "";
    if (length <= LONGEST_NUMBER)
        memcpy(word, start, length);
    char *comma = strchr(word, ',');
    if (comma)
        *comma = '.';
    if (!text_to_number(word, number))
        *number = NAN;
    return STATUS_OK;
}

static enum status read_number(struct ply *ply, const struct number_type *type, double *number,
                               struct error *error)
{
    if (ply->encoding == ENCODING_TEXT)
        return read_text_number(ply, number, error);
    if ((size_t)(ply->end - ply->at) < type->size)
        return refuse_cut(error);

    uint64_t bits = 0;
    for (size_t i = 0; i < type->size; i++)
        bits = bits << 8 | ply->at[ply->encoding == ENCODING_BIG_ENDIAN ? i : type->size - 1 - i];
    ply->at += type->size;

    if (type->kind != FLOATING) {
        double range = ldexp(1, 8 * (int)type->size);
        bool is_negative = type->kind == SIGNED && (double)bits >= range / 2;
        *number = is_negative ? (double)bits - range : (double)bits;
    } else if (type->size == sizeof(float)) {
        uint32_t low_bits = (uint32_t)bits;
        float single;
        memcpy(&single, &low_bits, sizeof single);
        *number = single;
    } else {
        memcpy(number, &bits, sizeof *number);
    }
    return STATUS_OK;
}

static bool is_index(double number)
{
    return number >= 0 && number < UINT32_MAX && number == floor(number);
}

static void append_index(struct buffer *buffer, double number)
{
    uint32_t index = (uint32_t)number;
    buffer_append(buffer, &index, sizeof index);
}

static enum status read_list(struct ply *ply, const struct property *property, struct error *error)
{
    double count;
    TRY(read_number(ply, property->count_type, &count, error));
    if (!is_index(count))
        return FAIL(error, STATUS_INVALID, "it has a list whose length is no whole number");

    bool is_face = property->role == ROLE_CORNERS && count >= 3;
    if (is_face)
        append_index(&ply->polygons, count);
    for (uint32_t i = 0; i < (uint32_t)count; i++) {
        double item;
        TRY(read_number(ply, property->type, &item, error));
        if (is_face && !is_index(item))
            return refuse_index(error);
        if (is_face)
            append_index(&ply->polygons, item);
    }
    if (is_face)
        ply->triangle_count += (uint64_t)count - 2;
    return check_triangle_count(ply->triangle_count, ply->limits, error);
}

// A coordinate that the vertices lack stays NaN, and is refused as that.
static enum status read_element(struct ply *ply, const struct element *element, struct error *error)
{
    bool is_vertex = text_equal(element->name, "vertex");
    for (uint64_t record = 0; record < element->count && element->property_count > 0; record++) {
        double values[ROLE_NONE + 1] = {NAN, NAN, NAN};
        EACH_IN (property, element->properties, element->property_count) {
            if (property->count_type)
                TRY(read_list(ply, property, error));
            else
                TRY(read_number(ply, property->type, &values[property->role], error));
        }
        struct vec point = vec_from(values);
        if (is_vertex)
            buffer_append(&ply->points, &point, sizeof point);
    }
    return STATUS_OK;
}

static enum status make_soup(struct ply *ply, struct triangle_soup *soup, struct error *error)
{
    soup->points = arena_copy(ply->arena, ply->points.data, ply->points.size);
    soup->point_count = ply->points.size / sizeof *soup->points;
    uint32_t *numbers = arena_copy(ply->arena, ply->polygons.data, ply->polygons.size);
    size_t number_count = ply->polygons.size / sizeof *numbers;
    for (size_t at = 0; at < number_count; at += 1 + numbers[at])
        EACH_IN (index, &numbers[at + 1], numbers[at])
            if (*index >= soup->point_count)
                return refuse_index(error);

    struct buffer corners = {0};
    for (size_t at = 0; at < number_count; at += 1 + numbers[at])
        polygon_triangulate(
            soup->points, (struct ids){.items = &numbers[at + 1], .count = numbers[at]}, &corners);
    soup_take_corners(ply->arena, soup, &corners);
    return STATUS_OK;
}

static enum status parse(struct ply *ply, struct triangle_soup *soup, struct error *error)
{
    TRY(parse_header(ply, error));
    EACH_IN (element, ply->elements, ply->element_count)
        TRY(read_element(ply, element, error));

    // A line end after binary data is common. More is a sign that the counts are too low.
    const char *rest = (const char *)ply->at;
    if (ply->at + strspn(rest, " \t\r\n\x1a") < ply->end)
        return FAIL(error, STATUS_INVALID, "it has more than its header declares");
    return make_soup(ply, soup, error);
}

enum status ply_read(struct arena *arena, struct bytes content, const struct limits *limits,
                     struct mesh_file *file, struct error *error)
{
    struct ply ply = {
        .arena = arena, .limits = limits, .at = content.data, .end = content.data + content.size};
    struct mesh_object *object = ARENA_PUSH(arena, file->objects, file->object_count);
    *ARENA_PUSH(arena, object->placements, object->placement_count) = transform_identity();

    enum status status = parse(&ply, &object->soup, error);
    buffer_clear(&ply.points);
    buffer_clear(&ply.polygons);
    return status;
}
