#include "client/lib/check_in/local_files.h"

#include "client/lib/check_in/exclusions.h"
#include "client/lib/check_in/origin.h"
#include "client/lib/library_files.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// The files of an excluded folder are counted up to this many. A folder of snapshots holds the
// whole vault many times over, and counting it all would take longer than the check-in.
enum { MOST_COUNTED_PER_FOLDER = 1000 };

// The search under one path.
struct walk {
    struct run *run;
    const char *prefix; // of all its names
    const char *origin; // of the folder that they are relative to
    struct exclusions exclusions;
    struct database_files database;
    struct found_files *found;
};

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

// It takes ctime, which unlike mtime no program can set back.
static uint64_t stamp_of(const struct stat *info, uint64_t seed)
{
    seed = quick_hash(&info->st_size, sizeof info->st_size, seed);
    return quick_hash(&info->st_ctim, sizeof info->st_ctim, seed);
}

uint64_t local_file_stamp(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 ? stamp_of(&info, 0) : 0;
}

// A hash of the times at which the file and its sidecars last changed.
static uint64_t change_stamp(struct sidecar_finder *finder, const char *path,
                             const struct stat *info)
{
    uint64_t stamp = stamp_of(info, 0);
    for (enum sidecar kind = 0; kind < SIDECAR_COUNT; kind++) {
        const char *sidecar = sidecar_find(finder, path, kind);
        struct stat sidecar_info;
        if (sidecar && stat(sidecar, &sidecar_info) == 0)
            stamp = stamp_of(&sidecar_info, stamp);
    }
    return stamp;
}

// A file or a folder, with its path and its name only.
static struct local_file name_entry(const struct walk *walk, const char *path, const char *relative)
{
    struct arena *arena = walk->run->arena;
    const char *name = arena_format(arena, "%s%s", walk->prefix, text_as_utf8(arena, relative));
    return (struct local_file){.path = path, .name = name};
}

// Tells whether the entry is to be passed over, and lists it where that has to be told.
static bool pass_over(struct walk *walk, const struct local_file *entry, const struct stat *info)
{
    struct arena *arena = walk->run->arena;
    bool is_folder = S_ISDIR(info->st_mode);
    if (database_files_include(&walk->database, info) ||
        is_stored_by_akin(arena, path_parent(arena, entry->path), path_base(entry->path),
                          is_folder))
        return true;

    struct excludable excludable = {
        .name = entry->name,
        .relative = entry->name + strlen(walk->prefix),
        .is_folder = is_folder,
        .is_argument = entry->is_argument,
    };
    if (!exclusions_match(&walk->exclusions, &excludable))
        return false;
    local_files_append(arena, &walk->found->excluded, *entry);
    return true;
}

static void add_file(struct walk *walk, struct local_file file, const struct stat *info)
{
    struct arena *arena = walk->run->arena;
    file.origin = origin_below(arena, walk->origin, file.name + strlen(walk->prefix));
    file.size = (uint64_t)info->st_size;
    file.change_stamp = change_stamp(&walk->found->finder, file.path, info);
    local_files_append(arena, &walk->found->files, file);
}

// The cause is in `error`.
static enum status add_unreadable(struct walk *walk, struct local_file entry, struct error *error)
{
    local_files_append(walk->run->arena, &walk->found->unseen, entry);
    return run_note_failure(walk->run, entry.path, error);
}

static bool is_among_ancestors(const struct stat *folder, const struct ancestor *ancestor)
{
    for (; ancestor; ancestor = ancestor->parent)
        if (ancestor->device == folder->st_dev && ancestor->inode == folder->st_ino)
            return true;
    return false;
}

// Appends the files under a folder, depth first. `relative` is the folder's path from the walk's
// start, which is empty or ends in a slash.
static enum status walk_folder(struct walk *walk, struct local_file folder, const char *relative,
                               const struct stat *folder_info, const struct ancestor *parent,
                               struct error *error)
{
    struct arena *arena = walk->run->arena;
    if (is_among_ancestors(folder_info, parent))
        return STATUS_OK;
    struct ancestor self = {
        .parent = parent, .device = folder_info->st_dev, .inode = folder_info->st_ino};

    const char **entries;
    size_t entry_count;
    if (folder_list(arena, folder.path, &entries, &entry_count, error) != STATUS_OK)
        return add_unreadable(walk, folder, error);

