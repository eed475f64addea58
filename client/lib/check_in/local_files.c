#include "client/lib/check_in/local_files.h"

#include "common/base/file.h"
#include "common/formats/cad/source.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// A folder that the walk is inside of. Symbolic links are followed, and the chain of these shows
// when one leads back up, which would never end.
struct ancestor {
    const struct ancestor *parent;
    dev_t device;
    ino_t inode;
};

// The value of --into with one slash after each step, or "".
static const char *into_prefix(struct run *run)
{
    const char *into = run_option(run, "into");
    if (!into)
        return "";

    const char **steps;
    size_t step_count = text_split(run->arena, into, "/", &steps);
    const char *prefix = "";
    EACH_IN (step, steps, step_count)
        prefix = arena_format(run->arena, "%s%s/", prefix, *step);
    return prefix;
}

const char *local_files_name_prefix(struct run *run, const char *folder)
{
    const char **steps;
    size_t step_count = text_split(run->arena, folder, "/", &steps);
    const char *last_step = step_count ? steps[step_count - 1] : NULL;
    if (!last_step || text_equal(last_step, ".") || text_equal(last_step, ".."))
        return into_prefix(run);
    return text_as_utf8(run->arena, arena_format(run->arena, "%s%s/", into_prefix(run), last_step));
}

// A hash of the times at which the file and its sidecars last changed. It takes ctime, which unlike
// mtime no program can set back.
static uint64_t change_stamp(struct arena *arena, const char *path, const struct stat *info)
{
    uint64_t stamp = quick_hash(&info->st_ctim, sizeof info->st_ctim, 0);
    for (enum sidecar kind = 0; kind < SIDECAR_COUNT; kind++) {
        const char *sidecar = source_sidecar(arena, path, kind);
        struct stat sidecar_info;
        if (sidecar && stat(sidecar, &sidecar_info) == 0)
            stamp = quick_hash(&sidecar_info.st_ctim, sizeof sidecar_info.st_ctim, stamp);
    }
    return stamp;
}

static struct local_file describe_file(struct arena *arena, const char *path, const char *name,
                                       const struct stat *info)
{
    return (struct local_file){.path = path,
                               .name = text_as_utf8(arena, name),
                               .size = (uint64_t)info->st_size,
                               .change_stamp = change_stamp(arena, path, info)};
}

static bool is_among_ancestors(const struct stat *folder, const struct ancestor *ancestor)
{
    for (; ancestor; ancestor = ancestor->parent)
        if (ancestor->device == folder->st_dev && ancestor->inode == folder->st_ino)
            return true;
    return false;
}

// Whether to pass over an entry of a folder: a hidden one, or the blobs of a library that lies
// there, which are copies of files that were checked in before.
static bool is_ignored(struct arena *arena, const char *folder, const char *entry)
{
    if (entry[0] == '.')
        return true;
    return text_equal(entry, "blobs") &&
           file_exists(arena_format(arena, "%s/blobs/library", folder));
}

// Appends the files under a folder, depth first. Their names start with the prefix.
static enum status walk_folder(struct run *run, const char *folder, const struct stat *folder_info,
                               const char *prefix, const struct ancestor *parent,
                               struct local_files *files, struct error *error)
{
    struct arena *arena = run->arena;
    if (is_among_ancestors(folder_info, parent))
        return STATUS_OK;
    struct ancestor self = {
        .parent = parent, .device = folder_info->st_dev, .inode = folder_info->st_ino};

    const char **entries;
    size_t entry_count;
    if (folder_list(arena, folder, &entries, &entry_count, error) != STATUS_OK)
        return run_note_failure(run, folder, error);

    const char *slash = text_ends_with(folder, "/") ? "" : "/";
    EACH_IN (entry, entries, entry_count) {
        if (is_ignored(arena, folder, *entry))
            continue;
        const char *path = arena_format(arena, "%s%s%s", folder, slash, *entry);
        const char *name = arena_format(arena, "%s%s", prefix, *entry);
        struct stat info;
        if (stat(path, &info) != 0)
            continue;

        if (S_ISDIR(info.st_mode)) {
            const char *inner_prefix = arena_format(arena, "%s/", name);
            TRY(walk_folder(run, path, &info, inner_prefix, &self, files, error));
        } else if (S_ISREG(info.st_mode) && !source_is_sidecar(path)) {
            local_files_append(arena, files, describe_file(arena, path, name, &info));
        }
    }
    return STATUS_OK;
}

enum status local_files_find(struct run *run, const char *path, struct local_files *files,
                             struct error *error)
{
    // A name made up for the purpose shows whether --into can start a valid one.
    const char *into = into_prefix(run);
    TRY(file_name_check(arena_format(run->arena, "%sfile", into), error));

    struct stat info = {0};
    if (stat(path, &info) == 0 && S_ISDIR(info.st_mode))
        return walk_folder(run, path, &info, local_files_name_prefix(run, path), NULL, files,
                           error);

    // Anything else is listed even if it is missing, so that reading it reports what is wrong.
    const char *name = arena_format(run->arena, "%s%s", into, path_base(path));
    struct local_file file = describe_file(run->arena, path, name, &info);
    file.is_argument = true;
    local_files_append(run->arena, files, file);
    return STATUS_OK;
}

void local_files_append(struct arena *arena, struct local_files *files, struct local_file file)
{
    *ARENA_PUSH(arena, files->items, files->count) = file;
}

static int compare_names(const void *a, const void *b)
{
    const struct local_file *first = a;
    const struct local_file *second = b;
    return strcmp(first->name, second->name);
}

void local_files_sort(struct local_files *files)
{
    if (files->count)
        qsort(files->items, files->count, sizeof *files->items, compare_names);
}

const struct local_file *local_files_lookup(const struct local_files *sorted, const char *name)
{
    if (sorted->count == 0)
        return NULL;
    struct local_file key = {.name = name};
    return bsearch(&key, sorted->items, sorted->count, sizeof *sorted->items, compare_names);
}
