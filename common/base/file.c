// Reads and writes files and folders. What has to survive a crash is written under another name,
// flushed, and renamed; and then its folder is flushed, because the name is stored there.
#include "common/base/file.h"

#include "common/base/hash.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    READ_SIZE = 1 << 16,    // bytes that one call reads
    REASON_SIZE = 128,      // bytes for the system's description of an errno
    MOST_OPEN_FOLDERS = 16, // descriptors for walking a tree; a deeper one is only slower

    // The user's umask narrows these.
    NEW_FILE_MODE = 0666,
    NEW_FOLDER_MODE = 0777,
};

void file_error(struct error *error, const char *path)
{
    enum status code = errno == ENOENT ? STATUS_NOT_FOUND : STATUS_IO;
    char reason[REASON_SIZE];
    error_set(error, code, "%s", strerror_r(errno, reason, sizeof reason));
    error_blame(error, path);
}

bool file_exists(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool folder_exists(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

// Reads a range of an open file into an empty buffer. If it gives false, the cause is in errno.
static bool read_range(int file, uint64_t offset, size_t limit, struct buffer *content)
{
    // A pipe cannot seek, not even to its start.
    if (offset > 0 && lseek(file, (off_t)offset, SEEK_SET) < 0)
        return false;

    uint8_t chunk[READ_SIZE];
    while (content->size < limit) {
        size_t wanted = limit - content->size;
        if (wanted > sizeof chunk)
            wanted = sizeof chunk;
        ssize_t length = read(file, chunk, wanted);
        if (length < 0)
            return false;
        if (length == 0)
            break;
        buffer_append(content, chunk, (size_t)length);
    }
    return true;
}

enum status file_read_range(struct arena *arena, const char *path, uint64_t offset, size_t limit,
                            struct bytes *content, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return file_failure(error, path);

    struct buffer buffer = {0};
    enum status status = STATUS_OK;
    if (!read_range(file, offset, limit, &buffer))
        status = file_failure(error, path);
    close(file);
    *content = buffer_finish(&buffer, arena);
    return status;
}

enum status file_read(struct arena *arena, const char *path, struct bytes *content,
                      struct error *error)
{
    return file_read_range(arena, path, 0, SIZE_MAX, content, error);
}

bool file_write_all(int file, struct bytes content)
{
    size_t written = 0;
    while (written < content.size) {
        ssize_t length = write(file, content.data + written, content.size - written);
        if (length >= 0)
            written += (size_t)length;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

enum status file_write(const char *path, struct bytes content, struct error *error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, NEW_FILE_MODE);
    if (file < 0)
        return file_failure(error, path);

    enum status status = STATUS_OK;
    if (!file_write_all(file, content))
        status = file_failure(error, path);
    // Some file systems report a failed write only when the file is closed.
    if (close(file) != 0 && status == STATUS_OK)
        status = file_failure(error, path);
    return status;
}

// Waits until a file or a folder is on the disk.
static enum status flush(const char *path, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return file_failure(error, path);

    enum status status = STATUS_OK;
    if (fsync(file) != 0)
        status = file_failure(error, path);
    close(file);
    return status;
}

static enum status flush_parent(const char *path, struct error *error)
{
    struct arena arena = {0};
    enum status status = flush(path_parent(&arena, path), error);
    arena_clear(&arena);
    return status;
}

enum status file_publish(const char *draft, const char *path, struct error *error)
{
    TRY(flush(draft, error));
    if (rename(draft, path) != 0)
        return file_failure(error, path);
    return flush_parent(path, error);
}

enum status file_replace(const char *path, struct bytes content, struct error *error)
{
    // The draft has a random name, so that two writers of one path do not share it.
    struct arena arena = {0};
    const char *draft =
        arena_format(&arena, "%s.%.12s.tmp", path, digest_text(digest_random()).hex);

    enum status status = file_write(draft, content, error);
    if (status == STATUS_OK)
        status = file_publish(draft, path, error);
    if (status != STATUS_OK)
        unlink(draft);
    arena_clear(&arena);
    return status;
}

enum status folder_make(const char *path, struct error *error)
{
    if (folder_exists(path))
        return STATUS_OK;

    bool has_parent = path[0] != '\0' && strcmp(path, ".") != 0;
    if (has_parent)
        TRY(folder_make_parent(path, error));

    if (mkdir(path, NEW_FOLDER_MODE) != 0) {
        int cause = errno;
        bool made_by_another = cause == EEXIST && folder_exists(path);
        if (!made_by_another) {
            errno = cause; // looking for the folder may have changed it
            return file_failure(error, path);
        }
    }
    return flush_parent(path, error);
}

enum status folder_make_parent(const char *path, struct error *error)
{
    struct arena arena = {0};
    enum status status = folder_make(path_parent(&arena, path), error);
    arena_clear(&arena);
    return status;
}

enum status folder_make_temporary(struct arena *arena, const char *parent, const char **path,
                                  struct error *error)
{
    if (!parent)
        parent = getenv("TMPDIR");
    if (!parent || parent[0] == '\0')
        parent = "/tmp";

    char *template = arena_format(arena, "%s/akin-XXXXXX", parent);
    *path = template;
    if (!mkdtemp(template))
        return file_failure(error, template);
    return STATUS_OK;
}

// The callback of nftw. It returns 0 whatever happens, so that the walk goes on.
static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info;
    (void)kind;
    (void)walk;
    remove(path);
    return 0;
}

void folder_remove(const char *path)
{
    // The walk visits a folder after its contents, and does not follow symbolic links.
    nftw(path, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

enum status folder_list(struct arena *arena, const char *path, const char ***names, size_t *count,
                        struct error *error)
{
    *names = NULL;
    *count = 0;
    DIR *folder = opendir(path);
    if (!folder)
        return file_failure(error, path);

    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            *ARENA_PUSH(arena, *names, *count) = arena_text(arena, entry->d_name);
    closedir(folder);

    if (*names)
        qsort(*names, *count, sizeof **names, by_name);
    return STATUS_OK;
}
