#include "broker/library/store_session.h"

#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

#include <assert.h>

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

// Visits the page that begins at the key in `cursor`, and leaves the first key of the next page
// there. `more` tells whether there is one.
static enum status visit_page(struct store_session *session, struct arena *arena, const char *table,
                              struct buffer *cursor, bool *more, row_visitor *visit, void *context,
                              struct error *error)
{
    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, table, buffer_text(cursor), ROWS_PER_PAGE + 1, &rows,
                   &count, error));
    for (size_t i = 0; i < count && i < ROWS_PER_PAGE; i++)
        TRY(visit(context, arena, &rows[i], error));

    *more = count > ROWS_PER_PAGE;
    if (*more) {
        buffer_clear(cursor);
        buffer_format(cursor, "%s", rows[ROWS_PER_PAGE].key);
    }
    return STATUS_OK;
}

enum status store_session_visit(struct store_session *session, const char *table,
                                row_visitor *visit, void *context, struct error *error)
{
    assert(session->store);
    struct buffer cursor = {0};
    bool more = true;
    enum status status = STATUS_OK;
    while (more && status == STATUS_OK) {
        struct arena arena = {0};
        status = visit_page(session, &arena, table, &cursor, &more, visit, context, error);
        arena_clear(&arena);
    }
    buffer_clear(&cursor);
    return status;
}
