// Tells the formats of meshes apart. Several have no signature, and are known by their structure.
#pragma once

#include "common/formats/cad/file_head.h"

// The format of a mesh, or else SOURCE_OTHER. Where the content leaves it open, as in a binary STL
// file that is cut off, the name decides, so that the reader can say what is wrong.
enum source_format mesh_format_by_content(const struct file_head *head);

// Whether the file is a ZIP archive with a 3MF model in it.
bool archive_is_3mf(const char *path);

// Whether a text starts as an STL file does.
bool stl_is_text(const char *text);

// Bytes. A binary STL file has a header of free text, a count of triangles, and then those.
enum { STL_HEADER_SIZE = 80 };

// The size in bytes of a binary STL file of so many triangles.
uint64_t stl_binary_size(uint32_t triangle_count);

// The count in the start of such a file, which has to be as long as one without triangles.
uint32_t stl_declared_count(struct bytes start);
