// What can be learnt of a user's CAD file without OCCT: its format, its text, and the other files
// that belong with it. Clients use this to decide what to send, and akin-extract to prepare a file
// for its reader.
#pragma once

#include "common/formats/cad/sidecars.h"
#include "common/model/limits.h"

// Telling the format, in classify.c and foreign.c.

enum source_format {
    SOURCE_STEP,
    SOURCE_IGES,
    SOURCE_BREP,    // OCCT's own format
    SOURCE_FREECAD, // a zip archive
    SOURCE_SKETCH,  // akin's JSON for a rough model of boxes and cylinders
    SOURCE_REFUSED, // CAD that akin can't read: empty, damaged, a mesh or a native format
    SOURCE_OTHER,   // no CAD file at all, and so skipped in a folder
};

// Whether akin has a reader for it.
static inline bool source_format_is_readable(enum source_format format)
{
    return format != SOURCE_REFUSED && format != SOURCE_OTHER;
}

// Goes by the file's content, and by its name only where the content says nothing. For a format
// that is not readable, the error gives the cause.
enum source_format source_classify(const char *path, struct error *error);

// Reading, in source.c and step_tidy.c. A NUL follows all that these give.

// The file as its reader needs it. Gzip or ZIP is unpacked, UTF-16 becomes UTF-8, a byte-order mark
// is dropped, and STEP is tidied. With SOURCE_OTHER it serves for any text file.
enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error);

// The file's bytes, with only gzip undone.
enum status source_read_bytes(struct arena *arena, const char *path, const struct limits *limits,
                              struct bytes *content, struct error *error);

// The first 16 KiB of the file, unpacked. `raw` has them as they are, and `text` without UTF-16 or
// a byte-order mark.
enum status source_read_head(struct arena *arena, const char *path, struct bytes *raw,
                             const char **text, struct error *error);

// Replaces a STEP file's text by the same in UTF-8, without comments, and with one entity on each
// line. It fails if the file is cut off.
enum status step_tidy(struct arena *arena, struct bytes *text, struct error *error);

// References from an assembly to other files, in references.c and locate.c.

// A product whose shape may be in another file.
struct step_reference {
    uint32_t definition; // the number of its PRODUCT_DEFINITION entity
    const char *file;    // the path as the assembly writes it
};

// Lists the references in a tidied STEP text, and gives their number.
size_t step_references(struct arena *arena, const char *text, struct step_reference **references);

// Finds the file that the file `from` refers to as `written`. Both `from` and `found` are relative
// to the folder, which no reference may leave, even through a symbolic link. As on Windows,
// backslashes are separators and case need not match.
enum status source_locate(struct arena *arena, const char *folder, const char *from,
                          const char *written, const char **found, struct error *error);
