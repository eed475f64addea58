// Writes a file's whole entry as the client gives it, which is how a backup is restored. The client
// has uploaded the entry's blobs before.
#include "broker/library/handlers.h"

#include "broker/library/entry_edit.h"

static enum status try_import(struct store_session *session, struct request *request,
                              struct error *error)
{
    const struct file_entry *entry = request->body;
    TRY(file_name_check(entry->name, error));

    // This shows that every blob is there, and keeps it from being collected before the commit.
    struct blobs blobs = session->library->blobs;
    TRY(file_entry_visit(entry, blob_touch, &blobs, error));

    struct head head;
    struct entry_edit edit;
    TRY(request_read_head(session, request, &head, error));
    TRY(entry_edit_begin(session, &request->arena, entry->name, &edit, error));

    // The entry's own ticket is from another queue. This one supersedes all jobs queued so far.
    edit.after = *entry;
    edit.after.ticket = head.ticket;
    return entry_edit_commit(session, request, &edit, error);
}

enum status handle_import(struct store_session *session, struct request *request,
                          struct error *error)
{
    return request_retry_on_conflict(session, request, try_import, error);
}
