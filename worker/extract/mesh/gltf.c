// Checks a glTF file, and gathers its buffers for Assimp.
#include "worker/extract/mesh/mesh_file.h"

#include "common/formats/cad/gltf_document.h"

#include <inttypes.h>

// Millimetres. glTF is always in metres.
static const double GLTF_UNIT = 1000;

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

// It takes any numbers for a point's three floats, too.
static enum status check_positions(const json_t *document, struct error *error)
{
    enum { COMPONENT_FLOAT = 5126 };
    const json_t *meshes = json_object_get(document, "meshes");
    for (size_t i = 0; i < json_array_size(meshes); i++) {
        const json_t *primitives = json_object_get(json_array_get(meshes, i), "primitives");
        for (size_t k = 0; k < json_array_size(primitives); k++) {
            const json_t *attributes = json_object_get(json_array_get(primitives, k), "attributes");
            const json_t *index = json_object_get(attributes, "POSITION");
            const json_t *accessor = json_array_get(json_object_get(document, "accessors"),
                                                    (size_t)json_integer_value(index));
            if (index && accessor &&
                (json_integer_value(json_object_get(accessor, "componentType")) !=
                     COMPONENT_FLOAT ||
                 !text_equal(json_string_value(json_object_get(accessor, "type")), "VEC3")))
                return FAIL(error, STATUS_UNSUPPORTED, "its points are not three floats each");
        }
    }
    return STATUS_OK;
}

enum status gltf_read(struct arena *arena, struct bytes content,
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
    if (status == STATUS_OK)
        status = check_positions(document, error);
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
