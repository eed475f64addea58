#include "broker/store/sqlite_reader.h"

#include "common/base/text.h"

#include <string.h>
#include <sys/stat.h>

static struct file_version version_of(const char *path)
{
    struct stat info;
    if (stat(path, &info) != 0)
        return (struct file_version){0};
    return (struct file_version){.inode = info.st_ino,
                                 .size = (uint64_t)info.st_size,
                                 .changed_seconds = (uint64_t)info.st_mtim.tv_sec,
                                 .changed_nanoseconds = (uint64_t)info.st_mtim.tv_nsec};
}

static bool can_be_shared(const struct database_files *files)
{
    return files->log.inode != 0 && files->index.inode != 0;
}

static struct database_files look_at(const char *path)
{
    struct arena arena = {0};
    struct database_files files = {.database = version_of(path),
                                   .log = version_of(arena_format(&arena, "%s-wal", path)),
                                   .index = version_of(arena_format(&arena, "%s-shm", path))};
    arena_clear(&arena);

    // The locks see to changes within the files, so it only matters that they are the same files.
    if (can_be_shared(&files))
        return (struct database_files){.database = {.inode = files.database.inode},
                                       .log = {.inode = files.log.inode},
                                       .index = {.inode = files.index.inode}};
    return files;
}

bool sqlite_reader_is_current(const char *path, const struct database_files *files)
{
    struct database_files now = look_at(path);
    return memcmp(&now, files, sizeof now) == 0;
}

int sqlite_reader_open(const char *path, struct database_files *files, sqlite3 **database)
{
    *files = look_at(path);

    // A log without its index, as in a copy that was made in mid-use, holds the newest commits.
    // `immutable` would pass over them. SQLite reads them through an index in memory if it has the
    // database to itself, which a file system without locks lets it believe.
    bool has_only_log = !can_be_shared(files) && files->log.size > 0;
    const char *parameters = "immutable=1";
    if (can_be_shared(files))
        parameters = "readonly_shm=1";
    else if (has_only_log)
        parameters = "vfs=unix-none";

    struct arena arena = {0};
    const char *uri =
        arena_format(&arena, "file:%s?%s", text_with_percent(&arena, path, "._-"), parameters);
    int code = sqlite3_open_v2(uri, database,
                               SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    arena_clear(&arena);

    if (code == SQLITE_OK)
        code = sqlite3_db_config(*database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (code == SQLITE_OK && has_only_log)
        code = sqlite3_exec(*database, "PRAGMA locking_mode = EXCLUSIVE", NULL, NULL, NULL);
    return code;
}
