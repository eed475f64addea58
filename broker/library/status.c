// Fills in the store's part of `akin status`. The event loop has put in what it knows already: the
// workers, the shards, the counters, and how many jobs this broker runs. It has left the tickets of
// those in the request's state.
#include "broker/library/handlers.h"

#include "broker/library/folder_counts.h"
#include "broker/library/key_counts.h"
#include "broker/library/reindex.h"
#include "broker/library/risks.h"
#include "common/access/problems.h"
#include "common/blobs/disk.h"
#include "common/codec/pack.h"

// All parked jobs are counted, but only this many are listed, so that the reply stays small.
enum { MOST_FAILURES_LISTED = 100 };

static void count_jobs(const struct head *head, struct job_status *jobs)
{
    // Some may have finished since the loop counted them.
    if (jobs->running > head->jobs)
        jobs->running = head->jobs;
    jobs->waiting = head->jobs - jobs->running;
    jobs->submitted = head->ticket;
}

static enum status add_parked_job(void *context, struct arena *arena, const struct row *row,
                                  struct error *error)
{
    (void)arena;
    struct request *request = context;
    struct library_status *status = request->reply;
    status->jobs.failed++;
    if (status->failure_count >= MOST_FAILURES_LISTED)
        return STATUS_OK;

    struct parked_job *parked =
        ARENA_PUSH(&request->arena, status->failures, status->failure_count);
    TRY(unpack(&request->arena, row->value, &parked_job_schema, parked, error));
    parked->job.folders = (struct folders){0}; // They are those of the user who queued it.
    return STATUS_OK;
}

static void add_access_problems(const struct settings *settings, struct arena *arena,
                                struct library_status *status)
{
    struct access_problems all = access_problems_of(arena, settings);
    EACH_IN (warning, status->warnings, status->warning_count)
        *ARENA_PUSH(arena, all.items, all.count) = *warning;
    status->warnings = all.items;
    status->warning_count = all.count;
}

static enum status count_library(struct store_session *session, struct request *request,
                                 const struct head *head, struct error *error)
{
    struct library_status *status = request->reply;
    status->parts = head->parts;
    count_jobs(head, &status->jobs);

    const struct library *library = session->library;
    struct disk_space space;
    if (disk_measure(library->blobs.folder, library->settings->min_free_space, &space)) {
        status->disk = ARENA_NEW(&request->arena, struct disk_status);
        *status->disk = (struct disk_status){
            .total = space.total, .free = space.free, .reserve = space.reserve};
    }
    return key_names_read(session, &request->arena, &status->keys, &status->key_count, error);
}

// A queue_visitor over a struct request.
static bool count_job(void *context, uint64_t ticket, const struct job *job)
{
    (void)job;
    const struct request *request = context;
    const struct ticket_list *claims = request->state;
    struct library_status *status = request->reply;
    bool is_running = false;
    EACH_IN (claimed, claims->tickets, claims->ticket_count)
        if (*claimed == ticket)
            is_running = true;

    if (is_running)
        status->jobs.running++;
    else
        status->jobs.waiting++;
    return true;
}

// What can only be had for the whole library is left at zero.
static enum status count_folders(struct store_session *session, struct request *request,
                                 struct error *error)
{
    struct library_status *status = request->reply;
    status->counters = (struct counters){0};
    status->jobs.running = 0;
    EACH_IN (worker, status->workers, status->worker_count) {
        worker->parts = 0;
        worker->faces = 0;
        worker->bytes = 0;
    }

    struct folders folders = request->caller.folders;
    struct folder_counts counts;
    TRY(folder_counts_read(session, &request->arena, folders, &counts, error));
    status->parts = counts.parts;
    EACH_IN (key, counts.keys.keys, counts.keys.key_count)
        *ARENA_PUSH(&request->arena, status->keys, status->key_count) = key->name;
    return store_session_visit_queue(session, folders, 0, count_job, request, error);
}

enum status handle_status(struct store_session *session, struct request *request,
                          struct error *error)
{
    struct library_status *status = request->reply;
    status->version = AKIN_VERSION;
    status->library = session->library->id;
    status->read_only = session->library->store_options.read_only;

    struct head head;
    TRY(request_read_head(session, request, &head, error));
    status->sequence = head.position.sequence;
    if (folders_are_all(request->caller.folders))
        TRY(count_library(session, request, &head, error));
    else
        TRY(count_folders(session, request, error));
    TRY(risks_list(session->store, &request->arena, &status->warnings, &status->warning_count,
                   error));

    add_access_problems(session->library->settings, &request->arena, status);

    TRY(reindex_is_running(session, &request->arena, &status->jobs.reindexing, error));
    return store_session_visit_in(session, TABLE_PARKED, request->caller.folders, add_parked_job,
                                  request, error);
}
