// A backup is a folder of blobs, and a manifest that is written last. Each file's entry is a blob
// too.
#include "client/lib/operation.h"

#include "common/base/file.h"
#include "common/blobs/blobs.h"
#include "common/codec/pack.h"
#include "common/model/store_format.h"
#include "common/protocol/transfer.h"

struct backup {
    uint32_t format;
    struct digest *files;
    size_t file_count;
    struct job *jobs; // acknowledged, but not yet in the catalog
    size_t job_count;
    struct alias_list aliases;
};

SCHEMA(backup, SCHEMA_MAP, FIELD(backup, format), FIELD_LIST(backup, files, file_count),
       FIELD_LIST(backup, jobs, job_count, .schema = &job_schema),
       FIELD(backup, aliases, .schema = &alias_list_schema));

struct copying {
    struct link *link;
    struct blobs blobs;
    struct backup backup;
};

static struct copying copying_for(struct run *run)
{
    return (struct copying){run->akin->link, {run->arguments[0]}, {.format = STORE_FORMAT}};
}

static enum status copy_out(void *context, struct digest blob, struct error *error)
{
    struct copying *copying = context;
    if (blob_verify(&copying->blobs, blob, error) == STATUS_OK)
        return STATUS_OK;
    struct arena arena = {0};
    struct bytes content;
    enum status status = transfer_get(copying->link, &arena, blob, &content, error);
    if (status == STATUS_OK)
        status = blob_put(&copying->blobs, content, &blob, error);
    arena_clear(&arena);
    return status;
}

static enum status save_file(struct run *run, struct arena *arena, const struct file_entry *entry,
                             void *context, struct error *error)
{
    struct copying *copying = context;
    if (file_entry_visit(entry, copy_out, copying, error) != STATUS_OK)
        return run_note_failure(run, entry->name, error);
    run->successes += entry->revision_count > 0;
    return blob_put(&copying->blobs, pack(arena, &file_entry_schema, entry),
                    ARENA_PUSH(run->arena, copying->backup.files, copying->backup.file_count),
                    error);
}

static enum status back_up(struct run *run, struct error *error)
{
    struct copying copying = copying_for(run);
    if (run->akin->stand_in)
        return FAIL(error, STATUS_NOT_FOUND, "%s: there is no library there",
                    run->akin->settings.library);
    TRY(folder_make(arena_format(run->arena, "%s/uploads", run->arguments[0]), error));
    // Jobs first: one that ends meanwhile is then in the catalog.
    struct job_page page = {0};
    do {
        TRY(run_call(run, MESSAGE_JOBS, &(struct page_request){.from = page.next}, &page, error));
        for (size_t i = 0; i < page.job_count; i++)
            if (!page.jobs[i].reanalyse) {
                TRY(source_visit(&page.jobs[i].source, copy_out, &copying, error));
                *ARENA_PUSH(run->arena, copying.backup.jobs, copying.backup.job_count) =
                    page.jobs[i];
            }
    } while (page.next);
    TRY(run_visit_files(run, NULL, save_file, &copying, error));
    TRY(run_call(run, MESSAGE_ALIASES, NULL, &copying.backup.aliases, error));
    json_object_set_new(run->result, "files", json_integer((json_int_t)run->successes));
    json_object_set_new(run->result, "jobs", json_integer((json_int_t)copying.backup.job_count));
    return file_replace(arena_format(run->arena, "%s/manifest", run->arguments[0]),
                        pack(run->arena, &backup_schema, &copying.backup), error);
}

const struct operation operation_backup = {
    .name = "backup",
    .arguments = "DIR",
    .summary = "Save the library into a folder, adding only what that lacks",
    .examples = "akin backup /mnt/backups/akin",
    .least = 1,
    .most = 1,
    .needs = NEEDS_LIBRARY,
    .run = back_up,
};

static enum status copy_in(void *context, struct digest blob, struct error *error)
{
    struct copying *copying = context;
    struct arena arena = {0};
    struct bytes content;
    enum status status = blob_get(&arena, &copying->blobs, blob, &content, error);
    if (status == STATUS_OK)
        status = transfer_put(copying->link, content, &blob, error);
    arena_clear(&arena);
    return status;
}

static enum status restore_file(struct run *run, struct copying *copying, struct digest blob,
                                struct arena *arena, struct error *error)
{
    struct bytes packed;
    struct file_entry entry;
    TRY(blob_get(arena, &copying->blobs, blob, &packed, error));
    TRY(unpack(arena, packed, &file_entry_schema, &entry, error));
    if (file_entry_visit(&entry, copy_in, copying, error) != STATUS_OK)
        return run_note_failure(run, entry.name, error);
    run->successes += entry.revision_count > 0;
    return link_call(copying->link, arena, MESSAGE_IMPORT, &entry, NULL, error);
}

static enum status restore(struct run *run, struct error *error)
{
    struct copying copying = copying_for(run);
    struct bytes manifest;
    struct library_status library;
    TRY(file_read(run->arena, arena_format(run->arena, "%s/manifest", run->arguments[0]), &manifest,
                  error));
    TRY(unpack(run->arena, manifest, &backup_schema, &copying.backup, error));
    TRY(store_check_format(copying.backup.format, error));
    TRY(run_call(run, MESSAGE_STATUS, NULL, &library, error));
    if (library.parts && !run_option(run, "overwrite"))
        return FAIL(
            error, STATUS_CONFLICT,
            "the library is not empty; --overwrite replaces the files that the backup also has");
    for (size_t i = 0; i < copying.backup.file_count; i++) {
        struct arena arena = {0};
        enum status status = restore_file(run, &copying, copying.backup.files[i], &arena, error);
        arena_clear(&arena);
        TRY(status);
    }
    TRY(run_call(run, MESSAGE_SET_ALIASES, &copying.backup.aliases, NULL, error));
    for (size_t i = 0; i < copying.backup.job_count; i++) {
        TRY(source_visit(&copying.backup.jobs[i].source, copy_in, &copying, error));
        TRY(run_call(run, MESSAGE_CHECK_IN, &copying.backup.jobs[i], NULL, error));
    }
    json_object_set_new(run->result, "files", json_integer((json_int_t)run->successes));
    json_object_set_new(run->result, "jobs", json_integer((json_int_t)copying.backup.job_count));
    return STATUS_OK;
}

const struct operation operation_restore = {
    .name = "restore",
    .arguments = "DIR",
    .summary = "Load a backup into an embedded library or a cluster",
    .examples = "akin --broker tcp://127.0.0.1:7470 restore /mnt/backups/akin",
    .least = 1,
    .most = 1,
    .needs = NEEDS_LIBRARY | NEEDS_TO_WRITE,
    .run = restore,
    .options = {{"overwrite", NULL, "Restore into a library that has parts"}},
};
