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
    TRY(store_session_scan_in(session, &request->arena, table, request->caller.folders, first,
                              ROWS_PER_PAGE + 1, rows, &read_count, error));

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

// To a user, a file that has left their folders was removed, and one that has come in is new.
static void confine_entry(struct folders folders, struct file_entry *entry)
{
    if (!folders_hold(folders, entry->moved_to))
        entry->moved_to = NULL;
    if (entry->followed_move && !folders_hold(folders, entry->followed_move->from))
        entry->followed_move = NULL;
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
        confine_entry(request->caller.folders, entry);
    }

    const struct page_request *asked = request->body;
    if (asked->with_uses)
        TRY(uses_add_to_files(session, arena, request->caller.folders, page->files,
                              page->file_count, error));
    return STATUS_OK;
}

// A job has the folders of the user who queued it, which are nobody else's business.
static void add_job(struct request *request, const struct job *job)
{
    struct job_page *page = request->reply;
    struct job *listed = ARENA_PUSH(&request->arena, page->jobs, page->job_count);
    pack_copy(&request->arena, &job_schema, job, listed);
    listed->folders = (struct folders){0};
}

// A queue_visitor over a struct request.
static bool add_queued_job(void *context, uint64_t ticket, const struct job *job)
{
    struct request *request = context;
    struct job_page *page = request->reply;
    if (page->job_count == ROWS_PER_PAGE)
        page->next = ticket_key(&request->arena, ticket);
    else
        add_job(request, job);
    return !page->next;
}

enum status handle_jobs(struct store_session *session, struct request *request, struct error *error)
{
    const struct page_request *asked = request->body;
    uint64_t first = 0;
    if (asked->from && !text_to_whole(asked->from, &first))
        return FAIL(error, STATUS_USAGE, "'%s' is not a job's ticket", asked->from);
    return store_session_visit_queue(session, request->caller.folders, first, add_queued_job,
                                     request, error);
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
        add_job(request, &parked.job);
    }
    return STATUS_OK;
}
