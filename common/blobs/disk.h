// Keeps uploads from filling a disk. What is left over lets the check-ins that are queued end, and
// the store, the audit log and the workers' snapshots go on.
#pragma once

#include "common/base/error.h"

#include <stdint.h>

// In bytes.
struct disk_space {
    uint64_t total, free, reserve;
};

// Measures the disk of a folder. `min_free_space` is that setting, or 0 where it is not set. It
// gives false for a file system that does not tell its size.
bool disk_measure(const char *folder, uint64_t min_free_space, struct disk_space *space);

// Fails with STATUS_IO if so many more bytes would eat into the reserve.
enum status disk_check_room(const char *folder, uint64_t min_free_space, uint64_t bytes,
                            struct error *error);
