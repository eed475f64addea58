// `akin restore` loads a backup into a library. The files come back with their records, so only the
// jobs that were still queued need an analysis. client/lib/backup_folder.h describes the backup.
#include "client/lib/backup_folder.h"
#include "client/lib/operation.h"
#include "common/codec/pack.h"

// Sends all the blobs of a file, and then its entry, which is in the blob `entry_blob`.
static enum status restore_file(struct run *run, struct arena *scratch,
                                struct backup_folder *folder, struct digest entry_blob,
                                struct error *error)
{
    struct bytes packed;
    struct file_entry file;
    TRY(blob_get(scratch, &folder->blobs, entry_blob, &packed, error));
    TRY(unpack(scratch, packed, &file_entry_schema, &file, error));

    if (file_entry_visit(&file, backup_restore_blob, folder, error) != STATUS_OK)
        return run_note_failure(run, file.name, error);
    if (file.revision_count > 0)
        run->success_count++;
    return link_call(folder->library, scratch, MESSAGE_IMPORT, &file, NULL, error);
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

static enum status run_restore(struct run *run, struct error *error)
{
    struct backup_folder folder = {.blobs = {.folder = run->arguments[0]},
                                   .library = run->akin->link};
    struct backup manifest;
    TRY(backup_read_manifest(run->arena, &folder, &manifest, error));

    struct library_status library;
    TRY(run_call(run, MESSAGE_STATUS, NULL, &library, error));
    if (library.parts > 0 && !run_has_option(run, "overwrite"))
        return FAIL(
            error, STATUS_CONFLICT,
            "the library is not empty; --overwrite replaces the files that the backup also has");

    TRY(restore_files(run, &folder, &manifest, error));
    TRY(run_call(run, MESSAGE_SET_ALIASES, &manifest.aliases, NULL, error));
    TRY(restore_jobs(run, &folder, &manifest, error));

    run_set_count(run, "files", run->success_count);
    run_set_count(run, "jobs", manifest.job_count);
    return STATUS_OK;
}

const struct operation operation_restore = {
    .name = "restore",
    .usage = "DIR",
    .summary = "Load a backup into an embedded library or a cluster",
    .examples = "akin --broker tcp://127.0.0.1:7470 restore /mnt/backups/akin",
    .min_arguments = 1,
    .max_arguments = 1,
    .options = {{.name = "overwrite", .help = "Restore into a library that has parts"}},
    .needs = NEEDS_LIBRARY | NEEDS_LIBRARY_CREATED,
    .writes = true,
    .run = run_restore,
};
