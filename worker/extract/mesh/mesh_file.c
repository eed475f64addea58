// Hands a mesh file to the reader of its format, and checks what comes back.
#include "worker/extract/mesh/mesh_file.h"

#include "common/formats/cad/gltf_document.h"
#include "common/formats/cad/mesh_kinds.h"
#include "common/unicode/encoding.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

// Bytes at the start of a file in which a comment may name its unit.
enum { COMMENTS_SIZE = 2048 };

// Millimetres. glTF is always in metres.
static const double GLTF_UNIT = 1000;

enum status check_triangle_count(uint64_t count, const struct limits *limits, struct error *error)
{
    // A broker from before this limit sends none.
    uint32_t limit = limits->max_triangles ? limits->max_triangles : default_limits.max_triangles;
    if (count > limit || count >= NO_HALF_EDGE / 3)
        return FAIL(error, STATUS_LIMIT, "its triangles are over max-triangles (%" PRIu32 ")",
                    limit);
    return STATUS_OK;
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
        while (isalpha((unsigned char)at[length]))
            length++;
        return unit_of_name(at, length);
    }
    return 0;
}

// An OBJ file has no counts and no end mark, so a cut shows only where it falls within a line.
static enum status check_last_line_of_obj(struct arena *arena, struct bytes content,
                                          struct error *error)
{
    const char *text = (const char *)content.data;
    size_t start = content.size;
    while (start > 0 && text[start - 1] != '\n' && text[start - 1] != '\r')
        start--;

    const char **words;
    size_t count = text_split(arena, text + start, " \t", &words);
    const size_t whole_count = 1 + 3;
    if (count > 0 && count < whole_count &&
        (text_equal(words[0], "f") || text_equal(words[0], "v")))
        return FAIL(error, STATUS_INVALID, "it is cut off within its last line");
    return STATUS_OK;
}

// Assimp reads the numbers of a file with another extension as if it had none.
static enum status check_gltf_extensions(const json_t *document, struct error *error)
{
    static const char *const harmless[] = {"KHR_draco_mesh_compression", "KHR_materials_",
                                           "KHR_texture_", "EXT_texture_", "KHR_lights_"};
    const json_t *required = json_object_get(document, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        bool is_harmless = !name;
        EACH_IN (start, harmless, COUNT_OF(harmless))
            is_harmless = is_harmless || text_starts_with(name, *start);
        if (!is_harmless)
            return FAIL(error, STATUS_UNSUPPORTED,
                        "it needs glTF's extension %.80s; export it without that", name);
    }
    return STATUS_OK;
}

static enum status read_gltf(struct arena *arena, struct bytes content,
                             const struct extract_request *request, struct mesh_file *file,
                             struct error *error)
{
    const struct limits *limits = &request->limits;
    bool is_binary = gltf_is_binary(content);
    json_t *document;
    TRY(gltf_document_parse(arena, &content, &document, error));
    const char **uris;
    size_t uri_count = gltf_buffer_uris(arena, document, &uris);
    enum status status = check_gltf_extensions(document, error);
    json_decref(document);
    TRY(status);

    struct named_bytes *files = ARENA_ARRAY(arena, struct named_bytes, 1 + uri_count);
    files[0] =
        (struct named_bytes){.name = is_binary ? "mesh.glb" : "mesh.gltf", .content = content};
    uint64_t size = content.size;
    for (size_t i = 0; i < uri_count; i++) {
        const char *found;
        if (!gltf_locate_buffer(arena, request->folder, request->file, uris[i], &found))
            return FAIL(error, STATUS_NOT_FOUND,
                        "its buffer %.200s is no .bin file beside or below it", uris[i]);
        const char *path = arena_format(arena, "%s/%s", request->folder, found);
        files[1 + i].name = uris[i];
        TRY(source_read_bytes(arena, path, limits, &files[1 + i].content, error));
        size += files[1 + i].content.size;
        if (size > limits->max_file_size)
            return FAIL(error, STATUS_LIMIT,
                        "with its buffers, it is over max-file-size (%" PRIu64 ")",
                        limits->max_file_size);
    }
    file->unit = GLTF_UNIT;
    return assimp_read(arena, files, 1 + uri_count, limits, file, error);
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
        TRY(check_last_line_of_obj(arena, only.content, error));
        return assimp_read(arena, &only, 1, limits, file, error);
    case SOURCE_PLY:
        if (!text_starts_with((const char *)content.data, "ply"))
            content = unicode_as_utf8(arena, content);
        file->unit = unit_in_comment(arena, content, COMMENTS_SIZE);
        return ply_read(arena, content, limits, file, error);
    case SOURCE_GLTF:
        return read_gltf(arena, content, request, file, error);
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
            return FAIL(error, STATUS_INVALID, "it has a coordinate that is not a finite number");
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
