// Brings back files that `watch` has removed, with their revisions and metadata. See kept.h.
#include "broker/library/handlers.h"

#include "broker/library/amend.h"
#include "broker/library/entries.h"
#include "broker/library/kept.h"
#include "broker/library/names.h"
#include "broker/library/outcomes.h"

static enum status undelete_file(struct amending *amending, const struct amendment *amendment,
                                 struct outcome *outcome, struct error *error)
{
    struct entry_edit *edit;
    TRY(amending_open(amending, amendment->name, &edit, error));

    struct file_entry entry = edit->after;
    bool was_kept = kept_bring_back(&entry);
    if (!entry_latest(&entry))
        return FAIL(error, STATUS_NOT_FOUND,
                    "no removed file of that name is kept; `akin list --removed` shows those that "
                    "are");
    if (was_kept) {
        TRY(names_check_free(amending->session, amending->arena, &entry, error));
        edit->after = entry;
        amending_renew_analysis(amending, edit);
        amending_audit(amending, edit, (struct audit_event){.subject = amendment->name});
    }
    *outcome =
        outcome_from_entry(amending->arena, &entry, was_kept ? OUTCOME_UPDATED : OUTCOME_UNCHANGED);
    return STATUS_OK;
}

enum status handle_undelete(struct store_session *session, struct request *request,
                            struct error *error)
{
    return amend_all(session, request, request->body, undelete_file, request->reply, error);
}
