// What an argument of the form FILE|NAME stands for. An existing file wins.
#pragma once

#include "client/lib/operation.h"

struct subject {
    const char *file;    // its name in the library, or the base of its path
    const char *product; // where the argument picks one part
    struct revision revision;
    struct pair *metadata;
    size_t metadata_count;
};

// The file that the argument names, as FILE or FILE#PRODUCT; or NULL.
const char *subject_path(struct arena *arena, const char *argument);

// A file is analysed without joining the library. With `whole`, several parts are taken as one.
enum status subject_find(struct run *run, const char *argument, bool whole, struct subject *subject,
                         struct error *error);

// Whether the subject includes this part of its revision.
bool subject_has(const struct subject *subject, const struct part_entry *part);

// Checks that a file is CAD and within the limits, and sends it with its sidecar.
enum status source_send(struct run *run, const char *path, struct source *source,
                        struct error *error);
