// Whole files and folders. Errors name the path.
#pragma once

#include "common/base/buffer.h"

// Fills the error from errno: not found, or a fault of input and output.
void file_error(struct error *error, const char *path);

static inline enum status file_failure(struct error *error, const char *path)
{
    file_error(error, path);
    return error->code == STATUS_NOT_FOUND ? STATUS_NOT_FOUND : STATUS_IO;
}

bool file_exists(const char *path);
bool folder_exists(const char *path);

// A NUL follows the content.
enum status file_read(struct arena *arena, const char *path, struct bytes *content,
                      struct error *error);

// At most `limit` bytes, from `offset` on.
enum status file_read_range(struct arena *arena, const char *path, uint64_t offset, size_t limit,
                            struct bytes *content, struct error *error);

// Writes in place, so it also serves for devices and pipes.
enum status file_write(const char *path, struct bytes content, struct error *error);

// Writes all of it to an open file; false leaves the cause in errno.
bool file_write_all(int file, struct bytes content);

// After a crash the path holds the old content or the new, and after success the new.
enum status file_replace(const char *path, struct bytes content, struct error *error);

// Gives a finished file its final name, as durably as file_replace.
enum status file_publish(const char *draft, const char *path, struct error *error);

// Like `mkdir -p`, of the path or of the folder that holds it.
enum status folder_make(const char *path, struct error *error);
enum status folder_make_parent(const char *path, struct error *error);

// A new folder in `parent`, or where that is NULL in $TMPDIR.
enum status folder_make_temporary(struct arena *arena, const char *parent, const char **path,
                                  struct error *error);

// Like `rm -rf`.
void folder_remove(const char *path);

// The names in a folder, sorted, without "." and "..".
enum status folder_list(struct arena *arena, const char *path, const char ***names, size_t *count,
                        struct error *error);

const char *path_base(const char *path);
const char *path_parent(struct arena *arena, const char *path);

// Whether the path is relative and has no empty, "." or ".." step, so stays inside any folder.
bool path_stays_inside(const char *path);

// Finds a file that is installed with akin, such as "libexec/akin/akin-extract", from the place of
// the running program or library. NULL if it is missing.
const char *path_installed(struct arena *arena, const char *relative);
