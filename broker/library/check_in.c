// Takes a check-in from a client, who has uploaded its files as blobs before. The reply goes out
// once a job for it is durable in the store's queue, and gives the job's ticket. check_in_job.c
// does the rest.
#include "broker/library/handlers.h"

#include "broker/library/blob_rights.h"
#include "broker/library/entries.h"
#include "broker/library/entry_edit.h"
#include "broker/library/metadata.h"
#include "broker/library/outcomes.h"
#include "broker/library/quota.h"
#include "common/codec/pack.h"

// Tells whether the job would leave the file's revisions and metadata as they are.
static bool would_change_nothing(struct arena *arena, const struct job *job,
                                 const struct file_entry *entry)
{
    struct file_entry merged = *entry;
    return entry_has_source(entry, &job->source) && !metadata_merge(arena, job, &merged);
}

// The reply promises that the file is safe. Even a commit that writes nothing makes what was read
// durable. It fails with STATUS_CONFLICT if the entry has been changed meanwhile.
static enum status reply_unchanged(struct store_session *session, struct request *request,
                                   struct entry_edit *edit, struct error *error)
{
    const struct job *job = request->body;
    struct outcome *reply = request->reply;
    *reply = outcome_from_entry(&request->arena, &edit->before, OUTCOME_UNCHANGED);
    entry_add_origin(&request->arena, &edit->after, job->origin);
    return entry_edit_commit(session, request, edit, error);
}

static enum status queue_job(struct store_session *session, struct request *request,
                             const struct job *job, struct error *error)
{
    struct bytes packed = pack(&request->arena, &job_schema, job);
    struct transaction transaction = {.jobs = &packed, .job_count = 1};
    struct head head;
    TRY(request_commit(session, request, &transaction, &head, error));

    struct outcome *reply = request->reply;
    *reply = (struct outcome){
        .ticket = head.ticket,
        .job_mark = job_mark_of(packed),
        .name = job->name,
        .status = OUTCOME_QUEUED,
    };
    return STATUS_OK;
}

// A mesh keeps the units that it was given until it is given others, so that adding its folder
// again does not shrink it. The default is stored as none.
static void settle_units(struct source *source, const struct file_entry *entry)
{
    const struct revision *latest = entry_latest(entry);
    if (!source->units && latest)
        source->units = latest->source.units;
    else if (text_equal(source->units, source_unit_names[0]))
        source->units = NULL;
}

static enum status take_job(struct store_session *session, struct request *request, struct job *job,
                            struct error *error)
{
    struct arena *arena = &request->arena;
    struct head head;
    struct entry_edit edit;
    struct cell parked = {.table = TABLE_PARKED, .key = job->name};
    TRY(request_read_head(session, request, &head, error));
    TRY(entry_edit_begin(session, arena, job->name, &edit, error));
    TRY(store_get(session->store, arena, &parked, error));
    settle_units(&job->source, &edit.before);

    // A job in the queue might yet change the file, and this check-in then has to come after it.
    // A parked job has to be cleared. Only without either can the queue be skipped.
    bool can_skip_queue = head.jobs == 0 && parked.value.size == 0;
    if (can_skip_queue && would_change_nothing(arena, job, &edit.before)) {
        enum status status = reply_unchanged(session, request, &edit, error);
        if (status != STATUS_CONFLICT)
            return status;
    }
    TRY(quota_check_queue(session, request, &head, error));
    return queue_job(session, request, job, error);
}

enum status handle_check_in(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct caller *caller = &request->caller;
    struct job *job = request->body;
    job->reanalyse = false; // Only the broker itself queues such jobs.
    job->folders = caller->folders;
    if (caller->identity != IDENTITY_UNCHECKED)
        job->user = caller->name;
    TRY(file_name_check(job->name, error));
    TRY(caller_check_name(caller, job->name, error));
    TRY(source_check(&job->source, &session->library->settings->limits, error));

    struct blob_user user = {.session = session, .request = request};
    TRY(source_visit(&job->source, blob_rights_keep, &user, error));
    TRY(take_job(session, request, job, error));
    return source_visit(&job->source, quota_release, &user, error);
}
