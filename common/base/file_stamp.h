// Tells cheaply whether a file has been changed.
#pragma once

#include <stdint.h>

// A hash of a file's inode, size and time of change, which a write to it alters. It is 0 only where
// there is no such file.
uint64_t file_stamp(const char *path);
