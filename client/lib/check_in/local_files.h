// Finds the files that a path on this machine stands for, and names them for the library as `cp -r`
// would name their copies:
//
//     path        file            name
//     a/b.step    a/b.step        b.step
//     a/lib       a/lib/x/y.step  lib/x/y.step
//     .           ./x/y.step      x/y.step
//
// --into FOLDER goes before each name.
#pragma once

#include "client/lib/run.h"

struct local_file {
    const char *path;
    const char *name; // in the library
    uint64_t size;
    uint64_t change_stamp; // differs after any change to the file or to one of its sidecars
    bool is_argument;      // the user named it, and not a folder that holds it
};

struct local_files {
    struct local_file *items;
    size_t count;
};

// Appends the file at the path, or all the files under it. In a folder it passes over hidden
// entries, sidecars, and what is no regular file. A folder that can't be read is noted as a failure
// of the run.
enum status local_files_find(struct run *run, const char *path, struct local_files *files,
                             struct error *error);

// What the names of the files under this folder start with, such as "lib/". It may be empty.
const char *local_files_name_prefix(struct run *run, const char *folder);

void local_files_append(struct arena *arena, struct local_files *files, struct local_file file);

// Sorts them by name.
void local_files_sort(struct local_files *files);

// The file of that name in a sorted list, or NULL.
const struct local_file *local_files_lookup(const struct local_files *sorted, const char *name);

// For the options of an operation that finds files.
// clang-format off
#define INTO_OPTION {.name = "into", .value = "FOLDER", .help = "A prefix for the names"}
// clang-format on
