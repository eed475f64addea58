// Feeds the change log to a worker. The worker names its shards and the last entry that it has, and
// gets the next changes to those shards, with the records of their parts.
#include "broker/library/handlers.h"

#include "broker/library/entries.h"
#include "common/codec/pack.h"

// A reply ends after this many entries, or with the entry that takes its records to this many
// bytes. Larger replies take fewer round trips, and more memory on both sides.
enum { MOST_ENTRIES = 1024, ENOUGH_RECORD_BYTES = 4 << 20 };

// Deals with a record that could not be read. That of a past revision may simply have been
// collected. A current one is damaged, and a job is queued to make it again from its source.
static enum status repair_if_current(struct store_session *session, struct request *request,
                                     const char *file, struct digest record, struct error *error)
{
    struct arena *arena = &request->arena;
    struct file_entry entry;
    TRY(entry_read(session, arena, file, &entry, error));

    struct logged_part *parts;
    size_t count = entry_parts(arena, &entry, &parts);
    bool is_current = false;
    for (size_t i = 0; i < count && !is_current; i++)
        is_current = digest_equal(parts[i].record, record);
    if (!is_current)
        return STATUS_OK;

    log_event(session->library->log, LOG_ERROR, "record_damaged", request->id,
              "%s is analysed again", file);
    struct bytes job = entry_reanalysis_job(arena, &entry);
    struct transaction transaction = {.jobs = &job, .job_count = 1};
    return request_commit(session, request, &transaction, NULL, error);
}

// Reads the record for the feed's next change. One that can't be read is left empty, and the change
// is listed as missing.
static enum status read_record(struct store_session *session, struct request *request,
                               const char *file, struct digest blob, struct bytes *record,
                               struct error *error)
{
    struct arena *arena = &request->arena;
    enum status status = blob_get(arena, &session->library->blobs, blob, record, error);
    if (status != STATUS_NOT_FOUND && status != STATUS_INVALID)
        return status;

    struct feed *feed = request->reply;
    *record = (struct bytes){0};
    *ARENA_PUSH(arena, feed->missing, feed->missing_count) = (uint32_t)feed->change_count;
    return repair_if_current(session, request, file, blob, error);
}

// Adds an entry's changes to the feed, and the size of their records to `record_bytes`.
static enum status add_log_entry(struct store_session *session, struct request *request,
                                 const struct log_row *row, size_t *record_bytes,
                                 struct error *error)
{
    struct arena *arena = &request->arena;
    const struct fetch *fetch = request->body;
    struct feed *feed = request->reply;
    struct log_entry entry;
    TRY(unpack(arena, row->entry, &log_entry_schema, &entry, error));

    EACH_IN (part, entry.parts, entry.part_count) {
        if (!shards_has(&fetch->shards, shard_of(part->name)))
            continue;
        struct pairs metadata = logged_part_metadata(arena, &entry, part);
        struct change change = {
            .sequence = row->position.sequence,
            .name = part->name,
            .metadata = metadata.items,
            .metadata_count = metadata.count,
        };
        bool is_removal = digest_is_none(part->record);
        if (!is_removal)
            TRY(read_record(session, request, entry.file, part->record, &change.record, error));
        *record_bytes += change.record.size;
        *ARENA_PUSH(arena, feed->changes, feed->change_count) = change;
    }

    // Even an entry with nothing for these shards moves the worker's position on.
    *ARENA_PUSH(arena, feed->marks, feed->mark_count) = row->position.mark;
    return STATUS_OK;
}

enum status handle_fetch(struct store_session *session, struct request *request,
                         struct error *error)
{
    const struct fetch *fetch = request->body;
    struct feed *feed = request->reply;
    struct head head;
    TRY(request_read_head(session, request, &head, error));
    feed->head = head.position.sequence;

    // One read gives the worker's last entry and those after it, so they are of one history.
    struct log_row *rows;
    size_t count;
    TRY(store_read_log(session->store, &request->arena, fetch->after.sequence, MOST_ENTRIES, &rows,
                       &count, error));

    // If that entry is gone or has another mark, the worker has followed a log that was rewound.
    size_t first_new = 0;
    if (fetch->after.sequence > 0) {
        feed->rewound = count == 0 || rows[0].position.mark != fetch->after.mark;
        if (feed->rewound)
            return STATUS_OK;
        first_new = 1;
    }

    size_t record_bytes = 0;
    for (size_t i = first_new; i < count && record_bytes < ENOUGH_RECORD_BYTES; i++) {
        if (fetch->until && rows[i].position.sequence > fetch->until)
            break;
        TRY(add_log_entry(session, request, &rows[i], &record_bytes, error));
    }
    return STATUS_OK;
}
