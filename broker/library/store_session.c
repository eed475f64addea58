#include "broker/library/store_session.h"

#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <string.h>

enum status store_session_open(struct store_session *session, struct error *error)
{
    if (session->store)
        return STATUS_OK;

    // To a client, "busy" means that the broker itself is.
    enum status status = store_open(&session->library->store_options, &session->store, error);
    if (status == STATUS_BUSY) {
        status = STATUS_UNAVAILABLE;
        error->code = status;
    }
    TRY(status);

    if (!digest_equal(session->store->library, session->library->id)) {
        store_session_close(session);
        return FAIL(error, STATUS_IO, "the store now holds another library; restart the broker");
    }
    return STATUS_OK;
}

void store_session_close(struct store_session *session)
{
    store_close(session->store);
    session->store = NULL;
    cache_connection_close(&session->cache_connection);
}

enum status store_session_read(struct store_session *session, struct arena *arena,
                               struct cell *cell, const struct schema *schema, void *object,
                               struct error *error)
{
    assert(session->store);
    TRY(store_get(session->store, arena, cell, error));
    // An empty map of MessagePack unpacks with every field at zero.
    struct bytes packed = cell->value.size ? cell->value : bytes_of_text("\x80");
    return unpack(arena, packed, schema, object, error);
}

enum status store_session_scan_in(struct store_session *session, struct arena *arena,
                                  const char *table, struct folders folders, const char *first,
                                  size_t limit, struct row **rows, size_t *count,
                                  struct error *error)
{
    if (folders_are_all(folders))
        return store_scan(session->store, arena, table, first, limit, rows, count, error);

    *rows = ARENA_ARRAY(arena, struct row, limit);
    *count = 0;
    for (size_t i = 0; i < folders.count && *count < limit; i++) {
        const char *prefix = folders.prefixes[i];
        bool starts_later = strcmp(first, prefix) > 0;
        if (starts_later && !text_starts_with(first, prefix))
            continue;

        struct row *read;
        size_t read_count;
        TRY(store_scan(session->store, arena, table, starts_later ? first : prefix, limit - *count,
                       &read, &read_count, error));
        for (size_t k = 0; k < read_count && text_starts_with(read[k].key, prefix); k++)
            (*rows)[(*count)++] = read[k];
    }
    return STATUS_OK;
}

struct table_visit {
    const char *table;
    struct folders folders;
    row_visitor *visit;
    void *context;
    struct buffer cursor; // the first key of the next page
    bool more;            // whether there is one
};

static enum status visit_page(struct store_session *session, struct arena *arena,
                              struct table_visit *visit, struct error *error)
{
    struct row *rows;
    size_t count;
    TRY(store_session_scan_in(session, arena, visit->table, visit->folders,
                              buffer_text(&visit->cursor), ROWS_PER_PAGE + 1, &rows, &count,
                              error));
    for (size_t i = 0; i < count && i < ROWS_PER_PAGE; i++)
        TRY(visit->visit(visit->context, arena, &rows[i], error));

    visit->more = count > ROWS_PER_PAGE;
    if (visit->more) {
        buffer_clear(&visit->cursor);
        buffer_format(&visit->cursor, "%s", rows[ROWS_PER_PAGE].key);
    }
    return STATUS_OK;
}

enum status store_session_visit_in(struct store_session *session, const char *table,
                                   struct folders folders, row_visitor *visit, void *context,
                                   struct error *error)
{
    assert(session->store);
    struct table_visit state = {
        .table = table, .folders = folders, .visit = visit, .context = context, .more = true};
    enum status status = STATUS_OK;
    while (state.more && status == STATUS_OK) {
        struct arena arena = {0};
        status = visit_page(session, &arena, &state, error);
        arena_clear(&arena);
    }
    buffer_clear(&state.cursor);
    return status;
}

enum status store_session_visit(struct store_session *session, const char *table,
                                row_visitor *visit, void *context, struct error *error)
{
    return store_session_visit_in(session, table, (struct folders){0}, visit, context, error);
}

// Moves `first` past the page, or to 0 where the visit is over.
static enum status visit_queue_page(struct store_session *session, struct arena *arena,
                                    struct folders folders, uint64_t *first, queue_visitor *visit,
                                    void *context, struct error *error)
{
    struct job_row *rows;
    size_t count;
    TRY(store_read_jobs(session->store, arena, *first, ROWS_PER_PAGE, &rows, &count, error));
    *first = 0;
    EACH_IN (row, rows, count) {
        struct job job;
        TRY(unpack(arena, row->job, &job_schema, &job, error));
        if (folders_hold(folders, job.name) && !visit(context, row->ticket, &job))
            return STATUS_OK;
    }
    if (count == ROWS_PER_PAGE)
        *first = rows[count - 1].ticket + 1;
    return STATUS_OK;
}

enum status store_session_visit_queue(struct store_session *session, struct folders folders,
                                      uint64_t first, queue_visitor *visit, void *context,
                                      struct error *error)
{
    do {
        struct arena arena = {0};
        enum status status =
            visit_queue_page(session, &arena, folders, &first, visit, context, error);
        arena_clear(&arena);
        TRY(status);
    } while (first > 0);
    return STATUS_OK;
}

enum status store_session_guard(struct store_session *session, struct arena *arena,
                                struct cell *cell, struct guarded_writes *cells,
                                struct error *error)
{
    TRY(store_get(session->store, arena, cell, error));
    *ARENA_PUSH(arena, cells->guards, cells->guard_count) = *cell;
    return STATUS_OK;
}

enum status store_session_commit(struct store_session *session, const struct guarded_writes *cells,
                                 struct error *error)
{
    struct transaction transaction = {
        .guards = cells->guards,
        .guard_count = cells->guard_count,
        .writes = cells->writes,
        .write_count = cells->write_count,
    };
    struct head head;
    return store_commit(session->store, &transaction, &head, error);
}
