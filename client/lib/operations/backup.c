// `akin backup` saves a library into a folder, while the library stays in use.
// client/lib/backup_folder.h describes that folder.
#include "client/lib/backup_audit.h"
#include "client/lib/backup_folder.h"
#include "client/lib/backup_owner.h"
#include "client/lib/catalog_pages.h"
#include "client/lib/check_in/origin.h"
#include "client/lib/operation.h"
#include "common/base/clock.h"
#include "common/base/timestamp.h"
#include "common/codec/pack.h"
#include "common/model/store_format.h"

#include <unistd.h>

struct backup_writer {
    struct backup_folder folder;
    struct backup manifest;
};

// Saves the check-ins that are queued. A job that only analyses a file again adds nothing that the
// catalog lacks, and is left out.
static enum status save_jobs(struct run *run, struct backup_writer *writer, struct error *error)
{
    struct page_request request = {0};
    do {
        struct job_page page;
        TRY(run_call(run, MESSAGE_JOBS, &request, &page, error));
        EACH_IN (job, page.jobs, page.job_count) {
            if (job->reanalyse)
                continue;
            TRY(source_visit(&job->source, backup_save_blob, &writer->folder, error));
            *ARENA_PUSH(run->arena, writer->manifest.jobs, writer->manifest.job_count) = *job;
        }
        request.from = page.next;
    } while (request.from);
    return STATUS_OK;
}

// A catalog_visitor over a struct backup_writer. The entry of a removed file is saved too, since it
// remembers which numbers its revisions had.
static enum status save_file(struct run *run, const struct file_entry *file, void *context,
                             struct error *error)
{
    struct backup_writer *writer = context;
    if (file_entry_visit(file, backup_save_blob, &writer->folder, error) != STATUS_OK)
        return run_note_failure(run, file->name, error);
    if (file->revision_count > 0)
        run->success_count++;

    struct arena scratch = {0};
    struct bytes packed = pack(&scratch, &file_entry_schema, file);
    struct digest *blob =
        ARENA_PUSH(run->arena, writer->manifest.files, writer->manifest.file_count);
    enum status status = blob_put(&writer->folder.blobs, packed, blob, error);
    arena_clear(&scratch);
    return status;
}

// The broker notes it in the audit log, or refuses it. One of the first release does neither.
static enum status announce(struct run *run, struct error *error)
{
    struct name_request place = {.name = origin_of_folder(run, run->arguments[0])};
    enum status status = run_call(run, MESSAGE_BACKUP, &place, NULL, error);
    return status == STATUS_UNSUPPORTED ? STATUS_OK : status;
}

static enum status save_audit_if_allowed(struct run *run, struct backup_writer *writer,
                                         struct error *error)
{
    struct caller_status caller;
    TRY(backup_ask_caller(run, &caller, error));
    if (caller.folder_count > 0)
        run_warn(run, "the backup has only your own folders");
    if (caller.rights & RIGHT_AUDIT)
        return backup_save_audit(run, &writer->folder, &writer->manifest, error);
    if (caller.role)
        run_warn(run, "the backup lacks the audit log, which only an admin may read");
    return STATUS_OK;
}

static enum status save_state(struct run *run, struct backup_writer *writer, struct error *error)
{
    struct library_status library;
    struct backup_states states;
    TRY(announce(run, error));
    TRY(run_call(run, MESSAGE_STATUS, NULL, &library, error));
    TRY(backup_list_states(run->arena, &writer->folder, &states, error));
    TRY(backup_check_owner(run, &writer->folder, &states, library.library, error));
    writer->manifest =
        (struct backup){.format = STORE_FORMAT, .library = library.library, .time = clock_wall()};

    // The jobs go first, so that one which ends meanwhile is not missed: it is then in the catalog.
    TRY(save_jobs(run, writer, error));
    TRY(catalog_visit_all(run, save_file, writer, error));
    TRY(run_call(run, MESSAGE_ALIASES, NULL, &writer->manifest.aliases, error));

    // Where every file failed, as on a full disk, an empty state must not become the newest.
    if (run->success_count == 0 && json_object_get(run->result, "errors"))
        return STATUS_OK;
    TRY(save_audit_if_allowed(run, writer, error));
    TRY(backup_add_state(run->arena, &writer->folder, &states, &writer->manifest, error));

    run_set_count(run, "files", run->success_count);
    run_set_count(run, "jobs", writer->manifest.job_count);
    run_set(run, "state", json_string(timestamp_text(run->arena, writer->manifest.time)));
    return STATUS_OK;
}

static enum status run_backup(struct run *run, struct error *error)
{
    // A mistyped --library must not pass for an empty one.
    if (run->akin->temporary_library)
        return FAIL(error, STATUS_NOT_FOUND, "%s: there is no library there",
                    run->akin->settings.library);

    struct backup_writer writer = {
        .folder = {.blobs = {.folder = run->arguments[0]}, .library = run->akin->link}};
    int lock;
    TRY(backup_folder_lock(run->arena, &writer.folder, &lock, error));
    enum status status = save_state(run, &writer, error);
    close(lock);
    return status;
}

const struct operation operation_backup = {
    .name = "backup",
    .usage = "DIR",
    .summary = "Save the library into a folder, beside its earlier backups",
    .examples = "akin backup /mnt/backups/akin",
    .min_arguments = 1,
    .max_arguments = 1,
    .needs = NEEDS_LIBRARY,
    .run = run_backup,
};
