#include "broker/library/store_session.h"

#include "common/codec/pack.h"

enum status store_session_open(struct store_session *session, struct error *error)
{
    if (session->store)
        return STATUS_OK;
    TRY(store_open(&session->library->store_options, &session->store, error));
    if (digest_equal(session->store->library, session->library->id))
        return STATUS_OK;
    store_session_close(session);
    return FAIL(error, STATUS_IO, "the store now holds another library; restart the broker");
}

void store_session_close(struct store_session *session)
{
    if (session->store)
        session->store->backend->close(session->store);
    session->store = NULL;
    cache_line_close(&session->cache_line);
}

enum status store_session_head(struct store_session *session, struct request *request,
                               struct head *head, struct error *error)
{
    TRY(session->store->backend->head(session->store, head, error));
    request->position = head->position;
    return STATUS_OK;
}

enum status store_session_commit(struct store_session *session, struct request *request,
                                 const struct transaction *transaction, struct head *head,
                                 struct error *error)
{
    TRY(session->store->backend->commit(session->store, transaction, head, error));
    request->position = head->position;
    request->queued_jobs |= transaction->job_count > 0;
    return STATUS_OK;
}

enum status store_session_read(struct store_session *session, struct arena *arena,
                               struct cell *cell, const struct schema *schema, void *object,
                               struct error *error)
{
    TRY(session->store->backend->get(session->store, arena, cell, error));
    return unpack(arena, cell->value.size ? cell->value : bytes_of_text("\x80"), schema, object,
                  error);
}

enum status store_session_visit(struct store_session *session, const char *table,
                                row_visitor *visit, void *context, struct error *error)
{
    enum { PAGE = 256 };
    struct buffer next = {0};
    enum status status = STATUS_OK;
    for (size_t count = PAGE + 1; count > PAGE && status == STATUS_OK;) {
        struct arena arena = {0};
        struct row *rows;
        status = session->store->backend->scan(session->store, &arena, table, buffer_text(&next),
                                               PAGE + 1, &rows, &count, error);
        for (size_t i = 0; status == STATUS_OK && i < count && i < PAGE; i++)
            status = visit(context, &arena, &rows[i], error);
        buffer_clear(&next);
        if (status == STATUS_OK && count > PAGE)
            buffer_format(&next, "%s", rows[PAGE].key);
        arena_clear(&arena);
    }
    return status;
}
