// The input is a mesh file, or the members of a 3MF file as packed_as_zip takes them. What Assimp
// would read is only checked. PLY and 3MF are read, and their faces and features are found.
#include "common/base/file.h"
#include "common/formats/cad/gltf_document.h"
#include "support.h"
#include "worker/analyze/features/features.h"
#include "worker/analyze/sharp/sharp.h"
#include "worker/extract/mesh/mesh_file.h"
#include "worker/extract/mesh/mesh_parts.h"

// They keep an input within the fuzzer's time and memory.
enum { SIZE_LIMIT = 1 << 20, TRIANGLE_LIMIT = 5000, NESTING_LIMIT = 8 };

static enum status analyse(struct arena *arena, const struct extract_request *request,
                           enum source_format format, struct error *error)
{
    struct mesh_parts read;
    TRY(mesh_parts_read(arena, request, format, &read, error));
    EACH_IN (brep, read.breps, read.count) {
        sharp_describe(arena, brep);
        features_recognise(arena, brep);
        require_storable(arena, brep->part);
    }
    return STATUS_OK;
}

static enum status list_buffers(struct arena *arena, struct bytes content, struct error *error)
{
    json_t *document;
    TRY(gltf_document_parse(arena, &content, &document, error));
    const char **uris;
    gltf_buffer_uris(arena, document, &uris);
    json_decref(document);
    return STATUS_OK;
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct extract_request request = {
        .folder = scratch_folder(), .file = "mesh", .limits = default_limits};
    request.limits.max_file_size = SIZE_LIMIT;
    request.limits.max_triangles = TRIANGLE_LIMIT;
    request.limits.max_nesting = NESTING_LIMIT;

    if (text_starts_with((const char *)input.data, "3D/"))
        input = packed_as_zip(arena, input);
    const char *path = arena_format(arena, "%s/%s", request.folder, request.file);
    TRY(file_write(path, input, error));

    enum source_format format = source_classify(path, error);
    if (format == SOURCE_STL)
        return stl_prepare(arena, &input, &request.limits, error);
    if (format == SOURCE_GLTF)
        return list_buffers(arena, input, error);
    if (format == SOURCE_PLY || format == SOURCE_3MF)
        return analyse(arena, &request, format, error);
    if (format == SOURCE_OBJ)
        return obj_prepare(arena, &input, error);
    return FAIL(error, STATUS_INVALID, "it is no mesh");
}
