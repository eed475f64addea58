// What can be learnt of a user's CAD file without OCCT: its format, its text, and the other files
// that belong with it. Clients use this to decide what to send, and akin-extract to prepare a file
// for its reader.
#pragma once

#include "common/formats/cad/sidecars.h"
#include "common/model/limits.h"

// Telling the format, in classify.c, mesh_kinds.c and foreign.c.

enum source_format {
    SOURCE_STEP,
    SOURCE_IGES,
    SOURCE_BREP,    // OCCT's own format
    SOURCE_FREECAD, // a zip archive
    SOURCE_SKETCH,  // akin's JSON for a rough model of boxes and cylinders
    SOURCE_STL,     // in text or binary
    SOURCE_OBJ,
    SOURCE_PLY,
    SOURCE_GLTF, // in JSON or binary
    SOURCE_3MF,
    SOURCE_REFUSED, // CAD that akin can't read: empty, damaged or a native format
    SOURCE_OTHER,   // no CAD file at all, and so skipped in a folder
};

// Whether akin has a reader for it.
static inline bool source_format_is_readable(enum source_format format)
{
    return format != SOURCE_REFUSED && format != SOURCE_OTHER;
}

// Whether it is a mesh that may leave its unit to the user.
static inline bool source_format_lacks_unit(enum source_format format)
{
    return format == SOURCE_STL || format == SOURCE_OBJ || format == SOURCE_PLY;
}

static inline bool source_format_is_mesh(enum source_format format)
{
    return source_format_lacks_unit(format) || format == SOURCE_GLTF || format == SOURCE_3MF;
}

// Goes by the file's content, and by its name only where the content says nothing. For a format
// that is not readable, the error gives the cause.
enum source_format source_classify(const char *path, struct error *error);

// Reading, in source.c and step_tidy.c. A NUL follows all that these give.

// The file as its reader needs it. Gzip or ZIP is unpacked, UTF-16 becomes UTF-8, a byte-order mark
// is dropped, and STEP is tidied. With SOURCE_OTHER it serves for any text file. A mesh is only
// unpacked.
enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error);

// The file's bytes, with only gzip undone.
enum status source_read_bytes(struct arena *arena, const char *path, const struct limits *limits,
                              struct bytes *content, struct error *error);

// The first 16 KiB of the file, unpacked. `raw` has them as they are, and `text` without UTF-16 or
// a byte-order mark.
enum status source_read_head(struct arena *arena, const char *path, struct bytes *raw,
                             const char **text, struct error *error);

// Replaces a STEP file's text by the same without comments, and with one entity on each line. It
// fails if the file is cut off.
enum status step_tidy(struct arena *arena, struct bytes *text, struct error *error);

// The code page of a file's names, where they are not in UTF-8. Both are iconv's names, or NULL.
struct code_page {
    const char *given;   // by the user
    const char *guessed; // where one had to be
};

// Gives the text in UTF-8. One that is neither that nor in the given code page has its own guessed.
struct bytes source_decode(struct arena *arena, struct bytes text, struct code_page *code_page);

// Entities that a STEP file refers to but does not have, in missing.c.

enum missing_weight {
    MISSING_HARMLESS, // none is missing, or only such as a person or a colour
    MISSING_NOTABLE,  // a name or an annotation may be lost
    MISSING_NEEDED,   // the geometry is made of it
};

struct missing_entity {
    enum missing_weight weight;
    const char *name; // as it is written, "#12"; NULL where it is harmless
    uint32_t holder;  // the number of an entity that refers to it
};

// The missing entity of a tidied text that matters most. O(n log n) for n references.
struct missing_entity step_find_missing(struct arena *arena, const char *text);

// References from an assembly to other files, in references.c, freecad_links.c and locate.c.

// A product whose shape may be in another file.
struct file_reference {
    uint32_t definition; // in STEP, the number of its PRODUCT_DEFINITION entity
    const char *file;    // the path as the assembly writes it
};

// Lists the references in a tidied STEP text, and gives their number.
size_t step_references(struct arena *arena, const char *text, struct file_reference **references);

// The same for the links of a FreeCAD file. A file that is damaged has none.
size_t freecad_references(struct arena *arena, struct bytes packed, const struct limits *limits,
                          struct file_reference **references);

// The properties by which FreeCAD's links and arrays name what they place. Where an object has
// several, the first in this list counts. It ends with NULL.
extern const char *const freecad_target_properties[];

// Finds the file that the file `from` refers to as `written`. Both `from` and `found` are relative
// to the folder, which no reference may leave, even through a symbolic link. As on Windows,
// backslashes are separators and case need not match.
enum status source_locate(struct arena *arena, const char *folder, const char *from,
                          const char *written, const char **found, struct error *error);
