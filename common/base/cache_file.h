// A cache file holds something that took long to work out, and that can be worked out again. It is
// mapped and not read, so to look one thing up in a large one costs no more than in a small one.
//
// Any number of threads and processes may share a folder of them, which keeps only those that were
// used last. Nothing here fails: a file that is missing or damaged is not found, and one that can't
// be written is left out.
#pragma once

#include "common/base/hash.h"

// Zeroed, it is closed.
struct cache_file {
    struct bytes content; // aligned for any type
    void *mapping;
    size_t mapped_size;
};

// Gives whether the folder has a sound file for the key. The content stays as it is until the file
// is closed, even if it is replaced meanwhile.
bool cache_file_open(const char *folder, struct digest key, struct cache_file *file);

void cache_file_close(struct cache_file *file);

// Sets or replaces the key's content in one step.
void cache_file_put(const char *folder, struct digest key, struct bytes content);
