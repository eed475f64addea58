// What can be told of a user's file without OCCT. It goes by content, and by the name only where
// the content says nothing.
#pragma once

#include "common/model/limits.h"

enum source_format {
    SOURCE_STEP,
    SOURCE_IGES,
    SOURCE_BREP,
    SOURCE_REFUSED, // CAD that akin can't read: empty, damaged, a mesh or a native format
    SOURCE_OTHER,   // skipped in a folder
};

// For the last two the error gives the cause.
enum source_format source_classify(const char *path, struct error *error);

// The file as OCCT needs it: unpacked, in UTF-8 or its own code page, and for STEP with one entity
// a line. A STEP file that is cut off is refused.
enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error);

#define SIDECAR_SUFFIX ".pmi.json"

// The path of the file's process data, bracket.pmi.json for bracket.step or bracket.stp.3; or NULL.
const char *source_sidecar(struct arena *arena, const char *path);
