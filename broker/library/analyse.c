// Analyses a file for a user who is waiting, such as the query of a search. The results go into
// blobs, but the file does not enter the catalog.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "broker/library/blob_rights.h"
#include "broker/library/extract_memo.h"
#include "broker/library/holders.h"
#include "common/blobs/disk.h"

// The name in the library of the file that is analysed, or else the one that came with it.
static enum status find_name(struct store_session *session, struct request *request,
                             const char **name, struct error *error)
{
    const struct extract_job *job = &request->extract_job;
    const struct source_file *file = &job->source.files[0];
    struct holder holder;
    TRY(holders_try_name(session, &request->arena, request->caller.folders, job->name,
                         file->content, &holder, error));
    if (!holder.file)
        TRY(holders_look_up(session, &request->arena, request->caller.folders, file->content,
                            &holder, error));
    *name = holder.file ? holder.file : file->path;
    return STATUS_OK;
}

// STEP is as good as a source, so asking for it counts as a download.
static enum status admit_step(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct audit_event event = {.operation = "export", .detail = "step"};
    TRY(find_name(session, request, &event.subject, error));
    if (caller_check(&request->caller, RIGHT_DOWNLOAD, "get STEP", error) != STATUS_OK) {
        request->operation = event.operation;
        error_blame(error, event.subject);
        return STATUS_DENIED;
    }
    return audit_record(session, request, event, error);
}

static enum status finish_analysis(struct store_session *session, struct request *request,
                                   struct error *error)
{
    const struct extract_reply *extracted = request->extract_reply;
    if (!extracted)
        return FAIL(error, STATUS_UNAVAILABLE,
                    "no worker could read the file; is an akin-worker running?");
    if (extracted->failure)
        return failure_raise(extracted->failure, error);

    extract_memo_put(session->library, &request->extract_job, &extracted->result);
    struct extract_result *reply = request->reply;
    *reply = extracted->result;
    return blob_rights_grant_result(session, request, reply, error);
}

enum status handle_analyse(struct store_session *session, struct request *request,
                           struct error *error)
{
    // The client says what to extract, but the limits and the urgency are the broker's to set.
    const struct extract_job *asked = request->body;
    struct extract_job *job = &request->extract_job;
    *job = *asked;
    job->limits = session->library->settings->limits;
    job->urgent = true;
    TRY(source_check(&job->source, &job->limits, error));

    // This comes before the memo, which would answer for a mere hash.
    EACH_IN (file, job->source.files, job->source.file_count)
        TRY(blob_rights_check_use(session, request, file->content, error));
    if (job->task.output == OUTPUT_STEP)
        TRY(admit_step(session, request, error));

    if (extract_memo_get(session->library, &request->arena, job, request->reply))
        return blob_rights_grant_result(session, request, request->reply, error);

    // A STEP file has the time in it, so each is a new blob, and they could fill a disk as uploads
    // can.
    const struct library *library = session->library;
    if (job->task.output == OUTPUT_STEP)
        TRY(disk_check_room(library->blobs.folder, library->settings->min_free_space, 0, error));
    request_wait_for(request, NEED_EXTRACTION, finish_analysis);
    return STATUS_OK;
}
