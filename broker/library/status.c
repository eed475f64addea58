// Fills in the store's part of `akin status`. The event loop has put in what it knows already: the
// workers, the shards, the counters, and how many jobs this broker runs.
#include "broker/library/handlers.h"

#include "broker/library/key_counts.h"
#include "broker/library/reindex.h"
#include "broker/library/risks.h"
#include "common/access/role_list.h"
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
    return unpack(&request->arena, row->value, &parked_job_schema, parked, error);
}

static void add_access_problems(const struct settings *settings, struct arena *arena,
                                struct library_status *status)
{
    struct role_list_problems all = role_list_problems(arena, settings->allow, settings->tokens);
    EACH_IN (warning, status->warnings, status->warning_count)
        *ARENA_PUSH(arena, all.items, all.count) = *warning;
    status->warnings = all.items;
    status->warning_count = all.count;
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
    status->parts = head.parts;
    count_jobs(&head, &status->jobs);
    TRY(risks_list(session->store, &request->arena, &status->warnings, &status->warning_count,
                   error));

    add_access_problems(session->library->settings, &request->arena, status);

    TRY(key_names_read(session, &request->arena, &status->keys, &status->key_count, error));
    TRY(reindex_is_running(session, &request->arena, &status->jobs.reindexing, error));
    return store_session_visit(session, TABLE_PARKED, add_parked_job, request, error);
}
