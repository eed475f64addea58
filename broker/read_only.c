#include "broker/read_only.h"

#include "common/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

// It does not open the file: closing a descriptor of the database would drop SQLite's locks.
static bool exists_and_is_read_only(const char *path)
{
    return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0 &&
           (errno == EACCES || errno == EROFS || errno == EPERM);
}

bool library_is_read_only(struct arena *arena, const char *place, const char *blob_folder)
{
    const char *database = arena_format(arena, "%s/library.db", place);
    if (store_is_redis(place) || !file_exists(database))
        return false;
    return exists_and_is_read_only(database) || exists_and_is_read_only(place) ||
           exists_and_is_read_only(blob_folder);
}

enum status read_only_cover_blobs(struct arena *arena, struct library *library, struct error *error)
{
    const char *temporary;
    TRY(folder_make_temporary(arena, NULL, &temporary, error));
    library->blobs = (struct blobs){.folder = temporary, .read_only_folder = library->blobs.folder};
    log_event(library->log, LOG_WARNING, "read_only", 0,
              "%s can't be written, so the library is served for reading only",
              library->store_options.place);
    return blobs_claim(&library->blobs, library->id, error);
}

void read_only_uncover_blobs(const struct library *library)
{
    if (library->blobs.read_only_folder)
        folder_remove(library->blobs.folder);
}

enum status library_check_writable(const struct library *library, struct error *error)
{
    if (!library->store_options.read_only)
        return STATUS_OK;
    error_set(error, STATUS_DENIED,
              "the library can only be read here, since its folder can't be written");
    error_blame(error, library->store_options.place);
    return STATUS_DENIED;
}