    const char *slash = text_ends_with(folder.path, "/") ? "" : "/";
    EACH_IN (base, entries, entry_count) {
        const char *inner = arena_format(arena, "%s%s", relative, *base);
        struct local_file entry =
            name_entry(walk, arena_format(arena, "%s%s%s", folder.path, slash, *base), inner);
        if ((*base)[0] == '.') {
            local_files_append(arena, &walk->found->unseen, entry);
            continue;
        }

        // A link that leads nowhere is no failure, nor is a file that has gone just now.
        struct stat info = {0};
        int cause = stat(entry.path, &info) == 0 ? 0 : errno;
        if (cause == ENOENT || cause == ENOTDIR || cause == ELOOP || pass_over(walk, &entry, &info))
            continue;

        if (cause) {
            error_set(error, STATUS_IO, "%s", strerror(cause));
            TRY(add_unreadable(walk, entry, error));
        } else if (S_ISDIR(info.st_mode)) {
            TRY(walk_folder(walk, entry, arena_format(arena, "%s/", inner), &info, &self, error));
        } else if (S_ISREG(info.st_mode) && source_is_sidecar(entry.path)) {
            local_files_append(arena, &walk->found->sidecars, entry);
        } else if (S_ISREG(info.st_mode)) {
            add_file(walk, entry, &info);
        }
    }
    return STATUS_OK;
}

static enum status find_in_folder(struct walk *walk, const char *path, const struct stat *info,
                                  struct error *error)
{
    walk->prefix = local_files_name_prefix(walk->run, path);
    walk->origin = origin_of_folder(walk->run, path);

    // The folder's own name is the prefix without its last slash.
    size_t length = walk->prefix[0] ? strlen(walk->prefix) - 1 : 0;
    struct local_file folder = {.path = path,
                                .name = arena_slice(walk->run->arena, walk->prefix, length)};
    return walk_folder(walk, folder, "", info, NULL, error);
}

enum status local_files_find(struct run *run, const char *path, struct found_files *found,
                             struct error *error)
{
    // A name made up for the purpose shows whether --into can start a valid one.
    struct arena *arena = run->arena;
    const char *into = into_prefix(run);
    TRY(file_name_check(arena_format(arena, "%sfile", into), error));

    found->finder.arena = arena;
    struct walk walk = {
        .run = run,
        .prefix = into,
        .exclusions = exclusions_of(run),
        .database = database_files_of(run->akin),
        .found = found,
    };
    struct stat info = {0};
    if (stat(path, &info) == 0 && S_ISDIR(info.st_mode)) {
        // The shell makes arguments of a library's own folders too, if `add *` is run beside them.
        if (is_stored_by_akin(arena, path_parent(arena, path), path_base(path), true))
            return STATUS_OK;
        return find_in_folder(&walk, path, &info, error);
    }

    // Anything else is listed even if it is missing, so that reading it reports what is wrong.
    walk.origin = origin_of_folder(run, path_parent(arena, path));
    struct local_file file = name_entry(&walk, path, path_base(path));
    file.is_argument = true;
    if (!pass_over(&walk, &file, &info))
        add_file(&walk, file, &info);
    return STATUS_OK;
}

// Counts the files at or under a path, until `count` has reached the most. It follows no link.
static void count_files(const char *path, size_t *count)
{
    struct stat info;
    if (lstat(path, &info) != 0)
        return;
    if (!S_ISDIR(info.st_mode)) {
        (*count)++;
        return;
    }

    struct arena arena = {0};
    const char **entries;
    size_t entry_count;
    struct error ignored;
    if (folder_list(&arena, path, &entries, &entry_count, &ignored) == STATUS_OK)
        for (size_t i = 0; i < entry_count && *count < MOST_COUNTED_PER_FOLDER; i++)
            count_files(arena_format(&arena, "%s/%s", path, entries[i]), count);
    arena_clear(&arena);
}

size_t local_files_count_excluded(const struct found_files *found)
{
    size_t total = 0;
    EACH_IN (entry, found->excluded.items, found->excluded.count) {
        size_t count = 0;
        count_files(entry->path, &count);
        total += count;
    }
    return total;
}

// Puts the sidecars of the CAD files among these into a set of paths.
static void note_sidecars(struct sidecar_finder *finder, struct local_files files,
                          struct text_map *used)
{
    struct error ignored;
    EACH_IN (file, files.items, files.count) {
        for (enum sidecar kind = 0; kind < SIDECAR_COUNT; kind++) {
            const char *sidecar = sidecar_find(finder, file->path, kind);
            if (sidecar && source_classify(file->path, &ignored) != SOURCE_OTHER)
                text_map_set(finder->arena, used, sidecar, file);
        }
    }
}

void local_files_warn_of_idle_sidecars(struct run *run, struct found_files *found)
{
    if (found->sidecars.count == 0)
        return;

    struct text_map used = {0};
    note_sidecars(&found->finder, found->files, &used);
    note_sidecars(&found->finder, found->excluded, &used);
    EACH_IN (sidecar, found->sidecars.items, found->sidecars.count)
        if (!text_map_get(&used, sidecar->path))
            run_warn(run,
                     arena_format(run->arena, "%s is the sidecar of no CAD file, and was not read",
                                  sidecar->name));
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
