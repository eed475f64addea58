// Lists the catalog and the jobs, a page at a time. Each read takes one row more than a page
// holds. If that row is there, its key goes to the client as the start of the next page.
#include "broker/library/handlers.h"

#include "broker/library/kept.h"
#include "broker/library/outcomes.h"
#include "broker/library/thresholds.h"
#include "broker/library/uses.h"
#include "common/codec/pack.h"

// Reads the rows of a table that the request's page_request asks for.
static enum status read_page(struct store_session *session, struct request *request,
                             const char *table, struct row **rows, size_t *count, const char **next,
                             struct error *error)
{
    const struct page_request *asked = request->body;
    const char *prefix = asked->prefix ? asked->prefix : "";
    const char *first = asked->from ? asked->from : prefix;
    size_t read_count;
    TRY(store_scan(session->store, &request->arena, table, first, ROWS_PER_PAGE + 1, rows,
                   &read_count, error));

    // The names are in order, so those with the prefix lie together.
    *count = 0;
    while (*count < read_count && text_starts_with((*rows)[*count].key, prefix))
        (*count)++;
    if (*count > ROWS_PER_PAGE) {
        *count = ROWS_PER_PAGE;
        *next = (*rows)[ROWS_PER_PAGE].key;
    }
    return STATUS_OK;
}

enum status handle_list(struct store_session *session, struct request *request, struct error *error)
{
    struct arena *arena = &request->arena;
    struct file_page *page = request->reply;
    struct row *rows;
    size_t count;
    TRY(read_page(session, request, TABLE_FILES, &rows, &count, &page->next, error));

    EACH_IN (row, rows, count) {
        struct file_entry *entry = ARENA_PUSH(arena, page->files, page->file_count);
        TRY(unpack(arena, row->value, &file_entry_schema, entry, error));
        kept_update_expiry(arena, session->library->settings, entry);
    }

    const struct page_request *asked = request->body;
    if (asked->with_uses)
        TRY(uses_add_to_files(session, arena, page->files, page->file_count, error));
    return STATUS_OK;
}

enum status handle_jobs(struct store_session *session, struct request *request, struct error *error)
{
    struct arena *arena = &request->arena;
    const struct page_request *asked = request->body;
    uint64_t first = 0;
    if (asked->from && !text_to_whole(asked->from, &first))
        return FAIL(error, STATUS_USAGE, "'%s' is not a job's ticket", asked->from);

    struct job_row *rows;
    size_t count;
    TRY(store_read_jobs(session->store, arena, first, ROWS_PER_PAGE + 1, &rows, &count, error));

    struct job_page *page = request->reply;
    for (size_t i = 0; i < count; i++) {
        if (i == ROWS_PER_PAGE) {
            page->next = ticket_key(arena, rows[i].ticket);
        } else {
            struct job *job = ARENA_PUSH(arena, page->jobs, page->job_count);
            TRY(unpack(arena, rows[i].job, &job_schema, job, error));
        }
    }
    return STATUS_OK;
}

enum status handle_parked_jobs(struct store_session *session, struct request *request,
                               struct error *error)
{
    struct arena *arena = &request->arena;
    struct job_page *page = request->reply;
    struct row *rows;
    size_t count;
    TRY(read_page(session, request, TABLE_PARKED, &rows, &count, &page->next, error));

    EACH_IN (row, rows, count) {
        struct parked_job parked;
        TRY(unpack(arena, row->value, &parked_job_schema, &parked, error));
        *ARENA_PUSH(arena, page->jobs, page->job_count) = parked.job;
    }
    return STATUS_OK;
}
