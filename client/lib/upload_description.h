// Tells a remote caller what it has uploaded. One that checks a folder in can't hand the folder
// over, so it has to know which of the files are parts, and which others each of them needs.
#pragma once

#include "client/lib/run.h"

struct upload_description {
    // How `add` takes such a file in a folder: as "cad", as a "sidecar" of another, as "clutter"
    // that it passes over, or as some "other" file that it skips.
    const char *kind;
    // The paths of the files that it takes parts or data from, as it writes them.
    const char **refers_to;
    size_t reference_count;
};

extern const struct schema upload_description_schema;

// The upload's name may have folders in it, which count in telling clutter.
enum status upload_describe(struct run *run, const char *reference, const char *name,
                            struct upload_description *description, struct error *error);
