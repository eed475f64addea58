// Runs a check-in job, from its claim to the transaction that takes it out of the queue. A worker
// extracts the file, unless the result is remembered, and the job ends in one of three ways:
//
//     committed    The file's entry gets the result.
//     superseded   A later check-in or a removal has come first, so nothing changes.
//     parked       The file can't be taken. The job is kept aside, with the cause.
//
// After trouble that may pass, the job stays in the queue for another try.
//
// Jobs finish in any order, and one can run twice if its claim lapses. So each entry holds the
// ticket of the last job that changed it, and no job up to that ticket may change it again.
//
// A job may leave the queue while it runs: another broker has ended it, or a failover has lost it
// before it was acknowledged and given its ticket to the next. The store then refuses the commit.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "broker/library/copies.h"
#include "broker/library/entries.h"
#include "broker/library/entry_edit.h"
#include "broker/library/extract_memo.h"
#include "broker/library/former_names.h"
#include "broker/library/kept.h"
#include "broker/library/metadata.h"
#include "broker/library/names.h"
#include "broker/library/outcomes.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

// How often a job is tried before it is parked. More tries outlast longer trouble, but let a file
// that brings down its extractor, worker or broker do so more often.
enum { MOST_TRIES = 3 };

static const struct failure cut_off_too_often = {
    .code = STATUS_CRASHED,
    .message = "its check-in was cut off three times; `akin reindex` tries it again",
};

// The request's state.
struct claimed_job {
    struct job_row row;           // as it was claimed; its tries count this one
    struct job job;               // the same, unpacked
    struct extract_result result; // once there is one
};

// Takes the job out of the queue, with some writes but no change to the catalog. The guard may be
// NULL.
static enum status end_job(struct store_session *session, struct request *request,
                           const struct cell *guard, const struct cell *writes, size_t write_count,
                           struct error *error)
{
    const struct claimed_job *claimed = request->state;
    struct transaction transaction = {
        .guards = guard,
        .guard_count = guard ? 1 : 0,
        .writes = writes,
        .write_count = write_count,
        .finished_job = &claimed->row,
    };
    return request_commit(session, request, &transaction, NULL, error);
}

static enum status park_job(struct store_session *session, struct request *request,
                            const struct failure *cause, struct error *error)
{
    struct arena *arena = &request->arena;
    const struct claimed_job *claimed = request->state;
    const char *name = claimed->job.name;

    struct error reason;
    failure_to_error(cause, &reason);
    error_blame(&reason, name);
    log_event(session->library->log, LOG_WARNING, "job_parked", request->ticket, "%s",
              reason.message);

    // A claim past the last try only parks the job, and does not count.
    struct parked_job parked = {
        .job = claimed->job,
        .failure = failure_of(arena, &reason),
        .tries = claimed->row.tries < MOST_TRIES ? claimed->row.tries : MOST_TRIES,
        .time = clock_wall(),
    };
    struct outcome outcome = {
        .name = name,
        .status = OUTCOME_REFUSED,
        .failure = &parked.failure,
        .time = parked.time,
    };
    struct cell *writes = NULL;
    size_t write_count = 0;
    *ARENA_PUSH(arena, writes, write_count) = (struct cell){
        .table = TABLE_PARKED, .key = name, .value = pack(arena, &parked_job_schema, &parked)};
    *ARENA_PUSH(arena, writes, write_count) = outcome_cell(arena, &claimed->row, outcome);

    // A new analysis is no user's doing, and so has no event.
    if (!claimed->job.reanalyse)
        *ARENA_PUSH(arena, writes, write_count) = audit_cell_of_job(arena, &claimed->job, &outcome);
    return end_job(session, request, NULL, writes, write_count, error);
}

static bool is_superseded(const struct request *request, const struct file_entry *entry)
{
    const struct claimed_job *claimed = request->state;
    // A new analysis is of use for as long as its source is that of the newest revision.
    if (claimed->job.reanalyse)
        return !entry_has_source(entry, &claimed->job.source);
    return request->ticket <= entry->ticket;
}

// The entry guards the commit, since a failover may yet undo the change that came first.
static enum status end_superseded_job(struct store_session *session, struct request *request,
                                      const struct entry_edit *edit, struct error *error)
{
    struct arena *arena = &request->arena;
    const struct claimed_job *claimed = request->state;
    struct outcome outcome = outcome_from_entry(arena, &edit->before, OUTCOME_SUPERSEDED);
    struct cell written = outcome_cell(arena, &claimed->row, outcome);
    return end_job(session, request, &edit->stored, &written, 1, error);
}

