// Finds which of the library's files lie in a folder. A library has no folders of its own: one is
// there for as long as some file's name starts with it and a slash.
#pragma once

#include "client/lib/run.h"

// The states in which a library can know a name, as flags.
enum file_states {
    FILES_PRESENT = 1, // It has a revision.
    FILES_KEPT = 2,    // `watch` has removed it, and it can be brought back.
    FILES_QUEUED = 4,  // A check-in of it has not ended yet.
    FILES_PARKED = 8,  // A check-in of it was refused.
};

struct file_names {
    const char **items; // sorted, each once
    size_t count;
};

// "pumps/" for "pumps" and for "pumps/". An empty folder gives "/", with which no name starts.
const char *folder_prefix(struct arena *arena, const char *folder);

// Lists the names that start with the prefix and are in one of the states.
enum status file_names_under(struct run *run, const char *prefix, unsigned states,
                             struct file_names *names, struct error *error);

bool file_names_has(const struct file_names *names, const char *name);
