#include "common/base/file.h"

#include "common/base/hash.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void file_error(struct error *error, const char *path)
{
    char reason[128];
    error_set(error, errno == ENOENT ? STATUS_NOT_FOUND : STATUS_IO, "%s",
              strerror_r(errno, reason, sizeof reason));
    error_blame(error, path);
}

bool file_exists(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}

bool folder_exists(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

enum status file_read_range(struct arena *arena, const char *path, uint64_t offset, size_t limit,
                            struct bytes *content, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return file_failure(error, path);
    struct buffer whole = {0};
    uint8_t chunk[1 << 16];
    ssize_t length = offset && lseek(file, (off_t)offset, SEEK_SET) < 0 ? -1 : 1;
    while (length > 0 && whole.size < limit) {
        size_t wanted = limit - whole.size;
        length = read(file, chunk, wanted < sizeof chunk ? wanted : sizeof chunk);
        if (length > 0)
            buffer_append(&whole, chunk, (size_t)length);
    }
    enum status status = length < 0 ? file_failure(error, path) : STATUS_OK;
    close(file);
    *content = buffer_finish(&whole, arena);
    return status;
}

enum status file_read(struct arena *arena, const char *path, struct bytes *content,
                      struct error *error)
{
    return file_read_range(arena, path, 0, SIZE_MAX, content, error);
}

bool file_write_all(int file, struct bytes content)
{
    for (size_t done = 0; done < content.size;) {
        ssize_t length = write(file, content.data + done, content.size - done);
        if (length < 0 && errno != EINTR)
            return false;
        done += length > 0 ? (size_t)length : 0;
    }
    return true;
}

enum status file_write(const char *path, struct bytes content, struct error *error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
        return file_failure(error, path);
    enum status status = file_write_all(file, content) ? STATUS_OK : file_failure(error, path);
    if (close(file) != 0 && status == STATUS_OK)
        return file_failure(error, path);
    return status;
}

static enum status flush(const char *path, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return file_failure(error, path);
    enum status status = fsync(file) == 0 ? STATUS_OK : file_failure(error, path);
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
    if (path[0] && strcmp(path, ".") != 0)
        TRY(folder_make_parent(path, error));
    if (mkdir(path, 0777) != 0 && !(errno == EEXIST && folder_exists(path)))
        return file_failure(error, path);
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
    parent = parent ? parent : getenv("TMPDIR");
    char *pattern = arena_format(arena, "%s/akin-XXXXXX", parent && *parent ? parent : "/tmp");
    *path = pattern;
    return mkdtemp(pattern) ? STATUS_OK : file_failure(error, pattern);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void folder_remove(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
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
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            *ARENA_PUSH(arena, *names, *count) = arena_text(arena, entry->d_name);
    closedir(folder);
    if (*names)
        qsort(*names, *count, sizeof **names, by_name);
    return STATUS_OK;
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_parent(struct arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return ".";
    return slash == path ? "/" : arena_slice(arena, path, (size_t)(slash - path));
}

bool path_stays_inside(const char *path)
{
    for (const char *step = path;; step++) {
        size_t length = strcspn(step, "/");
        if (length <= 2 && strspn(step, ".") >= length)
            return false;
        step += length;
        if (*step == '\0')
            return true;
    }
}

const char *path_installed(struct arena *arena, const char *relative)
{
    // lib/x86_64-linux-gnu/libakin.so is the deepest that a program or library lies in a prefix.
    enum { DEEPEST = 3 };
    Dl_info object = {0};
    dladdr(status_names, &object);
    const char *origins[] = {object.dli_fname, "/proc/self/exe"};
    for (size_t i = 0; i < COUNT_OF(origins); i++) {
        char real[PATH_MAX];
        if (!origins[i] || origins[i][0] != '/' || !realpath(origins[i], real))
            continue;
        const char *folder = real;
        for (int depth = 0; depth < DEEPEST; depth++) {
            folder = path_parent(arena, folder);
            const char *path = arena_format(arena, "%s/%s", folder, relative);
            if (access(path, F_OK) == 0)
                return path;
        }
    }
    return NULL;
}
