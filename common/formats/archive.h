// Reads the entries of a ZIP archive, which is what a FreeCAD file, a workbook or a zipped STEP
// file is. Entries are unpacked into memory and never written to disk, so their names reach no
// file.
//
// A small archive can unpack to a huge size. So all that is read from one archive has to stay
// within max-file-size together, and an archive within an archive is never opened.
#pragma once

#include "common/model/limits.h"

struct archive;

// Whether the bytes start as a ZIP archive with an entry does.
bool archive_has_signature(struct bytes head);

// Opens an archive in memory, which must outlast it, or one in a file. After a success the caller
// closes it.
enum status archive_open(struct bytes packed, const struct limits *limits, struct archive **archive,
                         struct error *error);
enum status archive_open_file(const char *path, const struct limits *limits,
                              struct archive **archive, struct error *error);
void archive_close(struct archive *archive);

// The names of the entries that are files, and their number.
size_t archive_list(struct arena *arena, const struct archive *archive, const char ***names);

// The name may be NULL or empty, and no archive has those.
bool archive_has(const struct archive *archive, const char *name);

// Unpacks an entry, and counts it against the limit. A NUL follows the content.
enum status archive_read(struct arena *arena, struct archive *archive, const char *name,
                         struct bytes *content, struct error *error);

// Unpacks no more than the first `size` bytes of an entry, which are not counted.
enum status archive_read_head(struct arena *arena, const struct archive *archive, const char *name,
                              size_t size, struct bytes *head, struct error *error);
