// What a file's format is told by: its name and its first bytes.
#pragma once

#include "common/formats/cad/source.h"

// The start of a file, as source_read_head gives it.
struct file_head {
    const char *path;
    struct bytes raw;
    const char *text;
};

bool head_starts_with(const struct file_head *head, const char *start);

// Whether the marker occurs in the first `within` bytes.
bool head_contains(const struct file_head *head, size_t within, const char *marker);

// The suffix is given without its dot, and its case does not count. The version that Creo and
// others add may follow it, as in part.prt.3.
bool path_has_suffix(const char *path, const char *suffix);

// Whether it is named like a mesh.
bool path_has_mesh_suffix(const char *path);

// Whether it is named like a file that akin reads. A compiler's files end in .obj too, so that is
// no such name.
bool path_has_readable_suffix(const char *path);

// foreign.c. Whether it is a model of a building, which has the syntax of STEP but other entities.
bool head_is_ifc(const struct file_head *head);

// foreign.c. Whether its content is that of a format that akin knows of and can't read.
bool head_is_foreign(const struct file_head *head);

// foreign.c. Says what a file is that akin can't read. It is SOURCE_REFUSED if it holds a solid, or
// is named as if it did, and else SOURCE_OTHER.
enum source_format explain_unreadable(const struct file_head *head, struct error *error);
