// A check-in from its acknowledgement to its commit.
#include "broker/library/handlers.h"

#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TRIES = 3 };

struct claimed {
    struct job job;
    uint32_t tries;
};

static int by_key(const void *a, const void *b)
{
    return strcmp(((const struct pair *)a)->key, ((const struct pair *)b)->key);
}

// Gives whether anything changed.
static bool merge_metadata(struct arena *arena, const struct job *job, struct file_entry *entry)
{
    struct pair *merged =
        ARENA_ARRAY(arena, struct pair, entry->metadata_count + job->metadata_count);
    size_t count = 0;
    bool changed = false;
    for (size_t i = 0; i < entry->metadata_count; i++)
        if (!pairs_find(job->metadata, job->metadata_count, entry->metadata[i].key))
            merged[count++] = entry->metadata[i];
    for (size_t i = 0; i < job->metadata_count; i++) {
        struct pair pair = job->metadata[i];
        if (pairs_find(job->metadata + i + 1, job->metadata_count - i - 1, pair.key))
            continue;
        changed |= !text_equal(pairs_find(entry->metadata, entry->metadata_count, pair.key),
                               pair.value[0] ? pair.value : NULL);
        if (pair.value[0])
            merged[count++] = pair;
    }
    qsort(merged, count, sizeof *merged, by_key);
    entry->metadata = merged;
    entry->metadata_count = count;
    return changed;
}

static bool has_source(const struct file_entry *entry, const struct job *job)
{
    return entry->revision_count &&
           digest_equal(source_key(&entry->revisions[0].source), source_key(&job->source));
}

static struct outcome outcome_of(struct arena *arena, const struct file_entry *entry,
                                 enum outcome_status ending)
{
    struct outcome outcome = {.name = entry->name, .status = ending, .time = clock_wall()};
    if (!entry->revision_count || ending == OUTCOME_SUPERSEDED)
        return outcome;
    const struct revision *latest = &entry->revisions[0];
    outcome.revision = latest->number;
    for (size_t i = 0; i < latest->extracted.warning_count; i++)
        *ARENA_PUSH(arena, outcome.warnings, outcome.warning_count) =
            arena_format(arena, "%s: %s", entry->name, latest->extracted.warnings[i]);
    for (size_t i = 0; i < latest->extracted.part_count; i++) {
        const struct part_entry *part = &latest->extracted.parts[i];
        if (!revision_holds(latest, part))
            continue;
        const char *name = part_name(arena, entry->name, part);
        *ARENA_PUSH(arena, outcome.parts, outcome.part_count) = name;
        for (size_t w = 0; w < part->warning_count; w++)
            *ARENA_PUSH(arena, outcome.warnings, outcome.warning_count) =
                arena_format(arena, "%s: %s", name, part->warnings[w]);
    }
    return outcome;
}

enum status handle_check_in(struct store_session *session, struct request *request,
                            struct error *error)
{
    struct arena *arena = &request->arena;
    struct job *job = request->body;
    job->reanalyse = false;
    TRY(name_check(job->name, error));
    TRY(source_check(&job->source, &session->library->settings->limits, error));
    TRY(source_visit(&job->source, blob_touch, (void *)&session->library->blobs, error));

    // With jobs in the queue, one of them might yet change the file, and this has to come after it.
    struct head head;
    struct edit edit;
    struct cell parked = {TABLE_PARKED, job->name, {0}};
    TRY(store_session_head(session, request, &head, error));
    TRY(edit_begin(session, arena, job->name, &edit, error));
    TRY(session->store->backend->get(session->store, arena, &parked, error));
    if (head.jobs == 0 && !parked.value.size && has_source(&edit.before, job) &&
        !edit.before.revisions[0].removed_count && !merge_metadata(arena, job, &edit.after)) {
        *(struct outcome *)request->reply = outcome_of(arena, &edit.before, OUTCOME_UNCHANGED);
        return store_session_commit(session, request, &(struct transaction){0}, &head, error);
    }
    struct bytes packed = pack(arena, &job_schema, job);
    TRY(store_session_commit(session, request,
                             &(struct transaction){.jobs = &packed, .job_count = 1}, &head, error));
    *(struct outcome *)request->reply = (struct outcome){.ticket = head.ticket, .name = job->name};
    return STATUS_OK;
}

