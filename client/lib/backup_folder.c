#include "client/lib/backup_folder.h"

#include "common/base/file.h"
#include "common/base/timestamp.h"
#include "common/codec/pack.h"
#include "common/model/store_format.h"
#include "common/protocol/transfer.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

SCHEMA(backup, SCHEMA_MAP, FIELD(backup, format), FIELD(backup, library), FIELD(backup, time),
       FIELD_LIST(backup, files, file_count),
       FIELD_LIST(backup, jobs, job_count, .schema = &job_schema),
       FIELD(backup, aliases, .schema = &alias_list_schema),
       FIELD_LIST(backup, audit_pages, audit_page_count));

// Seconds. A state's name has its time to this precision.
static const double time_step = 0.001;

static const char *path_in(struct arena *arena, const struct backup_folder *folder,
                           const char *name)
{
    return arena_format(arena, "%s/%s", folder->blobs.folder, name);
}

enum status backup_folder_lock(struct arena *arena, const struct backup_folder *folder, int *lock,
                               struct error *error)
{
    // The library's garbage collector would delete what only the backup refers to.
    if (blobs_are_claimed(&folder->blobs))
        return FAIL(error, STATUS_CONFLICT,
                    "%s is the blob folder of a library; give the backup a folder of its own",
                    folder->blobs.folder);

    // A folder of blobs writes each new one here, before it gives it its name.
    TRY(folder_make(path_in(arena, folder, "uploads"), error));

    const char *path = path_in(arena, folder, "lock");
    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (*lock < 0)
        return file_failure(error, path);

    // Some network shares have no locks at all, and a backup to one goes on without.
    if (flock(*lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(*lock);
        return FAIL(error, STATUS_BUSY, "%s: another backup is writing there",
                    folder->blobs.folder);
    }
    return STATUS_OK;
}

enum status backup_save_blob(void *context, struct digest blob, struct error *error)
{
    const struct backup_folder *folder = context;
    if (blob_verify(&folder->blobs, blob, error) == STATUS_OK)
        return STATUS_OK;

    struct arena arena = {0};
    struct bytes content;
    enum status status = transfer_get(folder->library, &arena, blob, &content, error);
    if (status == STATUS_OK)
        status = blob_put(&folder->blobs, content, &blob, error);
    arena_clear(&arena);
    return status;
}

enum status backup_restore_blob(void *context, struct digest blob, struct error *error)
{
    const struct backup_folder *folder = context;
    struct arena arena = {0};
    struct bytes content;
    enum status status = blob_get(&arena, &folder->blobs, blob, &content, error);
    if (status == STATUS_OK)
        status = transfer_put(folder->library, content, &blob, error);
    arena_clear(&arena);
    return status;
}

// The time as the name of a state gives it back.
static double as_named(struct arena *arena, double time)
{
    struct time_span named = {0};
    timestamp_parse(timestamp_text(arena, time), &named);
    return named.start;
}

// The name has no colon, which a Windows share would refuse.
static const char *state_path(struct arena *arena, const struct backup_folder *folder, double time)
{
    struct buffer name = {0};
    buffer_format(&name, "states/");
    for (const char *at = timestamp_text(arena, time); *at; at++)
        if (*at != '-' && *at != ':')
            buffer_append(&name, at, 1);
    return path_in(arena, folder, (const char *)buffer_finish(&name, arena).data);
}

static enum status list_dated_states(struct arena *arena, const struct backup_folder *folder,
                                     struct backup_states *states, struct error *error)
{
    const char *path = path_in(arena, folder, "states");
    if (!folder_exists(path))
        return STATUS_OK;

