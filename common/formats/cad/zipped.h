// A CAD file in a ZIP archive of its own. A .stpZ is mostly gzip, but some exporters write ZIP.
#pragma once

#include "common/model/limits.h"

// Whether it is a ZIP archive under the name of a CAD file, and no FreeCAD file. One that is named
// .zip is not: that is for its owner to unpack.
bool is_zipped_cad(const char *path);

// Unpacks the one CAD file in it, or just the first `size` bytes of that. A NUL follows them.
enum status zipped_read(struct arena *arena, const char *path, const struct limits *limits,
                        struct bytes *content, struct error *error);
enum status zipped_read_head(struct arena *arena, const char *path, size_t size, struct bytes *head,
                             struct error *error);
