// The requests that are about users and the audit log: who one is, reading the log, restoring it,
// and the two events that only a client knows of.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

#include <string.h>

enum status handle_whoami(struct store_session *session, struct request *request,
                          struct error *error)
{
    (void)session;
    (void)error;
    const struct caller *caller = &request->caller;
    struct caller_status *status = request->reply;
    *status = (struct caller_status){
        .user = caller->name, .role = role_name(caller->role), .rights = caller_rights(caller)};
    for (size_t i = 0; i < caller->folders.count; i++)
        *ARENA_PUSH(&request->arena, status->folders, status->folder_count) =
            folders_name(&request->arena, caller->folders, i);
    return STATUS_OK;
}

// Takes the names outside the folders out of an event, and gives whether it is about any in them.
static bool confine_event(struct folders folders, struct audit_event *event)
{
    if (!folders_hold(folders, event->subject))
        event->subject = NULL;
    if (!folders_hold(folders, event->to))
        event->to = NULL;
    return folders_are_all(folders) || event->subject || event->to;
}

static bool is_by(const struct audit_event *event, const char *user)
{
    return !user || text_equal(event->user, user) || text_equal(event->on_behalf_of, user);
}

// Adds the wanted events among the next rows to the reply. It moves `from` on, or to NULL once the
// page is full or the log is at its end.
static enum status read_rows(struct store_session *session, struct request *request,
                             struct arena *scratch, const char **from, struct error *error)
{
    struct arena *arena = &request->arena;
    const struct audit_request *asked = request->body;
    struct audit_page *page = request->reply;
    size_t limit = asked->limit > 0 && asked->limit < ROWS_PER_PAGE ? asked->limit : ROWS_PER_PAGE;

    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, scratch, TABLE_AUDIT, *from, ROWS_PER_PAGE + 1, &rows, &count,
                   error));
    *from = count > ROWS_PER_PAGE ? arena_text(arena, rows[ROWS_PER_PAGE].key) : NULL;

    for (size_t i = 0; i < count && i < ROWS_PER_PAGE; i++) {
        struct audit_event event;
        TRY(unpack(scratch, rows[i].value, &audit_event_schema, &event, error));
        if (!is_by(&event, asked->user) || !confine_event(request->caller.folders, &event))
            continue;
        if (page->event_count == limit) {
            page->next = arena_text(arena, rows[i].key);
            *from = NULL;
            break;
        }
        pack_copy(arena, &audit_event_schema, &event,
                  ARENA_PUSH(arena, page->events, page->event_count));
    }
    return STATUS_OK;
}

enum status handle_audit(struct store_session *session, struct request *request,
                         struct error *error)
{
    const struct audit_request *asked = request->body;
    const char *from = audit_key(&request->arena, asked->since, 0);
    if (asked->from && strlen(asked->from) != strlen(from))
        return FAIL(error, STATUS_USAGE, "--from takes the `next` of the page before");
    if (asked->from && strcmp(asked->from, from) > 0)
        from = asked->from;

    while (from) {
        struct arena scratch = {0};
        enum status status = read_rows(session, request, &scratch, &from, error);
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}

// An event that the log has stays as it is, and the others are marked. So a restore can't rewrite
// what has happened, nor add anything that passes for the library's own record.
static enum status try_import(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct arena *arena = &request->arena;
    const struct audit_page *page = request->body;
    struct guarded_writes cells = {0};
    EACH_IN (event, page->events, page->event_count) {
        struct cell cell = {.table = TABLE_AUDIT, .key = audit_key(arena, event->time, event->id)};
        TRY(store_session_guard(session, arena, &cell, &cells, error));
        if (cell.value.size > 0)
            continue;
        event->restored = true;
        cell.value = pack(arena, &audit_event_schema, event);
        *ARENA_PUSH(arena, cells.writes, cells.write_count) = cell;
    }
    if (cells.write_count == 0)
        return STATUS_OK;

    const char *detail = arena_format(arena, "%zu events of the audit log", cells.write_count);
    *ARENA_PUSH(arena, cells.writes, cells.write_count) =
        audit_cell(request, (struct audit_event){.detail = detail});
    return store_session_commit(session, &cells, error);
}

enum status handle_import_audit(struct store_session *session, struct request *request,
                                struct error *error)
{
    return request_retry_on_conflict(session, request, try_import, error);
}

// The place is no name in the library, and so is not the subject, by which events are confined.
enum status handle_backup(struct store_session *session, struct request *request,
                          struct error *error)
{
    const struct name_request *asked = request->body;
    return audit_record(session, request,
                        (struct audit_event){.detail = asked->name, .outcome = "begun"}, error);
}

enum status handle_refusal(struct store_session *session, struct request *request,
                           struct error *error)
{
    (void)error;
    const struct refusal *refusal = request->body;
    if (refusal->user && caller_is_trusted(&request->caller))
        request->caller.name = refusal->user;
    else if (refusal->user)
        request->caller.on_behalf_of = refusal->user;

    struct audit_event event = {
        .operation = refusal->operation, .subject = refusal->subject, .detail = refusal->detail};
    audit_refusal(session, request, event);
    return STATUS_OK;
}
