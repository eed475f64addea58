#include "broker/library/desk.h"

#include "common/codec/pack.h"

enum status desk_open(struct desk *desk, struct error *error)
{
    if (desk->store)
        return STATUS_OK;
    TRY(store_open(&desk->library->store_options, &desk->store, error));
    if (digest_equal(desk->store->library, desk->library->id))
        return STATUS_OK;
    desk_close(desk);
    return FAIL(error, STATUS_IO, "the store now holds another library; restart the broker");
}

void desk_close(struct desk *desk)
{
    if (desk->store)
        desk->store->backend->close(desk->store);
    desk->store = NULL;
    cache_line_close(&desk->cache_line);
}

enum status desk_head(struct desk *desk, struct request *request, struct head *head,
                      struct error *error)
{
    TRY(desk->store->backend->head(desk->store, head, error));
    request->position = head->position;
    return STATUS_OK;
}

enum status desk_commit(struct desk *desk, struct request *request,
                        const struct transaction *transaction, struct head *head,
                        struct error *error)
{
    TRY(desk->store->backend->commit(desk->store, transaction, head, error));
    request->position = head->position;
    request->queued_jobs |= transaction->job_count > 0;
    return STATUS_OK;
}

enum status desk_read(struct desk *desk, struct arena *arena, struct cell *cell,
                      const struct schema *schema, void *object, struct error *error)
{
    TRY(desk->store->backend->get(desk->store, arena, cell, error));
    return unpack(arena, cell->value.size ? cell->value : bytes_of_text("\x80"), schema, object,
                  error);
}

enum status desk_visit(struct desk *desk, const char *table, row_visitor *visit, void *context,
                       struct error *error)
{
    enum { PAGE = 256 };
    struct buffer next = {0};
    enum status status = STATUS_OK;
    for (size_t count = PAGE + 1; count > PAGE && status == STATUS_OK;) {
        struct arena arena = {0};
        struct row *rows;
        status = desk->store->backend->scan(desk->store, &arena, table, buffer_text(&next),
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
