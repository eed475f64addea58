// Files, folders and paths. Every error names the path at fault.
#pragma once

#include "common/base/buffer.h"

// Fills in the error from errno, as STATUS_NOT_FOUND or else STATUS_IO.
void file_error(struct error *error, const char *path);

// Does the same and returns the status. It is spelt out here so that the static analyser can see
// that it is never STATUS_OK.
static inline enum status file_failure(struct error *error, const char *path)
{
    file_error(error, path);
    return error->code == STATUS_NOT_FOUND ? STATUS_NOT_FOUND : STATUS_IO;
}

// Whether the path leads to a regular file, or to a folder. Both follow symbolic links.
bool file_exists(const char *path);
bool folder_exists(const char *path);

// Reads a whole file. A NUL follows the content, so that it can serve as a string.
enum status file_read(struct arena *arena, const char *path, struct bytes *content,
                      struct error *error);

// Reads at most `limit` bytes, from `offset` on. A NUL follows these too.
enum status file_read_range(struct arena *arena, const char *path, uint64_t offset, size_t limit,
                            struct bytes *content, struct error *error);

// Writes a file in place, so it also serves for devices and pipes. A crash may leave part of it.
enum status file_write(const char *path, struct bytes content, struct error *error);

// Writes all the bytes to an open file. If it gives false, the cause is in errno.
bool file_write_all(int file, struct bytes content);

// Writes a file atomically and durably: after a crash the path holds the old content or the new,
// and after success the new.
enum status file_replace(const char *path, struct bytes content, struct error *error);

// Gives a finished file its final name, as durably as file_replace. Both paths must be on one file
// system.
enum status file_publish(const char *draft, const char *path, struct error *error);

// These make a folder, or the folder that holds a path, with any missing parents, like `mkdir -p`.
enum status folder_make(const char *path, struct error *error);
enum status folder_make_parent(const char *path, struct error *error);

// Makes a folder with a new name in `parent`; or, where that is NULL, in $TMPDIR or /tmp.
enum status folder_make_temporary(struct arena *arena, const char *parent, const char **path,
                                  struct error *error);

// Removes a folder with all that is in it, as far as it can, like `rm -rf`.
void folder_remove(const char *path);

// Lists the names in a folder, sorted by their bytes, without "." and "..".
enum status folder_list(struct arena *arena, const char *path, const char ***names, size_t *count,
                        struct error *error);

// Returns what follows the last slash: "c.step" for "a/b/c.step".
const char *path_base(const char *path);

// Returns the folder that holds the path: "a/b" for "a/b/c.step", and "." for "c.step".
const char *path_parent(struct arena *arena, const char *path);

// Whether the path is relative and has no empty, "." or ".." component, so that it stays inside any
// folder that it is joined to.
bool path_stays_inside(const char *path);

// Finds a file that is installed with akin, such as "libexec/akin/akin-extract", by looking upwards
// from the running program or library. Returns NULL if it is missing.
const char *path_installed(struct arena *arena, const char *relative);
