// Opens an SQLite database with a write-ahead log for someone who may not write beside it.
//
// Readers and writers agree through two files beside the database: the log, and its index. They
// exist only while a writer has the database open, and a mere reader can't make them. So there are
// two ways to read:
//
//     shared      Both files are there. The reader takes SQLite's locks, as anyone does.
//     unlocked    They are not. The reader takes the files to be constant. A writer may come at any
//                 time all the same, so what was read counts only if they are unchanged afterwards.
//
// A `struct database_files` records what a connection relies on. Once that has changed, the
// connection has to be opened again.
#pragma once

#include "common/base/error.h"

#include <sqlite3.h>
#include <stdint.h>

// All zeros for a file that does not exist.
struct file_version {
    uint64_t inode, size, changed_seconds, changed_nanoseconds;
};

struct database_files {
    struct file_version database, log, index;
};

// Sets `database` even when it fails, and gives SQLite's result code.
int sqlite_reader_open(const char *path, struct database_files *files, sqlite3 **database);

bool sqlite_reader_is_current(const char *path, const struct database_files *files);
