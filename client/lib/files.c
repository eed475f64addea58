#include "client/lib/files.h"

#include "common/base/file.h"
#include "common/formats/cad/source.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// The folders above, to notice a link that leads back to one.
struct ancestor {
    const struct ancestor *parent;
    dev_t device;
    ino_t inode;
};

static const char *into_prefix(struct run *run)
{
    const char *into = run_option(run, "into"), **steps, *prefix = "";
    for (size_t i = 0, count = text_split(run->arena, into ? into : "", "/", &steps); i < count;
         i++)
        prefix = arena_format(run->arena, "%s%s/", prefix, steps[i]);
    return prefix;
}

const char *files_prefix(struct run *run, const char *folder)
{
    const char **steps;
    size_t count = text_split(run->arena, folder, "/", &steps);
    bool nameless =
        count == 0 || text_equal(steps[count - 1], ".") || text_equal(steps[count - 1], "..");
    return nameless ? into_prefix(run)
                    : text_as_utf8(run->arena, arena_format(run->arena, "%s%s/", into_prefix(run),
                                                            steps[count - 1]));
}

static uint64_t change_mark(struct arena *arena, const char *path, const struct stat *facts)
{
    uint64_t mark = quick_hash(&facts->st_ctim, sizeof facts->st_ctim, 0);
    for (enum sidecar which = 0; which < SIDECAR_COUNT; which++) {
        const char *sidecar = source_sidecar(arena, path, which);
        struct stat beside;
        if (sidecar && stat(sidecar, &beside) == 0)
            mark = quick_hash(&beside.st_ctim, sizeof beside.st_ctim, mark);
    }
    return mark;
}

static enum status walk(struct run *run, const char *path, const char *name,
                        const struct ancestor *parent, struct found_files *files,
                        struct error *error)
{
    struct stat facts = {0};
    // What is wrong with a file shows when it is read.
    if (stat(path, &facts) != 0 || !S_ISDIR(facts.st_mode)) {
        if (!parent || (S_ISREG(facts.st_mode) && !source_is_sidecar(path)))
            *ARENA_PUSH(run->arena, files->items, files->count) =
                (struct found_file){path, text_as_utf8(run->arena, name), (uint64_t)facts.st_size,
                                    change_mark(run->arena, path, &facts), !parent};
        return STATUS_OK;
    }
    for (const struct ancestor *above = parent; above; above = above->parent)
        if (above->device == facts.st_dev && above->inode == facts.st_ino)
            return STATUS_OK;
    const char **names,
        *prefix = parent ? arena_format(run->arena, "%s/", name) : files_prefix(run, path);
    size_t count;
    if (folder_list(run->arena, path, &names, &count, error) != STATUS_OK)
        return run_note_failure(run, path, error);
    for (size_t i = 0; i < count; i++) {
        // A library inside the folder holds copies of its files.
        bool own = text_equal(names[i], "blobs") &&
                   file_exists(arena_format(run->arena, "%s/blobs/library", path));
        if (names[i][0] != '.' && !own)
            TRY(walk(run,
                     arena_format(run->arena, "%s%s%s", path, text_ends_with(path, "/") ? "" : "/",
                                  names[i]),
                     arena_format(run->arena, "%s%s", prefix, names[i]),
                     &(struct ancestor){parent, facts.st_dev, facts.st_ino}, files, error));
    }
    return STATUS_OK;
}

enum status files_find(struct run *run, const char *path, struct found_files *files,
                       struct error *error)
{
    TRY(name_check(arena_format(run->arena, "%sfile", into_prefix(run)), error));
    return walk(run, path, arena_format(run->arena, "%s%s", into_prefix(run), path_base(path)),
                NULL, files, error);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct found_file *)a)->name, ((const struct found_file *)b)->name);
}

void files_sort(struct found_files *files)
{
    if (files->count)
        qsort(files->items, files->count, sizeof *files->items, by_name);
}

const struct found_file *files_named(const struct found_files *sorted, const char *name)
{
    return sorted->count ? bsearch(&(struct found_file){.name = name}, sorted->items, sorted->count,
                                   sizeof *sorted->items, by_name)
                         : NULL;
}
