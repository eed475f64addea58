// Requests that look things up.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"

#include <inttypes.h>
#include <string.h>

enum { PAGE = 256, FAILURES_SHOWN = 100 };

const char *ticket_key(struct arena *arena, uint64_t ticket)
{
    return arena_format(arena, "%020" PRIu64, ticket);
}

static enum status read_page(struct store_session *session, struct request *request,
                             const char *table, struct row **rows, size_t *count, const char **next,
                             struct error *error)
{
    const struct page_request *page = request->body;
    const char *prefix = page->prefix ? page->prefix : "";
    size_t found;
    TRY(session->store->backend->scan(session->store, &request->arena, table,
                                      page->from ? page->from : prefix, PAGE + 1, rows, &found,
                                      error));
    for (*count = 0; *count < found && text_starts_with((*rows)[*count].key, prefix);)
        ++*count;
    if (*count > PAGE)
        *next = (*rows)[--*count].key;
    return STATUS_OK;
}

enum status handle_list(struct store_session *session, struct request *request, struct error *error)
{
    struct file_page *page = request->reply;
    struct row *rows;
    size_t count;
    TRY(read_page(session, request, TABLE_FILES, &rows, &count, &page->next, error));
    for (size_t i = 0; i < count; i++)
        TRY(unpack(&request->arena, rows[i].value, &file_entry_schema,
                   ARENA_PUSH(&request->arena, page->files, page->file_count), error));
    return STATUS_OK;
}

enum status handle_jobs(struct store_session *session, struct request *request, struct error *error)
{
    const char *from = ((const struct page_request *)request->body)->from;
    struct job_page *page = request->reply;
    uint64_t first = 0;
    if (from && !text_to_whole(from, &first))
        return FAIL(error, STATUS_USAGE, "'%s' is not a job's ticket", from);
    struct job_row *rows;
    size_t count;
    TRY(session->store->backend->read_jobs(session->store, &request->arena, first, PAGE + 1, &rows,
                                           &count, error));
    if (count > PAGE)
        page->next = ticket_key(&request->arena, rows[--count].ticket);
    for (size_t i = 0; i < count; i++)
        TRY(unpack(&request->arena, rows[i].job, &job_schema,
                   ARENA_PUSH(&request->arena, page->jobs, page->job_count), error));
    return STATUS_OK;
}

enum status handle_outcomes(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct ticket_list *asked = request->body;
    struct outcome_list *found = request->reply;
    // The queue is read first, so a job that ends meanwhile is seen in one place or the other.
    struct head head;
    TRY(store_session_head(session, request, &head, error));
    for (size_t i = 0; i < asked->ticket_count && i < PAGE; i++) {
        struct outcome outcome;
        struct cell cell = {TABLE_OUTCOMES, ticket_key(&request->arena, asked->tickets[i]), {0}};
        TRY(store_session_read(session, &request->arena, &cell, &outcome_schema, &outcome, error));
        if (cell.value.size)
            *ARENA_PUSH(&request->arena, found->outcomes, found->outcome_count) = outcome;
        else if (head.jobs == 0)
            return FAIL(error, STATUS_NOT_FOUND,
                        "the outcome of job %" PRIu64 " is no longer known", asked->tickets[i]);
    }
    return STATUS_OK;
}

static enum status count_parked(void *context, struct arena *arena, const struct row *row,
                                struct error *error)
{
    (void)arena;
    struct request *request = context;
    struct library_status *status = request->reply;
    if (status->jobs.failed++ >= FAILURES_SHOWN)
        return STATUS_OK;
    return unpack(&request->arena, row->value, &parked_job_schema,
                  ARENA_PUSH(&request->arena, status->failures, status->failure_count), error);
}

// The loop has filled in what it knows.
enum status handle_status(struct store_session *session, struct request *request,
                          struct error *error)
{
    struct library_status *status = request->reply;
    struct head head;
    TRY(store_session_head(session, request, &head, error));
    status->version = AKIN_VERSION;
    status->library = session->library->id;
    status->sequence = head.position.sequence;
    status->parts = head.parts;
    status->jobs.running = status->jobs.running < head.jobs ? status->jobs.running : head.jobs;
    status->jobs.waiting = head.jobs - status->jobs.running;
    status->jobs.submitted = head.ticket;
    status->warnings = session->library->risks;
    status->warning_count = session->library->risk_count;
    struct known_keys keys;
    TRY(read_keys(session, &request->arena, &keys, error));
    status->keys = keys.items;
    status->key_count = keys.count;
    TRY(is_reindexing(session, &request->arena, &status->jobs.reindexing, error));
    return store_session_visit(session, TABLE_PARKED, count_parked, request, error);
}

static bool has_product(const struct revision *revision, const char *product)
{
    for (size_t i = 0; i < revision->extracted.part_count; i++)
        if (text_equal(revision->extracted.parts[i].product, product) &&
            (revision->extracted.parts[i].file ||
             revision_holds(revision, &revision->extracted.parts[i])))
            return true;
    return false;
}

// Reads the name as FILE or FILE#PRODUCT, in a revision or with 0 in the latest.
static enum status find_revision(struct store_session *session, struct arena *arena,
                                 const char *name, uint64_t number, struct lookup *lookup,
                                 struct error *error)
{
    for (size_t length = strlen(name); length; length--) {
        if (name[length] != '\0' && name[length] != '#')
            continue;
        const char *product = name[length] ? name + length + 1 : NULL;
        struct cell cell = {TABLE_FILES, arena_slice(arena, name, length), {0}};
        struct file_entry entry;
        TRY(store_session_read(session, arena, &cell, &file_entry_schema, &entry, error));
        for (size_t i = 0; i < entry.revision_count; i++)
            if ((number ? entry.revisions[i].number == number : i == 0) &&
                (!product || has_product(&entry.revisions[i], product))) {
                *lookup = (struct lookup){entry.name, product, entry.revisions[i], entry.metadata,
                                          entry.metadata_count};
                return STATUS_OK;
            }
    }
    return STATUS_NOT_FOUND;
}

enum status resolve_name(struct store_session *session, struct arena *arena, const char *name,
                         struct lookup *lookup, struct error *error)
{
    enum { LONGEST = 4096 };
    if (!name || strlen(name) > LONGEST)
        return FAIL(error, STATUS_USAGE, "a name of at most %d bytes is needed", LONGEST);
    enum status status = find_revision(session, arena, name, 0, lookup, error);
    const char *at = strrchr(name, '@');
    uint64_t number;
    if (status == STATUS_NOT_FOUND && at && text_to_whole(at + 1, &number) && number)
        status = find_revision(session, arena, arena_slice(arena, name, (size_t)(at - name)),
                               number, lookup, error);
    if (status == STATUS_NOT_FOUND) {
        error_set(error, status,
                  "no such file, and no such name in the library; `akin list` shows the names");
        error_blame(error, name);
    }
    return status;
}

enum status handle_lookup(struct store_session *session, struct request *request,
                          struct error *error)
{
    return resolve_name(session, &request->arena,
                        ((const struct name_request *)request->body)->name, request->reply, error);
}
