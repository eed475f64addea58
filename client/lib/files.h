// The files that a path stands for, each with the name that `cp -r` would give it.
#pragma once

#include "client/lib/operation.h"

struct found_file {
    const char *path, *name;
    uint64_t size;
    uint64_t changed; // differs after any change to it or its sidecar
    bool asked_for;   // named itself, not met in a folder
};

struct found_files {
    struct found_file *items;
    size_t count;
};

// A folder that can't be read is noted as a failure of the run. Follows --into.
enum status files_find(struct run *run, const char *path, struct found_files *files,
                       struct error *error);

// What the names under this folder start with: "lib/", or "".
const char *files_prefix(struct run *run, const char *folder);

void files_sort(struct found_files *files);
const struct found_file *files_named(const struct found_files *sorted, const char *name);

// sending.c. Checks that a file is CAD and within the limits, and sends it with its sidecars and
// the files that it refers to.
enum status source_send(struct run *run, const char *path, struct source *source,
                        struct error *error);

// A remote caller names a file that it has sent as upload:DIGEST/NAME.
#define UPLOAD_PREFIX "upload:"
const char *upload_reference(struct arena *arena, struct digest content, const char *name);
// Gives it a path for the rest of the run, beside the uploads of the option `with`.
enum status upload_lay_out(struct run *run, const char *reference, const char **path,
                           struct error *error);

// add.c. Checks them in, and fills the run's result as `add` does.
enum status files_check_in(struct run *run, struct found_files *files, struct error *error);

// remove.c
enum status name_remove(struct run *run, const char *name, struct error *error);
