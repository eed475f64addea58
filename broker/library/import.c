// Writes a file's whole entry as the client gives it, which is how a backup is restored. The client
// has uploaded the entry's blobs before.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "broker/library/blob_rights.h"
#include "broker/library/entry_edit.h"
#include "broker/library/quota.h"

static enum status try_import(struct store_session *session, struct request *request,
                              struct error *error)
{
    const struct file_entry *entry = request->body;
    struct head head;
    struct entry_edit edit;
    TRY(request_read_head(session, request, &head, error));
    TRY(entry_edit_begin(session, &request->arena, entry->name, &edit, error));

    // The entry's own ticket is from another queue. This one supersedes all jobs queued so far.
    edit.after = *entry;
    edit.after.ticket = head.ticket;
    entry_edit_add_write(&request->arena, &edit,
                         audit_cell(request, (struct audit_event){.subject = entry->name}));
    return entry_edit_commit(session, request, &edit, error);
}

// Only an admin of all folders is believed when it says that another checked a revision in.
static void mark_hearsay(struct request *request, struct revision *revisions, size_t count)
{
    const struct caller *caller = &request->caller;
    if (caller->identity == IDENTITY_UNCHECKED || caller_is_trusted(caller))
        return;

    const char *mark = arena_format(&request->arena, " (restored by %s)", caller->name);
    EACH_IN (revision, revisions, count)
        if (revision->user && !text_equal(revision->user, caller->name) &&
            !text_ends_with(revision->user, mark))
            revision->user = arena_format(&request->arena, "%s%s", revision->user, mark);
}

enum status handle_import(struct store_session *session, struct request *request,
                          struct error *error)
{
    const struct file_entry *entry = request->body;
    TRY(file_name_check(entry->name, error));
    TRY(caller_check_name(&request->caller, entry->name, error));
    mark_hearsay(request, entry->revisions, entry->revision_count);
    if (entry->kept)
        mark_hearsay(request, entry->kept->revisions, entry->kept->revision_count);

    struct blob_user user = {.session = session, .request = request};
    TRY(file_entry_visit(entry, blob_rights_keep, &user, error));
    TRY(request_retry_on_conflict(session, request, try_import, error));
    return file_entry_visit(entry, quota_release, &user, error);
}
