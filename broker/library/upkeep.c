// What keeps a library in order in the background: claims, reindexing and collecting.
#include "broker/library/handlers.h"

#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <inttypes.h>
#include <stdlib.h>

// A reindex queues this many files at a time, so that check-ins never wait long behind it.
enum { REINDEX_PAGE = 32 };

// It is written with the jobs that it has queued, so a reindex resumes where it was.
struct reindex {
    uint32_t version; // of the analysis that the last one was started for
    bool running;
    bool all; // also the files whose analysis is current
    const char *next;
};

SCHEMA(reindex, SCHEMA_MAP, FIELD(reindex, version), FIELD(reindex, running), FIELD(reindex, all),
       FIELD(reindex, next));

static const struct cell reindex_cell = {TABLE_STATE, "reindex", {0}};

enum status is_reindexing(struct store_session *session, struct arena *arena, bool *reindexing,
                          struct error *error)
{
    struct cell cell = reindex_cell;
    struct reindex state;
    TRY(store_session_read(session, arena, &cell, &reindex_schema, &state, error));
    *reindexing = state.running;
    return STATUS_OK;
}

static enum status feed_reindex(struct store_session *session, struct request *request,
                                struct error *error)
{
    struct arena *arena = &request->arena;
    struct cell stored = reindex_cell, written = reindex_cell;
    struct reindex state;
    TRY(store_session_read(session, arena, &stored, &reindex_schema, &state, error));
    if (state.version < ANALYSIS_VERSION)
        state = (struct reindex){.version = ANALYSIS_VERSION, .running = true};
    if (!state.running)
        return STATUS_OK;

    struct row *rows;
    size_t count;
    TRY(session->store->backend->scan(session->store, arena, TABLE_FILES,
                                      state.next ? state.next : "", REINDEX_PAGE + 1, &rows, &count,
                                      error));
    state.running = count > REINDEX_PAGE;
    state.next = state.running ? rows[--count].key : NULL;
    struct bytes jobs[REINDEX_PAGE];
    struct transaction transaction = {
        .guard = &stored, .writes = &written, .write_count = 1, .jobs = jobs};
    for (size_t i = 0; i < count; i++) {
        struct file_entry entry;
        TRY(unpack(arena, rows[i].value, &file_entry_schema, &entry, error));
        if (entry.revision_count &&
            (state.all || entry.revisions[0].extracted.version < ANALYSIS_VERSION))
            jobs[transaction.job_count++] = pack(arena, &job_schema,
                                                 &(struct job){.name = entry.name,
                                                               .source = entry.revisions[0].source,
                                                               .reanalyse = true});
    }
    written.value = pack(arena, &reindex_schema, &state);
    struct head head;
    enum status status = store_session_commit(session, request, &transaction, &head, error);
    // Another broker has fed this page.
    return status == STATUS_CONFLICT ? STATUS_OK : status;
}

enum status run_upkeep(struct store_session *session, struct request *request, struct error *error)
{
    const struct ticket_list *claims = request->body;
    for (size_t i = 0; i < claims->ticket_count && session->store->backend->renew; i++)
        TRY(session->store->backend->renew(session->store, claims->tickets[i], error));
    struct head head;
    TRY(store_session_head(session, request, &head, error));
    request->queued_jobs = head.jobs > claims->ticket_count;
    return head.jobs < REINDEX_PAGE ? feed_reindex(session, request, error) : STATUS_OK;
}

struct sweep {
    struct store_session *session;
    struct request *request;
    struct buffer wanted; // of digests
};

static enum status retry_parked(void *context, struct arena *arena, const struct row *row,
                                struct error *error)
{
    struct sweep *sweep = context;
    struct parked_job parked;
    TRY(unpack(arena, row->value, &parked_job_schema, &parked, error));
    struct bytes job = pack(arena, &job_schema, &parked.job);
    struct head head;
    // Guarded, so that it can't undo a newer check-in that has gone in meanwhile.
    struct transaction transaction = {
        .guard = &(struct cell){TABLE_PARKED, row->key, row->value}, .jobs = &job, .job_count = 1};
    enum status status = parked.job.reanalyse ? STATUS_OK
                                              : store_session_commit(sweep->session, sweep->request,
                                                                     &transaction, &head, error);
    return status == STATUS_CONFLICT ? STATUS_OK : status;
}

enum status handle_reindex(struct store_session *session, struct request *request,
                           struct error *error)
{
    struct head head;
    TRY(store_session_head(session, request, &head, error));
    // A queued job may be a newer revision of a parked one, which must not be overtaken.
    if (head.jobs == 0)
        TRY(store_session_visit(session, TABLE_PARKED, retry_parked,
                                &(struct sweep){.session = session, .request = request}, error));
    struct cell cell = reindex_cell;
    cell.value = pack(&request->arena, &reindex_schema,
                      &(struct reindex){ANALYSIS_VERSION, true, true, NULL});
    TRY(store_session_commit(
        session, request, &(struct transaction){.writes = &cell, .write_count = 1}, &head, error));
    return feed_reindex(session, request, error);
}

