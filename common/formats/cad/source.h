// What can be told of a user's file without OCCT. It goes by content, and by the name only where
// the content says nothing.
#pragma once

#include "common/model/limits.h"

enum source_format {
    SOURCE_STEP,
    SOURCE_IGES,
    SOURCE_BREP,
    SOURCE_FREECAD,
    SOURCE_SKETCH,
    SOURCE_REFUSED, // CAD that akin can't read: empty, damaged, a mesh or a native format
    SOURCE_OTHER,   // skipped in a folder
};

// Whether akin has a reader for it.
static inline bool source_format_is_readable(enum source_format format)
{
    return format != SOURCE_REFUSED && format != SOURCE_OTHER;
}

// classify.c. For the last two the error gives the cause.
enum source_format source_classify(const char *path, struct error *error);

// The file as its reader needs it: unpacked, in UTF-8, and for STEP with one entity a line. A STEP
// file that is cut off is refused.
enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error);
// The first few thousand bytes, unpacked; and the same as UTF-8.
enum status source_read_head(struct arena *arena, const char *path, struct bytes *raw,
                             const char **text, struct error *error);
// A STEP file's text, without line breaks or comments but for a break after each entity.
enum status step_tidy(struct arena *arena, struct bytes *text, struct error *error);

// beside.c. What goes with a file: its process data, and its feature document in RDF/XML or Turtle.
enum sidecar { SIDECAR_PROCESS, SIDECAR_RDF, SIDECAR_TURTLE, SIDECAR_COUNT };

extern const char *const sidecar_suffixes[];

// bracket.pmi.json for bracket.step or bracket.stp.3; or NULL where there is none.
const char *source_sidecar(struct arena *arena, const char *path, enum sidecar which);
bool source_is_sidecar(const char *path);

// A product whose shape may be in another file.
struct reference {
    uint32_t definition; // its entity
    const char *file;    // as it is written
};

size_t step_references(struct arena *arena, const char *text, struct reference **references);
// Finds the file that `from` refers to. Both are relative to the folder, which nothing may leave,
// even by a link. Windows' separators and its blindness to case are allowed for.
enum status source_locate(struct arena *arena, const char *folder, const char *from,
                          const char *written, const char **found, struct error *error);
