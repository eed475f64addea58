#include "broker/library/reindex.h"

#include "broker/library/audit.h"
#include "broker/library/entries.h"
#include "broker/library/handlers.h"
#include "common/codec/pack.h"

// A reindex queues this many files at a time, and only while fewer jobs than that are queued, so
// that check-ins never wait long behind it.
enum { FILES_PER_PAGE = 32 };

// The progress of a reindex, as it is stored.
struct reindex {
    uint32_t version; // of the analysis that the last one was started for
    bool running;
    bool all;         // It also takes the files whose analysis is current.
    const char *next; // the name at which its next page begins; NULL for the first
};

SCHEMA(reindex, SCHEMA_MAP, FIELD(reindex, version), FIELD(reindex, running), FIELD(reindex, all),
       FIELD(reindex, next));

static const struct cell progress_cell = {.table = TABLE_STATE, .key = "reindex"};

enum status reindex_is_running(struct store_session *session, struct arena *arena, bool *running,
                               struct error *error)
{
    struct cell cell = progress_cell;
    struct reindex progress;
    TRY(store_session_read(session, arena, &cell, &reindex_schema, &progress, error));
    *running = progress.running;
    return STATUS_OK;
}

static bool needs_analysis(const struct reindex *progress, const struct file_entry *entry)
{
    const struct revision *latest = entry_latest(entry);
    return latest && (progress->all || latest->extracted.version < ANALYSIS_VERSION);
}

// Makes the jobs for the next page of the catalog, and moves the progress past it.
static enum status make_jobs(struct store_session *session, struct arena *arena,
                             struct reindex *progress, struct bytes jobs[FILES_PER_PAGE],
                             size_t *job_count, struct error *error)
{
    const char *first = progress->next ? progress->next : "";
    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, TABLE_FILES, first, FILES_PER_PAGE + 1, &rows, &count,
                   error));
    progress->running = count > FILES_PER_PAGE;
    progress->next = progress->running ? rows[FILES_PER_PAGE].key : NULL;

    *job_count = 0;
    for (size_t i = 0; i < count && i < FILES_PER_PAGE; i++) {
        struct file_entry entry;
        TRY(unpack(arena, rows[i].value, &file_entry_schema, &entry, error));
        if (needs_analysis(progress, &entry))
            jobs[(*job_count)++] = entry_reanalysis_job(arena, &entry);
    }
    return STATUS_OK;
}

static enum status queue_next_page(struct store_session *session, struct request *request,
                                   struct error *error)
{
    struct arena *arena = &request->arena;
    struct cell stored = progress_cell;
    struct reindex progress;
    TRY(store_session_read(session, arena, &stored, &reindex_schema, &progress, error));

    // A broker of an older release would take some of the jobs, and leave their files as they were.
    if (progress.version < ANALYSIS_VERSION && request->cluster.is_upgraded)
        progress = (struct reindex){.version = ANALYSIS_VERSION, .running = true};
    if (!progress.running || progress.version < ANALYSIS_VERSION)
        return STATUS_OK;

    struct bytes jobs[FILES_PER_PAGE];
    size_t job_count;
    TRY(make_jobs(session, arena, &progress, jobs, &job_count, error));

    // The guard fails if another broker has queued this page meanwhile.
    struct cell written = progress_cell;
    written.value = pack(arena, &reindex_schema, &progress);
    struct transaction transaction = {
        .guards = &stored,
        .guard_count = 1,
        .writes = &written,
        .write_count = 1,
        .jobs = jobs,
        .job_count = job_count,
    };
    return request_commit_unless_changed(session, request, &transaction, error);
}

enum status reindex_continue(struct store_session *session, struct request *request,
                             uint64_t queued_jobs, struct error *error)
{
    if (queued_jobs >= FILES_PER_PAGE)
        return STATUS_OK;
    return queue_next_page(session, request, error);
}

struct requeue_context {
    struct store_session *session;
    struct request *request;
};

// Queues a parked check-in again. A parked analysis is left, since the reindex will get to its
// file.
static enum status requeue_parked_job(void *context, struct arena *arena, const struct row *row,
                                      struct error *error)
{
    const struct requeue_context *requeue = context;
    struct parked_job parked;
    TRY(unpack(arena, row->value, &parked_job_schema, &parked, error));
    if (parked.job.reanalyse)
        return STATUS_OK;

    // The guard keeps this from undoing a newer check-in that has gone in meanwhile.
    struct cell still_parked = {.table = TABLE_PARKED, .key = row->key, .value = row->value};
    struct bytes job = pack(arena, &job_schema, &parked.job);
    struct transaction transaction = {
        .guards = &still_parked, .guard_count = 1, .jobs = &job, .job_count = 1};
    return request_commit_unless_changed(requeue->session, requeue->request, &transaction, error);
}

enum status handle_reindex(struct store_session *session, struct request *request,
                           struct error *error)
{
    // Parked jobs are tried again only if the queue is empty. A queued job may be a newer revision
    // of a parked one, which would then be undone by the older.
    struct head head;
    TRY(request_read_head(session, request, &head, error));
    if (head.jobs == 0) {
        struct requeue_context requeue = {.session = session, .request = request};
        TRY(store_session_visit(session, TABLE_PARKED, requeue_parked_job, &requeue, error));
    }

    struct reindex progress = {.version = ANALYSIS_VERSION, .running = true, .all = true};
    struct cell written = progress_cell;
    written.value = pack(&request->arena, &reindex_schema, &progress);
    const struct cell writes[] = {written, audit_cell(request, (struct audit_event){0})};
    struct transaction transaction = {.writes = writes, .write_count = COUNT_OF(writes)};
    TRY(request_commit(session, request, &transaction, NULL, error));
    return queue_next_page(session, request, error);
}
