// Collects garbage: the kept files whose time is over, and the blobs that nothing refers to any
// more.
//
// Blobs are collected by mark and sweep. Marking lists the hashes in all queued jobs, parked jobs
// and entries, and the sweep removes the other blobs. The library stays in use meanwhile, so the
// sweep spares every blob that was written or touched within the grace period, `blob-grace`. That
// covers an upload whose job has not been queued yet.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "broker/library/blob_rights.h"
#include "broker/library/extract_memo.h"
#include "broker/library/housekeeping.h"
#include "broker/library/kept.h"
#include "broker/library/quota.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <inttypes.h>
#include <stdlib.h>

// It holds the time at which the last collection began, in whole seconds since 1970, as text.
static const struct cell last_collection_cell = {.table = TABLE_STATE, .key = "collected"};

// In each of these functions `live` is a struct buffer, which gathers the digests that are in use.
static enum status mark_blob(void *live, struct digest blob, struct error *error)
{
    (void)error;
    buffer_append(live, &blob, sizeof blob);
    return STATUS_OK;
}

static bool mark_queued_job(void *live, uint64_t ticket, const struct job *job)
{
    (void)ticket;
    source_visit(&job->source, mark_blob, live, NULL);
    return true;
}

static enum status mark_parked_job(void *live, struct arena *arena, const struct row *row,
                                   struct error *error)
{
    struct parked_job parked;
    TRY(unpack(arena, row->value, &parked_job_schema, &parked, error));
    return source_visit(&parked.job.source, mark_blob, live, error);
}

// Marks the blobs of all the entry's revisions, and the memo of the newest one's extraction.
static enum status mark_entry(void *live, struct arena *arena, const struct row *row,
                              struct error *error)
{
    struct file_entry entry;
    TRY(unpack(arena, row->value, &file_entry_schema, &entry, error));

    struct revision *revisions;
    if (file_entry_history(&entry, &revisions) > 0) {
        struct extract_job job = {.source = revisions[0].source};
        TRY(mark_blob(live, extract_memo_key(&job), error));
    }
    return file_entry_visit(&entry, mark_blob, live, error);
}

static enum status mark_and_sweep(struct store_session *session, struct buffer *live,
                                  uint64_t *removed, struct error *error)
{
    double started = clock_wall();

    // These are read in the order in which a source moves, so that none slips between two of them.
    TRY(store_session_visit_queue(session, (struct folders){0}, 0, mark_queued_job, live, error));
    TRY(store_session_visit(session, TABLE_PARKED, mark_parked_job, live, error));
    TRY(store_session_visit(session, TABLE_FILES, mark_entry, live, error));

    size_t count = live->size / sizeof(struct digest);
    if (count > 0)
        qsort(live->data, count, sizeof(struct digest), digest_order);

    // The grace period counts back from the start, so it covers all that was written since.
    const struct library *library = session->library;
    double grace = library->settings->blob_grace + clock_wall() - started;
    return blobs_collect(&library->blobs, (const struct digest *)live->data, count, grace, removed,
                         error);
}

static enum status record_collection(struct store_session *session, struct request *request,
                                     struct error *error)
{
    struct cell cell = last_collection_cell;
    cell.value = bytes_of_text(arena_format(&request->arena, "%" PRIu64, (uint64_t)clock_wall()));
    struct transaction transaction = {.writes = &cell, .write_count = 1};
    return request_commit(session, request, &transaction, NULL, error);
}

// Gives the number of removed blobs in `removed`.
static enum status collect_garbage(struct store_session *session, struct request *request,
                                   uint64_t *removed, struct error *error)
{
    // The time is recorded first, so that other brokers do not start a collection too.
    TRY(record_collection(session, request, error));

    TRY(kept_forget_expired(session, request, error));

    struct buffer live = {0};
    *removed = 0;
    enum status status = mark_and_sweep(session, &live, removed, error);
    buffer_clear(&live);
    TRY(status);
    TRY(blob_rights_collect(session->library, error));
    TRY(quota_collect(session->library, error));
    log_event(session->library->log, LOG_INFO, "collected", request->id,
              "%" PRIu64 " blobs removed", *removed);
    return STATUS_OK;
}

enum status handle_collect(struct store_session *session, struct request *request,
                           struct error *error)
{
    struct collection *reply = request->reply;
    TRY(collect_garbage(session, request, &reply->removed, error));

    // `akin serve` starts with a collection, and one that finds nothing is not worth an event.
    const char *detail = arena_format(&request->arena, "%" PRIu64 " blobs", reply->removed);
    if (reply->removed > 0 || request->caller.identity != IDENTITY_UNCHECKED)
        TRY(audit_record(session, request, (struct audit_event){.detail = detail}, error));
    return housekeeping_trim_now(session, request, error);
}

enum status run_collection_if_due(struct store_session *session, struct request *request,
                                  struct error *error)
{
    struct cell cell = last_collection_cell;
    TRY(store_get(session->store, &request->arena, &cell, error));

    uint64_t last_time = 0;
    bool ran_before = cell.value.size && text_to_whole((const char *)cell.value.data, &last_time);
    if (ran_before && clock_wall() - (double)last_time < session->library->settings->blob_grace)
        return STATUS_OK;

    uint64_t removed;
    return collect_garbage(session, request, &removed, error);
}