    const char **names;
    size_t name_count;
    TRY(folder_list(arena, path, &names, &name_count, error));
    EACH_IN (name, names, name_count) {
        struct time_span named;
        if (timestamp_parse(*name, &named))
            *ARENA_PUSH(arena, states->items, states->count) = (struct backup_state){
                .time = named.start, .manifest_path = arena_format(arena, "%s/%s", path, *name)};
    }
    return STATUS_OK;
}

static bool has_state_at(const struct backup_states *states, double time)
{
    EACH_IN (state, states->items, states->count)
        if (fabs(state->time - time) < time_step / 2)
            return true;
    return false;
}

// Adds DIR/manifest to the list, unless it only repeats one of the dated states.
static enum status list_top_manifest(struct arena *arena, const struct backup_folder *folder,
                                     struct backup_states *states, struct error *error)
{
    struct backup_state top = {.manifest_path = path_in(arena, folder, "manifest")};
    struct stat file;
    if (stat(top.manifest_path, &file) != 0)
        return errno == ENOENT ? STATUS_OK : file_failure(error, top.manifest_path);

    // Damage to this copy does no harm where there are dated states.
    struct backup manifest;
    enum status status = backup_read_manifest(arena, &top, &manifest, error);
    if (status == STATUS_INVALID && states->count > 0)
        return STATUS_OK;
    TRY(status);

    double changed_at = (double)file.st_mtim.tv_sec + (double)file.st_mtim.tv_nsec * 1e-9;
    top.time = as_named(arena, manifest.time > 0 ? manifest.time : changed_at);
    if (!has_state_at(states, top.time))
        *ARENA_PUSH(arena, states->items, states->count) = top;
    return STATUS_OK;
}

static int compare_times(const void *a, const void *b)
{
    const struct backup_state *first = a;
    const struct backup_state *second = b;
    return (first->time > second->time) - (first->time < second->time);
}

enum status backup_list_states(struct arena *arena, const struct backup_folder *folder,
                               struct backup_states *states, struct error *error)
{
    *states = (struct backup_states){0};
    TRY(list_dated_states(arena, folder, states, error));
    TRY(list_top_manifest(arena, folder, states, error));
    if (states->count > 0)
        qsort(states->items, states->count, sizeof *states->items, compare_times);
    return STATUS_OK;
}

// Gives a state that only DIR/manifest holds a dated copy, before that file is replaced.
static enum status keep_top_manifest(struct arena *arena, const struct backup_folder *folder,
                                     const struct backup_states *states, struct error *error)
{
    EACH_IN (state, states->items, states->count) {
        if (!text_equal(state->manifest_path, path_in(arena, folder, "manifest")))
            continue;
        struct bytes packed;
        TRY(file_read(arena, state->manifest_path, &packed, error));
        TRY(file_replace(state_path(arena, folder, state->time), packed, error));
    }
    return STATUS_OK;
}

enum status backup_add_state(struct arena *arena, const struct backup_folder *folder,
                             const struct backup_states *states, struct backup *manifest,
                             struct error *error)
{
    if (states->count > 0)
        manifest->time = fmax(manifest->time, states->items[states->count - 1].time + time_step);
    struct bytes packed = pack(arena, &backup_schema, manifest);

    TRY(folder_make(path_in(arena, folder, "states"), error));
    TRY(keep_top_manifest(arena, folder, states, error));
    TRY(file_replace(state_path(arena, folder, manifest->time), packed, error));
    return file_replace(path_in(arena, folder, "manifest"), packed, error);
}

enum status backup_read_manifest(struct arena *arena, const struct backup_state *state,
                                 struct backup *manifest, struct error *error)
{
    struct bytes packed;
    TRY(file_read(arena, state->manifest_path, &packed, error));
    if (unpack(arena, packed, &backup_schema, manifest, error) != STATUS_OK ||
        manifest->format == 0)
        return FAIL(error, STATUS_INVALID, "%s is damaged, or is not of a backup of akin's",
                    state->manifest_path);
    return store_check_format(manifest->format, error);
}

enum status backup_read_entry(struct arena *arena, const struct backup_folder *folder,
                              struct digest blob, struct file_entry *entry, struct error *error)
{
    struct bytes packed;
    TRY(blob_get(arena, &folder->blobs, blob, &packed, error));
    return unpack(arena, packed, &file_entry_schema, entry, error);
}
