// Decides which entries of a folder `add` and `watch` pass over: the clutter that CAD systems, file
// servers and people leave in a vault, and what --exclude names.
//
// A pattern is one of the shell's, and its case does not count:
//
//     *.igs         any file or folder of such a name
//     old/          only a folder
//     pumps/test*   a path that ends so; here * also stands for slashes
//     /pumps/test*  a path from the folder that is walked
#pragma once

#include "client/lib/run.h"

struct exclusions {
    const char **patterns; // of --exclude
    size_t pattern_count;
    bool excludes_clutter;
};

struct exclusions exclusions_of(struct run *run);

// What is to be judged.
struct excludable {
    const char *name;     // in the library
    const char *relative; // its path from the folder that is walked
    bool is_folder;
    bool is_argument; // the user named it, so it is no clutter
};

bool exclusions_match(const struct exclusions *exclusions, const struct excludable *entry);

// For the options of an operation that finds files.
// clang-format off
#define EXCLUDE_OPTIONS                                                                            \
    {.name = "exclude",                                                                            \
     .value = "PATTERN",                                                                           \
     .help = "Pass over such files and folders, such as '*.igs' or 'old/'; may be repeated"},      \
    {.name = "include-clutter",                                                                    \
     .help = "Also take backups, lock files, recycle bins and snapshots"}
// clang-format on
