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
#include "common/formats/cad/sidecars.h"

struct local_file {
    const char *path;
    const char *name;   // in the library
    const char *origin; // as origin.h describes it, or NULL
    uint64_t size;
    uint64_t change_stamp; // differs after any change to the file or to one of its sidecars
    bool is_argument;      // the user named it, and not a folder that holds it
};

struct local_files {
    struct local_file *items;
    size_t count;
};

// What some paths stand for. What is no regular file, and akin's own libraries and
// backups are in none of the lists.
struct found_files {
    struct local_files files;
    struct local_files excluded; // the files and folders that exclusions.h passes over
    struct local_files unseen;   // those that are hidden, or could not be read
    struct local_files sidecars; // in folders
    struct sidecar_finder finder;
};

// Appends the file at the path, or all that is under it. What can't be read is also noted as a
// failure of the run.
enum status local_files_find(struct run *run, const char *path, struct found_files *found,
                             struct error *error);

// Warns of each sidecar that belongs to none of the CAD files, as one with a mistyped name would.
void local_files_warn_of_idle_sidecars(struct run *run, struct found_files *found);

// How many files the excluded ones and the excluded folders come to.
size_t local_files_count_excluded(const struct found_files *found);

// A number that differs after any change to the file, and is 0 if there is none.
uint64_t local_file_stamp(const char *path);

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
