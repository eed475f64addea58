#include "common/formats/cad/gltf_document.h"

#include "common/formats/cad/file_head.h"
#include "common/unicode/encoding.h"

#include <endian.h>
#include <string.h>

// Where a binary file has its own length, that of its JSON, and the JSON, in bytes.
enum { FILE_LENGTH_OFFSET = 8, JSON_LENGTH_OFFSET = 12, JSON_OFFSET = 20 };

bool gltf_is_binary(struct bytes content)
{
    return content.size >= strlen("glTF") && memcmp(content.data, "glTF", strlen("glTF")) == 0;
}

static uint32_t length_at(struct bytes content, size_t offset)
{
    uint32_t length;
    memcpy(&length, content.data + offset, sizeof length);
    return le32toh(length);
}

enum status gltf_document_parse(struct arena *arena, struct bytes *file, json_t **document,
                                struct error *error)
{
    if (!gltf_is_binary(*file))
        *file = unicode_as_utf8(arena, *file);
    struct bytes content = *file;
    if (gltf_is_binary(content)) {
        if (content.size < JSON_OFFSET || length_at(content, FILE_LENGTH_OFFSET) > content.size ||
            length_at(content, JSON_LENGTH_OFFSET) > content.size - JSON_OFFSET)
            return FAIL(error, STATUS_INVALID,
                        "it is shorter than it declares (is the file cut off?)");
        content = (struct bytes){.data = content.data + JSON_OFFSET,
                                 .size = length_at(content, JSON_LENGTH_OFFSET)};
    }

    // Some exporters pad the JSON with NULs.
    json_error_t fault;
    *document =
        json_loadb((const char *)content.data, content.size, JSON_DISABLE_EOF_CHECK, &fault);
    if (!*document)
        return FAIL(error, STATUS_INVALID, "its JSON is damaged or cut off at line %d", fault.line);
    return STATUS_OK;
}

size_t gltf_buffer_uris(struct arena *arena, const json_t *document, const char ***uris)
{
    const json_t *buffers = json_object_get(document, "buffers");
    size_t count = 0;
    *uris = NULL;
    for (size_t i = 0; i < json_array_size(buffers); i++) {
        const char *uri = json_string_value(json_object_get(json_array_get(buffers, i), "uri"));
        if (uri && !text_starts_with(uri, "data:"))
            *ARENA_PUSH(arena, *uris, count) = arena_text(arena, uri);
    }
    return count;
}

bool gltf_is_buffer(const char *path)
{
    return path_has_suffix(path, "bin");
}

bool gltf_locate_buffer(struct arena *arena, const char *folder, const char *from, const char *uri,
                        const char **found)
{
    struct error ignored;
    return !strstr(uri, "://") &&
           source_locate(arena, folder, from, text_without_percent(arena, uri), found, &ignored) ==
               STATUS_OK &&
           gltf_is_buffer(*found);
}
