#include "common/blobs/markers.h"

#include "common/base/clock.h"
#include "common/base/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *folder_of(struct arena *arena, struct markers markers)
{
    return arena_format(arena, "%s/%s", markers.blobs->folder, markers.subfolder);
}

static const char *path_of(struct arena *arena, struct markers markers, struct digest name)
{
    return arena_format(arena, "%s/%s", folder_of(arena, markers), digest_text(name).hex);
}

enum status marker_set(struct markers markers, struct digest name, struct error *error)
{
    if (marker_renew(markers, name))
        return STATUS_OK;

    struct arena arena = {0};
    enum status status = folder_make(folder_of(&arena, markers), error);
    if (status == STATUS_OK)
        status = file_write(path_of(&arena, markers, name), (struct bytes){0}, error);
    arena_clear(&arena);
    return status;
}

bool marker_renew(struct markers markers, struct digest name)
{
    struct arena arena = {0};
    bool is_set = utimensat(AT_FDCWD, path_of(&arena, markers, name), NULL, 0) == 0;
    arena_clear(&arena);
    return is_set;
}

bool marker_is_set(struct markers markers, struct digest name)
{
    struct arena arena = {0};
    bool is_set = file_exists(path_of(&arena, markers, name));
    arena_clear(&arena);
    return is_set;
}

void marker_clear(struct markers markers, struct digest name)
{
    struct arena arena = {0};
    unlink(path_of(&arena, markers, name));
    arena_clear(&arena);
}

enum status markers_list(struct markers markers, struct arena *arena, struct digest **names,
                         size_t *count, struct error *error)
{
    *names = NULL;
    *count = 0;
    const char *folder = folder_of(arena, markers);
    if (!folder_exists(folder))
        return STATUS_OK;

    const char **files;
    size_t file_count;
    TRY(folder_list(arena, folder, &files, &file_count, error));
    EACH_IN (file, files, file_count) {
        struct digest name;
        if (digest_parse(*file, &name))
            *ARENA_PUSH(arena, *names, *count) = name;
    }
    return STATUS_OK;
}

static enum status collect(struct markers markers, struct arena *arena, double cutoff,
                           struct error *error)
{
    struct digest *names;
    size_t count;
    TRY(markers_list(markers, arena, &names, &count, error));
    EACH_IN (name, names, count) {
        const char *path = path_of(arena, markers, *name);
        struct stat info;
        if (lstat(path, &info) != 0)
            continue;

        if (S_ISDIR(info.st_mode)) {
            struct markers below = markers;
            below.subfolder =
                arena_format(arena, "%s/%s", markers.subfolder, digest_text(*name).hex);
            TRY(collect(below, arena, cutoff, error));
        } else if ((double)info.st_mtime + 1 < cutoff) { // The time is cut to whole seconds.
            unlink(path);
        }
    }
    return STATUS_OK;
}

enum status markers_collect(struct markers markers, double lifetime, struct error *error)
{
    struct arena arena = {0};
    enum status status = collect(markers, &arena, clock_wall() - lifetime, error);
    arena_clear(&arena);
    return status;
}