static struct cell outcome_cell(struct request *request, struct outcome outcome)
{
    outcome.ticket = request->ticket;
    return (struct cell){TABLE_OUTCOMES, ticket_key(&request->arena, request->ticket),
                         pack(&request->arena, &outcome_schema, &outcome)};
}

// Ends the job without a change to the catalog.
static enum status end_job(struct store_session *session, struct request *request,
                           const struct cell *writes, size_t count, struct error *error)
{
    struct head head;
    struct transaction transaction = {
        .writes = writes, .write_count = count, .finished = request->ticket};
    return store_session_commit(session, request, &transaction, &head, error);
}

static enum status park(struct store_session *session, struct request *request,
                        const struct failure *cause, struct error *error)
{
    const struct claimed *claimed = request->state;
    failure_to_error(cause, error);
    error_blame(error, claimed->job.name);
    log_event(session->library->log, LOG_WARNING, "job_parked", request->ticket, "%s",
              error->message);
    struct parked_job parked = {claimed->job, failure_of(&request->arena, error),
                                claimed->tries < MOST_TRIES ? claimed->tries : MOST_TRIES,
                                clock_wall()};
    struct cell writes[] = {
        {TABLE_PARKED, claimed->job.name, pack(&request->arena, &parked_job_schema, &parked)},
        outcome_cell(request, (struct outcome){.name = claimed->job.name,
                                               .status = OUTCOME_REFUSED,
                                               .failure = &parked.failure,
                                               .time = parked.time})};
    return end_job(session, request, writes, COUNT_OF(writes), error);
}

// "a.step#pin" could be a file, or a part of a.step. The first to be checked in keeps the name.
static enum status check_names(struct store_session *session, struct arena *arena,
                               const struct file_entry *entry, struct error *error)
{
    struct logged_part *parts;
    for (size_t i = 0, count = entry_parts(arena, entry, &parts); i < count; i++) {
        struct lookup other;
        enum status status = strchr(parts[i].name, '#')
                                 ? resolve_name(session, arena, parts[i].name, &other, error)
                                 : STATUS_NOT_FOUND;
        if (status == STATUS_OK && strcmp(other.file, entry->name) != 0)
            return FAIL(error, STATUS_USAGE, "the name %s is taken by the file %s; rename one",
                        parts[i].name, other.file);
        if (status != STATUS_NOT_FOUND)
            TRY(status);
    }
    return STATUS_OK;
}

static enum outcome_status revise(struct arena *arena, const struct job *job,
                                  const struct extract_result *extracted, size_t kept,
                                  struct file_entry *entry)
{
    bool same = has_source(entry, job), changed = merge_metadata(arena, job, entry);
    size_t count = entry->revision_count + !same;
    struct revision *revisions = ARENA_ARRAY(arena, struct revision, count);
    for (size_t i = 0; i < entry->revision_count; i++)
        revisions[i + !same] = entry->revisions[i];
    if (!same)
        revisions[0] = (struct revision){
            .number = ++entry->last_number, .time = clock_wall(), .source = job->source};
    changed |= job->reanalyse || revisions[0].removed_count;
    revisions[0].extracted = *extracted;
    revisions[0].removed_count = job->reanalyse ? revisions[0].removed_count : 0;
    entry->revisions = revisions;
    entry->revision_count = count < kept ? count : kept;
    return !same     ? (count == 1 ? OUTCOME_ADDED : OUTCOME_REVISED)
           : changed ? OUTCOME_UPDATED
                     : OUTCOME_UNCHANGED;
}

static bool is_outrun(const struct request *request, const struct file_entry *entry)
{
    const struct job *job = &((const struct claimed *)request->state)->job;
    return job->reanalyse ? !has_source(entry, job) : request->ticket <= entry->ticket;
}

static enum status end_outrun(struct store_session *session, struct request *request,
                              const struct file_entry *entry, struct error *error)
{
    // A job that ran twice keeps the outcome of its first run.
    struct cell outcome =
        outcome_cell(request, outcome_of(&request->arena, entry, OUTCOME_SUPERSEDED));
    struct cell earlier = outcome;
    TRY(session->store->backend->get(session->store, &request->arena, &earlier, error));
    return end_job(session, request, &outcome, earlier.value.size == 0, error);
}

