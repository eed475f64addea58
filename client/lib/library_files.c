#include "client/lib/library_files.h"

#include "common/base/file.h"

struct database_files database_files_of(const struct akin *akin)
{
    static const char *const names[MOST_DATABASE_FILES] = {"library.db", "library.db-wal",
                                                           "library.db-shm"};
    struct database_files database = {0};
    if (!akin->embedded)
        return database;

    const char *folder = akin->temporary_library ? akin->temporary_library : akin->settings.library;
    struct arena arena = {0};
    EACH_IN (name, names, COUNT_OF(names))
        if (stat(arena_format(&arena, "%s/%s", folder, *name), &database.files[database.count]) ==
            0)
            database.count++;
    arena_clear(&arena);
    return database;
}

bool database_files_include(const struct database_files *database, const struct stat *file)
{
    EACH_IN (own, database->files, database->count)
        if (own->st_dev == file->st_dev && own->st_ino == file->st_ino)
            return true;
    return false;
}

enum status database_files_refuse(const struct akin *akin, const char *path, struct error *error)
{
    struct database_files database = database_files_of(akin);
    struct stat file;
    if (stat(path, &file) != 0 || !database_files_include(&database, &file))
        return STATUS_OK;
    error_set(error, STATUS_INVALID, "this is the library's own database");
    error_blame(error, path);
    return STATUS_INVALID;
}

static bool is_piece_of_library(struct arena *arena, const char *folder, const char *entry)
{
    static const char *const subfolders[] = {"blobs", "owners", "snapshot", NULL};
    bool has_such_a_name =
        text_starts_with(entry, "library.db") || text_choice(entry, subfolders) >= 0;
    return has_such_a_name && file_exists(arena_format(arena, "%s/blobs/library", folder));
}

static bool is_backup(struct arena *arena, const char *path)
{
    return folder_exists(arena_format(arena, "%s/states", path)) &&
           folder_exists(arena_format(arena, "%s/uploads", path)) &&
           file_exists(arena_format(arena, "%s/manifest", path));
}

bool is_stored_by_akin(struct arena *arena, const char *folder, const char *entry, bool is_folder)
{
    if (is_piece_of_library(arena, folder, entry))
        return true;
    return is_folder && is_backup(arena, arena_format(arena, "%s/%s", folder, entry));
}
