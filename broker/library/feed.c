// Feeds the change log to a worker. The worker names its shards and the last entry that it has, and
// gets the next changes to those shards, with the records of their parts. compaction.h says what it
// may rely on where the log has gaps.
#include "broker/library/handlers.h"

#include "broker/library/compaction.h"
#include "broker/library/entries.h"
#include "common/codec/pack.h"

#include <inttypes.h>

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
    if (!is_current || session->library->store_options.read_only)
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
            .marks = part->marks,
        };
        bool is_removal = digest_is_none(part->record);
        if (!is_removal)
            TRY(read_record(session, request, entry.file, part->record, &change.record, error));
        *record_bytes += change.record.size;
        *ARENA_PUSH(arena, feed->changes, feed->change_count) = change;
    }
    return STATUS_OK;
}

// Some entries of the log, from one read, with the state of compaction before and after it.
struct log_page {
    struct log_row *rows;
    size_t count;
    struct compaction before, after;
};

static enum status read_page(struct store_session *session, struct arena *arena, uint64_t first,
                             struct log_page *page, struct error *error)
{
    TRY(compaction_read(session, arena, &page->before, error));
    TRY(store_read_log(session->store, arena, first, MOST_ENTRIES, &page->rows, &page->count,
                       error));
    return compaction_read(session, arena, &page->after, error);
}

// Tells the worker which positions the entries take it through. Even an entry with nothing for its
// shards moves it on. Of the positions before the horizon it needs at most the one at which it
// stops.
static enum status add_marks(struct request *request, const struct log_page *page,
                             const struct log_row *rows, size_t count, struct error *error)
{
    const struct fetch *fetch = request->body;
    struct feed *feed = request->reply;
    uint64_t horizon = page->after.horizon;

    size_t first = 0;
    while (first + 1 < count && rows[first].position.sequence < horizon)
        first++;
    uint64_t first_sequence = rows[first].position.sequence;
    uint64_t skipped = first_sequence - fetch->after.sequence - 1;
    bool is_unbroken = rows[count - 1].position.sequence - first_sequence == count - 1 - first;
    if (!is_unbroken || (skipped > 0 && first_sequence > horizon))
        return FAIL(error, STATUS_IO, "the change log lacks an entry after %" PRIu64,
                    fetch->after.sequence);

    // A worker that can't skip counts the marks, and so gets a 0 for each position in between.
    size_t fillers = fetch->can_skip ? 0 : skipped;
    feed->skipped = skipped - fillers;
    feed->mark_count = fillers + count - first;
    feed->marks = ARENA_ARRAY(&request->arena, uint64_t, feed->mark_count);
    for (size_t i = first; i < count; i++)
        feed->marks[fillers + i - first] = rows[i].position.mark;
    if (first_sequence < horizon)
        feed->marks[fillers] = compaction_passing_mark(&page->before, rows[first].position);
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
    struct log_page page;
    TRY(read_page(session, &request->arena, fetch->after.sequence, &page, error));
    feed->horizon = page.after.horizon;

    size_t first_new = 0;
    if (fetch->after.sequence > 0) {
        feed->rewound = page.count == 0 ||
                        !compaction_lets_resume(&page.after, fetch->after, page.rows[0].position);
        if (feed->rewound)
            return STATUS_OK;
        first_new = 1;
    }

    size_t end = first_new;
    size_t record_bytes = 0;
    while (end < page.count && record_bytes < ENOUGH_RECORD_BYTES) {
        if (fetch->until && page.rows[end].position.sequence > fetch->until)
            break;
        TRY(add_log_entry(session, request, &page.rows[end], &record_bytes, error));
        end++;
    }
    if (end > first_new)
        return add_marks(request, &page, &page.rows[first_new], end - first_new, error);

    // Nothing leads on to the position that the worker wants to reach, so that is gone.
    feed->rewound = fetch->until > fetch->after.sequence;
    return STATUS_OK;
}
