// What can be told of a user's file without OCCT: whether it is CAD, and which files go with it.
#pragma once

#include "common/model/limits.h"

enum source_class {
    SOURCE_CAD,        // akin reads it, or its suffix says that it should: a fault is an error
    SOURCE_UNREADABLE, // a mesh or a native format; the error names it and advises STEP
    SOURCE_COMPANION,  // a sidecar or a feature document, which goes in with its part
    SOURCE_OTHER,      // skipped in a folder; the error says why, for a file that was asked for
};

// Looks at the first bytes, and at the name only where they say nothing.
enum source_class source_classify(const char *path, struct error *error);

// Paths from the folder of the main file, sorted. They all exist, and lie in or below that folder.
struct source_files {
    const char **companions; // of the main file and of those it refers to
    size_t companion_count;
    const char **references; // the CAD files that it refers to, directly or not
    size_t reference_count;
};

// Fails on a reference that is missing, leads out of the folder or forms a cycle.
enum status source_gather(struct arena *arena, const char *path, const struct limits *limits,
                          struct source_files *files, struct error *error);
