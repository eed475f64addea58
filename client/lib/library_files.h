// Keeps this program from opening the database of its own embedded library as a user's file.
//
// SQLite guards a database with POSIX locks, and a process loses all its locks on a file as soon as
// it closes any descriptor of that file. One look into library.db would thus leave the library
// unguarded. The next command would take itself for the last user, and delete the write-ahead log
// to which this one goes on writing.
#pragma once

#include "client/lib/run.h"

#include <sys/stat.h>

// The database, its write-ahead log and its shared memory.
enum { MOST_DATABASE_FILES = 3 };

// They are known by device and inode, which also holds for a link under another name.
struct database_files {
    struct stat files[MOST_DATABASE_FILES];
    size_t count;
};

// The files of the handle's embedded library. A client of a cluster has none.
struct database_files database_files_of(const struct akin *akin);

bool database_files_include(const struct database_files *database, const struct stat *file);

// Fails if the path leads to one of them. Call it before opening a file that a user has named.
enum status database_files_refuse(const struct akin *akin, const char *path, struct error *error);

// Tells whether an entry of a folder is akin's own: a piece of any library that lies in the folder,
// or a whole backup. Their blobs are copies of files that were checked in before.
bool is_stored_by_akin(struct arena *arena, const char *folder, const char *entry, bool is_folder);