// Puts a new revision before the entry's others.
static void add_revision(struct arena *arena, const struct claimed_job *claimed,
                         struct file_entry *entry)
{
    struct revision *revisions = ARENA_ARRAY(arena, struct revision, entry->revision_count + 1);
    entry->last_number++;
    revisions[0] = (struct revision){
        .number = entry->last_number,
        .time = clock_wall(),
        .user = claimed->job.user,
        .source = claimed->job.source,
        .extracted = claimed->result,
    };
    for (size_t i = 0; i < entry->revision_count; i++)
        revisions[i + 1] = entry->revisions[i];
    entry->revisions = revisions;
    entry->revision_count++;
    entry->followed_move = NULL;
    entry->moved_to = NULL;
}

// Gives the newest revision the job's result. The products that were removed on their own stay so.
static void update_latest_revision(struct arena *arena, const struct claimed_job *claimed,
                                   struct file_entry *entry)
{
    struct revision *latest = entry_own_latest(arena, entry);
    latest->source = claimed->job.source; // Its files may have been renamed.
    latest->extracted = claimed->result;
}

// Makes the job's changes to the entry, and gives what they amount to.
static enum outcome_status apply_job(struct arena *arena, const struct claimed_job *claimed,
                                     struct file_entry *entry)
{
    const struct job *job = &claimed->job;
    bool comes_back = kept_bring_back(entry);
    bool metadata_changed = metadata_merge(arena, job, entry);
    entry_add_origin(arena, entry, job->origin);
    if (!entry_has_source(entry, &job->source)) {
        add_revision(arena, claimed, entry);
        return entry->revision_count == 1 ? OUTCOME_ADDED : OUTCOME_REVISED;
    }

    update_latest_revision(arena, claimed, entry);
    if (comes_back)
        return OUTCOME_ADDED;
    return metadata_changed || job->reanalyse ? OUTCOME_UPDATED : OUTCOME_UNCHANGED;
}

// Has the edit delete the file's parked job, if this job makes up for it.
static enum status clear_parked_job(struct store_session *session, struct arena *arena,
                                    const struct job *job, struct entry_edit *edit,
                                    struct error *error)
{
    struct cell cell = {.table = TABLE_PARKED, .key = job->name};
    struct parked_job parked;
    TRY(store_session_read(session, arena, &cell, &parked_job_schema, &parked, error));
    if (cell.value.size == 0)
        return STATUS_OK;

    // A new analysis of the old revision says nothing of a newer one that was refused.
    if (job->reanalyse && !parked.job.reanalyse)
        return STATUS_OK;

    // The parked analysis may have been meant to replace a record that the workers still lack.
    if (parked.job.reanalyse)
        edit->log_all_parts = true;
    entry_edit_add_write(arena, edit, (struct cell){.table = TABLE_PARKED, .key = job->name});
    return STATUS_OK;
}

// Commits the edit together with the job's end and its outcome.
static enum status commit_edit(struct store_session *session, struct request *request,
                               struct entry_edit *edit, enum outcome_status ending,
                               struct error *error)
{
    struct arena *arena = &request->arena;
    const struct claimed_job *claimed = request->state;
    struct outcome outcome = outcome_from_entry(arena, &edit->after, ending);
    if (ending == OUTCOME_ADDED || ending == OUTCOME_REVISED)
        TRY(copies_find(session, arena, claimed->job.folders, &edit->after, &outcome, error));
    entry_edit_add_write(arena, edit, outcome_cell(arena, &claimed->row, outcome));
    if (!claimed->job.reanalyse && ending != OUTCOME_UNCHANGED)
        entry_edit_add_write(arena, edit, audit_cell_of_job(arena, &claimed->job, &outcome));
    edit->finished_job = &claimed->row;

    TRY(entry_edit_commit(session, request, edit, error));
    log_event(session->library->log, LOG_INFO, "checked_in", request->ticket, "%s: %s",
              edit->after.name, outcome_status_names[ending]);
    return STATUS_OK;
}

// Ends a job that has its result. It fails with STATUS_CONFLICT if the entry changes meanwhile.
static enum status try_commit_result(struct store_session *session, struct request *request,
                                     struct error *error)
{
    struct arena *arena = &request->arena;
    const struct claimed_job *claimed = request->state;
    const struct job *job = &claimed->job;

    struct entry_edit edit;
    TRY(entry_edit_begin(session, arena, job->name, &edit, error));
    if (is_superseded(request, &edit.before))
        return end_superseded_job(session, request, &edit, error);
    TRY(clear_parked_job(session, arena, job, &edit, error));

    enum outcome_status ending = apply_job(arena, claimed, &edit.after);
    struct revision *earlier;
    if (file_entry_history(&edit.before, &earlier) > 0)
        former_names_update(session, arena, earlier, &edit.after);
    uint32_t revisions_kept = session->library->settings->revisions;
    if (edit.after.revision_count > revisions_kept)
        edit.after.revision_count = revisions_kept;

