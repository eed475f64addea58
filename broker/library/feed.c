// The change log, with its records, for the shards that a worker asks for.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"

enum { MOST_ENTRIES = 1024, MOST_BYTES = 4 << 20 };

// A record of a past revision may have been collected. A current one is made again from its source.
static enum status mend(struct store_session *session, struct request *request, const char *file,
                        struct digest record, struct error *error)
{
    struct arena *arena = &request->arena;
    struct edit edit;
    struct logged_part *parts;
    TRY(edit_begin(session, arena, file, &edit, error));
    for (size_t i = 0, count = entry_parts(arena, &edit.before, &parts); i < count; i++) {
        if (!digest_equal(parts[i].record, record))
            continue;
        log_event(session->library->log, LOG_ERROR, "record_damaged", request->id,
                  "%s is analysed again", file);
        struct bytes job =
            pack(arena, &job_schema,
                 &(struct job){
                     .name = file, .source = edit.before.revisions[0].source, .reanalyse = true});
        struct head head;
        return store_session_commit(
            session, request, &(struct transaction){.jobs = &job, .job_count = 1}, &head, error);
    }
    return STATUS_OK;
}

static enum status add_entry(struct store_session *session, struct request *request,
                             const struct log_row *row, size_t *bytes, struct error *error)
{
    struct arena *arena = &request->arena;
    const struct fetch *fetch = request->body;
    struct feed *feed = request->reply;
    struct log_entry entry;
    TRY(unpack(arena, row->entry, &log_entry_schema, &entry, error));
    for (size_t i = 0; i < entry.part_count; i++) {
        const struct logged_part *part = &entry.parts[i];
        if (!shards_has(&fetch->shards, shard_of(part->name)))
            continue;
        struct change change = {
            row->position.sequence, part->name, {0}, entry.metadata, entry.metadata_count};
        enum status status =
            digest_is_none(part->record)
                ? STATUS_OK
                : blob_get(arena, &session->library->blobs, part->record, &change.record, error);
        if (status == STATUS_NOT_FOUND || status == STATUS_INVALID) {
            change.record = (struct bytes){0};
            *ARENA_PUSH(arena, feed->missing, feed->missing_count) = (uint32_t)feed->change_count;
            status = mend(session, request, entry.file, part->record, error);
        }
        TRY(status);
        *bytes += change.record.size;
        *ARENA_PUSH(arena, feed->changes, feed->change_count) = change;
    }
    *ARENA_PUSH(arena, feed->marks, feed->mark_count) = row->position.mark;
    return STATUS_OK;
}

enum status handle_fetch(struct store_session *session, struct request *request,
                         struct error *error)
{
    const struct fetch *fetch = request->body;
    struct feed *feed = request->reply;
    struct head head;
    TRY(store_session_head(session, request, &head, error));
    feed->head = head.position.sequence;

    // One read gives the worker's last entry and those after it, so they are of one history.
    struct log_row *rows;
    size_t count, bytes = 0, known = fetch->after.sequence > 0;
    TRY(session->store->backend->read_log(session->store, &request->arena, fetch->after.sequence,
                                          MOST_ENTRIES, &rows, &count, error));
    feed->rewound = known && (count == 0 || rows[0].position.mark != fetch->after.mark);
    for (size_t i = known; i < count && !feed->rewound && bytes < MOST_BYTES; i++)
        if (!fetch->until || rows[i].position.sequence <= fetch->until)
            TRY(add_entry(session, request, &rows[i], &bytes, error));
    return STATUS_OK;
}