static enum status commit_extract_result(struct store_session *session, struct request *request,
                                         const struct extract_result *extracted,
                                         struct error *error)
{
    struct arena *arena = &request->arena;
    const struct job *job = &((const struct claimed *)request->state)->job;
    enum status status;
    do {
        struct edit edit;
        struct cell parked = {TABLE_PARKED, job->name, {0}};
        TRY(edit_begin(session, arena, job->name, &edit, error));
        if (is_outrun(request, &edit.before))
            return end_outrun(session, request, &edit.before, error);
        struct parked_job before;
        TRY(store_session_read(session, arena, &parked, &parked_job_schema, &before, error));
        enum outcome_status ending =
            revise(arena, job, extracted, session->library->settings->revisions, &edit.after);
        if ((status = check_names(session, arena, &edit.after, error)) == STATUS_USAGE) {
            struct failure failure = failure_of(arena, error);
            failure.code = STATUS_CONFLICT;
            return park(session, request, &failure, error);
        }
        TRY(status);
        edit.after.ticket = job->reanalyse ? edit.after.ticket : request->ticket;
        edit.announce = job->reanalyse || before.job.reanalyse;
        edit.finished = request->ticket;
        struct outcome outcome = outcome_of(arena, &edit.after, ending);
        if (ending == OUTCOME_ADDED || ending == OUTCOME_REVISED)
            TRY(copies_find(session, arena, &edit.after, &outcome, error));
        edit.also[edit.also_count++] = outcome_cell(request, outcome);
        // A new analysis of the old revision says nothing of a newer one that was refused.
        if (parked.value.size && (!job->reanalyse || before.job.reanalyse))
            edit.also[edit.also_count++] = (struct cell){TABLE_PARKED, job->name, {0}};
        status = edit_commit(session, request, &edit, error);
        if (status == STATUS_OK)
            log_event(session->library->log, LOG_INFO, "checked_in", request->ticket, "%s: %s",
                      job->name, outcome_status_names[ending]);
    } while (status == STATUS_CONFLICT);
    return status;
}

static enum status finish(struct store_session *session, struct request *request,
                          struct error *error)
{
    const struct claimed *claimed = request->state;
    const struct failure *failure = request->extracted ? request->extracted->failure : NULL;
    if (request->extracted && !failure) {
        remember_extract_result(session, &request->order, &request->extracted->result);
        return commit_extract_result(session, request, &request->extracted->result, error);
    }
    // What is wrong with the file itself would be wrong again.
    bool passing = !failure || failure->code == STATUS_CRASHED || status_may_pass(failure->code);
    if (failure && (!passing || claimed->tries >= MOST_TRIES))
        return park(session, request, failure, error);
    // Trouble of the cluster's own, such as a full disk, needs time to pass. A claim that lapses
    // brings the job back after one lease.
    if (failure && status_may_pass(failure->code) && session->store->backend->renew)
        return STATUS_OK;
    request->queued_jobs = true;
    return session->store->backend->release(session->store, request->ticket, error);
}

enum status run_job(struct store_session *session, struct request *request, struct error *error)
{
    struct arena *arena = &request->arena;
    struct job_row row;
    TRY(session->store->backend->claim(session->store, arena, &row, error));
    request->ticket = row.ticket;
    if (!row.ticket)
        return STATUS_OK;
    request->queued_jobs = true;
    struct claimed *claimed = request->state = ARENA_NEW(arena, struct claimed);
    claimed->tries = row.tries;
    TRY(unpack(arena, row.job, &job_schema, &claimed->job, error));
    request->order = (struct extract_job){.source = claimed->job.source,
                                          .limits = session->library->settings->limits};

    struct edit edit;
    struct extract_result extracted;
    TRY(edit_begin(session, arena, claimed->job.name, &edit, error));
    if (is_outrun(request, &edit.before))
        return end_outrun(session, request, &edit.before, error);
    if (!claimed->job.reanalyse &&
        recall_extract_result(session, arena, &request->order, &extracted))
        return commit_extract_result(session, request, &extracted, error);
    if (row.tries > MOST_TRIES)
        return park(
            session, request,
            &(struct failure){STATUS_CRASHED,
                              "its check-in was cut off three times; `akin reindex` tries it again",
                              NULL},
            error);
    request->need = NEED_EXTRACTION;
    request->resume = finish;
    return STATUS_OK;
}
