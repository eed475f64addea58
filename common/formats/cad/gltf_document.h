// The JSON of a glTF file, and the files beside it that hold its numbers. Its images are never
// opened.
#pragma once

#include "common/codec/json.h"

// Whether it is a .glb file, which holds the JSON and a buffer as two chunks.
bool gltf_is_binary(struct bytes content);

// Parses the JSON of either kind of file. The caller releases it. A text is replaced by the same in
// UTF-8.
enum status gltf_document_parse(struct arena *arena, struct bytes *file, json_t **document,
                                struct error *error);

// Lists the URIs of the buffers that are not in the file itself, and gives their number.
size_t gltf_buffer_uris(struct arena *arena, const json_t *document, const char ***uris);

// Whether a file is named like a buffer.
bool gltf_is_buffer(const char *path);

// Finds a buffer as source_locate does. It has to be named like one, so that a stranger's file
// can't have any other file of its folder sent along.
bool gltf_locate_buffer(struct arena *arena, const char *folder, const char *from, const char *uri,
                        const char **found);