static enum status want(void *context, struct digest blob, struct error *error)
{
    (void)error;
    buffer_append(&((struct sweep *)context)->wanted, &blob, sizeof blob);
    return STATUS_OK;
}

static enum status want_queued(struct sweep *sweep, struct error *error)
{
    struct store *store = sweep->session->store;
    struct arena *arena = &sweep->request->arena;
    struct job_row *rows;
    size_t count;
    for (uint64_t first = 0;; first = rows[count - 1].ticket + 1) {
        TRY(store->backend->read_jobs(store, arena, first, 256, &rows, &count, error));
        if (count == 0)
            return STATUS_OK;
        for (size_t i = 0; i < count; i++) {
            struct job job;
            TRY(unpack(arena, rows[i].job, &job_schema, &job, error));
            TRY(source_visit(&job.source, want, sweep, error));
        }
    }
}

static enum status want_parked(void *sweep, struct arena *arena, const struct row *row,
                               struct error *error)
{
    struct parked_job parked;
    TRY(unpack(arena, row->value, &parked_job_schema, &parked, error));
    return source_visit(&parked.job.source, want, sweep, error);
}

static enum status want_filed(void *sweep, struct arena *arena, const struct row *row,
                              struct error *error)
{
    struct file_entry entry;
    TRY(unpack(arena, row->value, &file_entry_schema, &entry, error));
    if (entry.revision_count)
        TRY(want(sweep, extract_job_key(&(struct extract_job){.source = entry.revisions[0].source}),
                 error));
    return file_entry_visit(&entry, want, sweep, error);
}

static enum status forget_outcomes(struct store_session *session, struct request *request,
                                   double before, struct error *error)
{
    enum { PAGE = 256 };
    enum status status = STATUS_OK;
    for (size_t old = PAGE; old == PAGE && status == STATUS_OK;) {
        struct arena arena = {0};
        struct row *rows;
        struct cell gone[PAGE];
        struct outcome outcome;
        struct head head;
        size_t count = 0;
        status = session->store->backend->scan(session->store, &arena, TABLE_OUTCOMES, "", PAGE,
                                               &rows, &count, error);
        for (old = 0;
             status == STATUS_OK && old < count &&
             unpack(&arena, rows[old].value, &outcome_schema, &outcome, error) == STATUS_OK &&
             outcome.time < before;
             old++)
            gone[old] = (struct cell){TABLE_OUTCOMES, rows[old].key, {0}};
        if (old)
            status = store_session_commit(session, request,
                                          &(struct transaction){.writes = gone, .write_count = old},
                                          &head, error);
        arena_clear(&arena);
    }
    return status;
}

static enum status collect(struct sweep *sweep, uint64_t *removed, struct error *error)
{
    const struct library *library = sweep->session->library;
    double started = clock_wall();
    // In the order in which a source moves, so that none slips between two of them.
    TRY(want_queued(sweep, error));
    TRY(store_session_visit(sweep->session, TABLE_PARKED, want_parked, sweep, error));
    TRY(store_session_visit(sweep->session, TABLE_FILES, want_filed, sweep, error));
    size_t count = sweep->wanted.size / sizeof(struct digest);
    if (count)
        qsort(sweep->wanted.data, count, sizeof(struct digest), digest_order);
    // What was written while the tables were read is younger than `started`.
    return blobs_collect(&library->blobs, (const struct digest *)sweep->wanted.data, count,
                         library->settings->blob_grace + clock_wall() - started, removed, error);
}

// A request with no reply is the broker's own, and is skipped unless a collection is due.
enum status handle_collect(struct store_session *session, struct request *request,
                           struct error *error)
{
    const double day = 86400;
    struct cell last = {TABLE_STATE, "collected", {0}};
    uint64_t then = 0, removed = 0;
    TRY(session->store->backend->get(session->store, &request->arena, &last, error));
    if (!request->reply && last.value.size && text_to_whole((const char *)last.value.data, &then) &&
        clock_wall() - (double)then < session->library->settings->blob_grace)
        return STATUS_OK;
    struct head head;
    last.value = bytes_of_text(arena_format(&request->arena, "%" PRIu64, (uint64_t)clock_wall()));
    TRY(store_session_commit(
        session, request, &(struct transaction){.writes = &last, .write_count = 1}, &head, error));

    struct sweep sweep = {session, request, {0}};
    enum status status = collect(&sweep, &removed, error);
    buffer_clear(&sweep.wanted);
    TRY(status);
    log_event(session->library->log, LOG_INFO, "collected", request->id,
              "%" PRIu64 " blobs removed", removed);
    if (request->reply)
        ((struct collection *)request->reply)->removed = removed;
    return forget_outcomes(session, request, clock_wall() - day, error);
}