    // A new analysis may make a damaged record again, which then has the same hash as before. It
    // leaves the entry's ticket alone, so that it supersedes no check-in that is still queued.
    if (job->reanalyse)
        edit.log_all_parts = true;
    else
        edit.after.ticket = request->ticket;

    enum status status = names_check_free(session, arena, &edit.after, error);
    if (status == STATUS_USAGE) {
        struct failure name_taken = failure_of(arena, error);
        name_taken.code = STATUS_CONFLICT;
        return park_job(session, request, &name_taken, error);
    }
    TRY(status);
    return commit_edit(session, request, &edit, ending, error);
}

static enum status commit_result(struct store_session *session, struct request *request,
                                 const struct extract_result *result, struct error *error)
{
    struct claimed_job *claimed = request->state;
    claimed->result = *result;
    return request_retry_on_conflict(session, request, try_commit_result, error);
}

// Leaves the job in the queue, to be claimed again at once.
static enum status retry_now(struct store_session *session, struct request *request,
                             struct error *error)
{
    request->jobs_may_wait = true;
    return store_release_claim(session->store, request->ticket, error);
}

static enum status park_or_retry(struct store_session *session, struct request *request,
                                 const struct failure *failure, struct error *error)
{
    // A crash may have been chance, but what is wrong with the file itself would be wrong again.
    const struct claimed_job *claimed = request->state;
    bool worth_retrying = failure->code == STATUS_CRASHED || status_may_pass(failure->code);
    if (!worth_retrying || claimed->row.tries >= MOST_TRIES)
        return park_job(session, request, failure, error);

    // Trouble of the cluster's own, such as a full disk, needs time to pass. The claim is left to
    // lapse, which brings the job back after one lease.
    if (status_may_pass(failure->code) && store_claims_lapse(session->store))
        return STATUS_OK;
    return retry_now(session, request, error);
}

// A job that has left the queue meanwhile is no failure of the broker's.
static enum status pass_over_lost_job(const struct store_session *session,
                                      const struct request *request, enum status status,
                                      const struct error *error)
{
    if (status != STATUS_NOT_FOUND)
        return status;
    log_event(session->library->log, LOG_INFO, "job_dropped", request->ticket, "%s",
              error->message);
    return STATUS_OK;
}

// Carries on once the extract job has come back, or its worker has been lost.
static enum status finish_check_in(struct store_session *session, struct request *request,
                                   struct error *error)
{
    const struct extract_reply *extracted = request->extract_reply;
    if (!extracted)
        return retry_now(session, request, error);

    enum status status;
    if (extracted->failure) {
        status = park_or_retry(session, request, extracted->failure, error);
    } else {
        extract_memo_put(session->library, &request->extract_job, &extracted->result);
        status = commit_result(session, request, &extracted->result, error);
    }
    return pass_over_lost_job(session, request, status, error);
}

// Ends a job that needs no worker, or else asks for its extraction.
static enum status start_check_in(struct store_session *session, struct request *request,
                                  struct error *error)
{
    struct arena *arena = &request->arena;
    const struct claimed_job *claimed = request->state;
    const struct job *job = &claimed->job;

    struct entry_edit edit;
    TRY(entry_edit_begin(session, arena, job->name, &edit, error));
    if (is_superseded(request, &edit.before))
        return end_superseded_job(session, request, &edit, error);

    request->extract_job = (struct extract_job){
        .source = job->source,
        .limits = session->library->settings->limits,
    };
    struct extract_result remembered;
    if (!job->reanalyse &&
        extract_memo_get(session->library, arena, &request->extract_job, &remembered))
        return commit_result(session, request, &remembered, error);

    // A last try that failed has parked the job. This one was cut off, as by a lost worker.
    if (claimed->row.tries > MOST_TRIES)
        return park_job(session, request, &cut_off_too_often, error);

    request_wait_for(request, NEED_EXTRACTION, finish_check_in);
    return STATUS_OK;
}

enum status run_check_in_job(struct store_session *session, struct request *request,
                             struct error *error)
{
    struct arena *arena = &request->arena;
    struct job_row row;
    TRY(store_claim_job(session->store, arena, &row, error));
    if (row.ticket == 0)
        return STATUS_OK;
    request->ticket = row.ticket;
    request->jobs_may_wait = true; // There may be more behind this one.

    struct claimed_job *claimed = ARENA_NEW(arena, struct claimed_job);
    claimed->row = row;
    TRY(unpack(arena, row.job, &job_schema, &claimed->job, error));
    request->state = claimed;
    enum status status = request_retry_on_conflict(session, request, start_check_in, error);
    return pass_over_lost_job(session, request, status, error);
}
