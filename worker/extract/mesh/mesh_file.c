// Hands a mesh file to the reader of its format, and checks what comes back.
#include "worker/extract/mesh/mesh_file.h"

#include "common/formats/cad/mesh_kinds.h"
#include "common/unicode/encoding.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

// Bytes at the start of a file in which a comment may name its unit.
enum { COMMENTS_SIZE = 2048 };

enum status check_triangle_count(uint64_t count, const struct limits *limits, struct error *error)
{
    // A broker from before this limit sends none.
    uint32_t limit = limits->max_triangles ? limits->max_triangles : default_limits.max_triangles;
    if (count > limit || count >= NO_HALF_EDGE / 3)
        return FAIL(error, STATUS_LIMIT, "its triangles are over max-triangles (%" PRIu32 ")",
                    limit);
    return STATUS_OK;
}

enum status refuse_coordinate(struct error *error)
{
    return FAIL(error, STATUS_INVALID, "it has a coordinate that is not a finite number");
}

enum status refuse_index(struct error *error)
{
    return FAIL(error, STATUS_INVALID, "a triangle has a vertex index that is out of range");
}

enum status refuse_placements(struct error *error)
{
    return FAIL(error, STATUS_LIMIT, "it places its objects over %d times", MOST_MESH_PLACEMENTS);
}

void soup_take_corners(struct arena *arena, struct triangle_soup *soup, struct buffer *corners)
{
    soup->corners = arena_copy(arena, corners->data, corners->size);
    soup->triangle_count = corners->size / (3 * sizeof *soup->corners);
    buffer_clear(corners);
}

double unit_of_name(const char *name, size_t length)
{
    static const struct unit_name {
        const char *name;
        double millimetres;
    } units[] = {
        {"micron", 1e-3},  {"micrometer", 1e-3}, {"mm", 1},          {"millimeter", 1},
        {"millimetre", 1}, {"cm", 10},           {"centimeter", 10}, {"centimetre", 10},
        {"m", 1000},       {"meter", 1000},      {"metre", 1000},    {"in", 25.4},
        {"inch", 25.4},    {"inches", 25.4},     {"foot", 304.8},    {"feet", 304.8},
    };
    EACH_IN (unit, units, COUNT_OF(units)) {
        size_t own = strlen(unit->name);
        bool is_plural = length == own + 1 && own > 2 && tolower((unsigned char)name[own]) == 's';
        if ((length == own || is_plural) && strncasecmp(name, unit->name, own) == 0)
            return unit->millimetres;
    }
    return 0;
}

// STL, OBJ and PLY have no field for a unit, but some exporters name it in a comment or a header:
// "UNITS=in", or "# File units = meters".
static double unit_in_comment(struct arena *arena, struct bytes content, size_t within)
{
    const char *text = arena_slice(arena, (const char *)content.data,
                                   content.size < within ? content.size : within);
    for (const char *at = text; (at = strcasestr(at, "unit"));) {
        at += strlen("unit");
        at += strspn(at, "sS");
        at += strspn(at, " ");
        if (*at != '=' && *at != ':')
            continue;
        at += strspn(at, "=: ");
        size_t length = 0;
        while (isalnum((unsigned char)at[length]) || at[length] == '_')
            length++;
        return unit_of_name(at, length);
    }
    return 0;
}

static enum status read_format(struct arena *arena, struct bytes content, enum source_format format,
                               const struct extract_request *request, struct mesh_file *file,
                               struct error *error)
{
    const struct limits *limits = &request->limits;
    struct named_bytes only = {.content = content};
    switch (format) {
    case SOURCE_STL:
        file->unit = unit_in_comment(arena, content, STL_HEADER_SIZE);
        only.name = "mesh.stl";
        TRY(stl_prepare(arena, &only.content, limits, error));
        return assimp_read(arena, &only, 1, limits, file, error);
    case SOURCE_OBJ:
        only = (struct named_bytes){.name = "mesh.obj", .content = unicode_as_utf8(arena, content)};
        file->unit = unit_in_comment(arena, only.content, COMMENTS_SIZE);
        TRY(obj_prepare(arena, &only.content, error));
        return assimp_read(arena, &only, 1, limits, file, error);
    case SOURCE_PLY:
        if (!text_starts_with((const char *)content.data, "ply"))
            content = unicode_as_utf8(arena, content);
        file->unit = unit_in_comment(arena, content, COMMENTS_SIZE);
        return ply_read(arena, content, limits, file, error);
    case SOURCE_GLTF:
        return gltf_read(arena, content, request, file, error);
    case SOURCE_3MF:
        return three_mf_read(arena, content, limits, file, error);
    default:
        return FAIL(error, STATUS_INTERNAL, "it is not a mesh");
    }
}

static enum status check_object(const struct mesh_object *object, struct error *error)
{
    const struct triangle_soup *soup = &object->soup;
    EACH_IN (point, soup->points, soup->point_count)
        if (!isfinite(vec_length(*point)))
            return refuse_coordinate(error);
    EACH_IN (corner, soup->corners, 3 * soup->triangle_count)
        if (*corner >= soup->point_count)
            return refuse_index(error);
    EACH_IN (placement, object->placements, object->placement_count)
        if (!transform_is_usable(*placement))
            return FAIL(error, STATUS_INVALID,
                        "it places an object by a transform that is flat or not finite");
    return STATUS_OK;
}

enum status mesh_file_read(struct arena *arena, const struct extract_request *request,
                           enum source_format format, struct mesh_file *file, struct error *error)
{
    const char *path = arena_format(arena, "%s/%s", request->folder, request->file);
    struct bytes content;
    TRY(source_read(arena, path, format, &request->limits, &content, error));
    *file = (struct mesh_file){0};
    TRY(read_format(arena, content, format, request, file, error));
    EACH_IN (object, file->objects, file->object_count) {
        TRY(check_object(object, error));
        object->soup.precision = precision_of_points(object->soup.points, object->soup.point_count);
    }
    return STATUS_OK;
}
