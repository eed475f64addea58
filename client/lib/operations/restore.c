// `akin restore` loads a backup into a library. The files come back with their records, so only the
// jobs that were still queued need an analysis. client/lib/backup_folder.h describes the backup.
#include "client/lib/backup_audit.h"
#include "client/lib/backup_folder.h"
#include "client/lib/operation.h"
#include "common/base/timestamp.h"

#include <math.h>

// Sends all the blobs of a file, and then its entry, which is in the blob `entry_blob`.
static enum status restore_file(struct run *run, struct arena *scratch,
                                struct backup_folder *folder, struct digest entry_blob,
                                struct error *error)
{
    struct file_entry file;
    if (backup_read_entry(scratch, folder, entry_blob, &file, error) != STATUS_OK)
        return run_note_failure(run, blob_path(scratch, &folder->blobs, entry_blob), error);
    if (file_entry_visit(&file, backup_restore_blob, folder, error) != STATUS_OK)
        return run_note_failure(run, file.name, error);

    TRY(link_call(folder->library, scratch, MESSAGE_IMPORT, &file, NULL, error));
    if (file.revision_count > 0)
        run->success_count++;
    return STATUS_OK;
}

static enum status restore_files(struct run *run, struct backup_folder *folder,
                                 const struct backup *manifest, struct error *error)
{
    EACH_IN (entry_blob, manifest->files, manifest->file_count) {
        struct arena scratch = {0};
        enum status status = restore_file(run, &scratch, folder, *entry_blob, error);
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}

static enum status restore_jobs(struct run *run, struct backup_folder *folder,
                                const struct backup *manifest, struct error *error)
{
    EACH_IN (job, manifest->jobs, manifest->job_count) {
        TRY(source_visit(&job->source, backup_restore_blob, folder, error));
        TRY(run_call(run, MESSAGE_CHECK_IN, job, NULL, error));
    }
    return STATUS_OK;
}

// The aliases and the audit log belong to no folder, and take more rights than files do.
static enum status restore_outside_folders(struct run *run, const struct backup_folder *folder,
                                           const struct backup *manifest, struct error *error)
{
    struct caller_status caller;
    TRY(backup_ask_caller(run, &caller, error));
    bool may_maintain = caller.rights & RIGHT_MAINTAIN;
    if (may_maintain)
        TRY(run_call(run, MESSAGE_SET_ALIASES, &manifest->aliases, NULL, error));
    else if (manifest->aliases.alias_count > 0)
        run_warn(run, "the aliases are not restored, since that takes all folders");

    if (may_maintain && (caller.rights & RIGHT_AUDIT))
        return backup_restore_audit(run, folder, manifest, error);
    if (manifest->audit_page_count > 0)
        run_warn(run, "the audit log is not restored, since that takes an admin of all folders");
    return STATUS_OK;
}

// Picks the newest state, or the newest that is no later than --at.
static enum status choose_state(struct run *run, const struct backup_states *states,
                                const struct backup_state **chosen, struct error *error)
{
    const char *at = run_option(run, "at");
    struct time_span span = {.end = INFINITY};
    if (at && !timestamp_parse(at, &span))
        return FAIL(error, STATUS_USAGE,
                    "--at takes a time such as " TIMESTAMP_EXAMPLES ", not '%s'", at);

    *chosen = NULL;
    EACH_IN (state, states->items, states->count)
        if (state->time < span.end)
            *chosen = state;
    if (!*chosen)
        return FAIL(error, STATUS_NOT_FOUND,
                    "%s has no backup as early as %s; its first is from %s", run->arguments[0], at,
                    timestamp_text(run->arena, states->items[0].time));
    return STATUS_OK;
}

static enum status restore_state(struct run *run, struct backup_folder *folder,
                                 const struct backup_state *state, struct error *error)
{
    struct backup manifest;
    TRY(backup_read_manifest(run->arena, state, &manifest, error));
    TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_LIBRARY_CREATED, error));
    folder->library = run->akin->link;

    struct library_status library;
    TRY(run_call(run, MESSAGE_STATUS, NULL, &library, error));
    if (library.parts > 0 && !run_has_option(run, "overwrite"))
        return FAIL(
            error, STATUS_CONFLICT,
            "the library is not empty; --overwrite replaces the files that the backup also has");

    enum status status = restore_files(run, folder, &manifest, error);
    run_set_count(run, "files", run->success_count);
    TRY(status);
    TRY(restore_outside_folders(run, folder, &manifest, error));
    TRY(restore_jobs(run, folder, &manifest, error));

    run_set_count(run, "jobs", manifest.job_count);
    run_set(run, "state", json_string(timestamp_text(run->arena, state->time)));
    return STATUS_OK;
}

static enum status run_restore(struct run *run, struct error *error)
{
    struct backup_folder folder = {.blobs = {.folder = run->arguments[0]}};
    struct backup_states states;
    TRY(backup_list_states(run->arena, &folder, &states, error));
    if (states.count == 0) {
        error_set(error, STATUS_NOT_FOUND, "there is no backup there");
        error_blame(error, folder.blobs.folder);
        return STATUS_NOT_FOUND;
    }

    if (run_has_option(run, "list")) {
        EACH_IN (state, states.items, states.count)
            run_append(run, "states", json_string(timestamp_text(run->arena, state->time)));
        return STATUS_OK;
    }

    const struct backup_state *state;
    TRY(choose_state(run, &states, &state, error));
    return restore_state(run, &folder, state, error);
}

const struct operation operation_restore = {
    .name = "restore",
    .usage = "DIR",
    .summary = "Load a backup into an embedded library or a cluster",
    .examples = "akin --broker tcp://127.0.0.1:7470 restore /mnt/backups/akin\n"
                "akin restore /mnt/backups/akin --at '2030-01-31 14:30' --overwrite",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            {.name = "at", .value = "TIME", .help = "The last backup up to then, not the newest"},
            {.name = "list", .help = "Only list the times of the folder's backups"},
            {.name = "overwrite", .help = "Restore into a library that has parts"},
        },
    // It connects once it has a backup to load, so that a mistake leaves no library behind.
    .needs = NEEDS_NOTHING,
    .writes = true,
    .run = run_restore,
};
