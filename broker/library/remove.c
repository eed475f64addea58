// Removes files from the library, or single products of files. An outcome lists the parts that go.
#include "broker/library/handlers.h"

#include "broker/library/amend.h"
#include "broker/library/entries.h"
#include "broker/library/kept.h"
#include "broker/library/names.h"

static enum status is_parked(struct amending *amending, const char *name, bool *parked,
                             struct error *error)
{
    struct cell cell = {.table = TABLE_PARKED, .key = name};
    TRY(store_get(amending->session->store, amending->arena, &cell, error));
    *parked = cell.value.size > 0 && folders_hold(amending->request->caller.folders, name);
    return STATUS_OK;
}

// Finds what the name stands for. A file that has no revision can be removed too, if it is kept, or
// was refused, or its first check-in is still queued.
static enum status find_target(struct amending *amending, const char *name, struct lookup *target,
                               struct error *error)
{
    struct error unknown;
    enum status status = names_resolve(amending->session, amending->arena,
                                       amending->request->caller.folders, name, target, &unknown);
    if (status == STATUS_OK && target->is_numbered)
        return FAIL(error, STATUS_USAGE, "one revision can't be removed; name the file");
    if (status == STATUS_OK)
        return STATUS_OK;

    if (status == STATUS_NOT_FOUND && file_name_check(name, error) == STATUS_OK) {
        struct entry_edit *edit;
        bool parked;
        TRY(amending_open(amending, name, &edit, error));
        TRY(is_parked(amending, name, &parked, error));
        *target = (struct lookup){.file = name};
        if (edit->after.kept || parked || amending_is_queued(amending, name) ||
            amending_has_made(amending, edit))
            return STATUS_OK;
    }
    *error = unknown;
    return status;
}

// The product stays in the newest revision, which lists it as removed. So it is back only once the
// file has changed.
static void remove_product(struct arena *arena, struct file_entry *entry, const char *product)
{
    struct revision *latest = entry_own_latest(arena, entry);
    const char **removed = ARENA_ARRAY(arena, const char *, latest->removed_count + 1);
    for (size_t i = 0; i < latest->removed_count; i++)
        removed[i] = latest->removed[i];
    removed[latest->removed_count++] = product;
    latest->removed = removed;
}

// The entry stays, without revisions and with the newest ticket, so that a check-in which was
// queued before the removal can't bring the file back.
static void remove_file(struct amending *amending, struct entry_edit *edit, bool keeps)
{
    struct arena *arena = amending->arena;
    if (!keeps)
        entry_empty(&edit->after);
    else if (entry_latest(&edit->after))
        kept_put_aside(arena, amending->session->library->settings, &edit->after);

    amending_supersede_jobs(amending, &edit->after);
    edit->after.amended_by = amending->list_id;
    entry_edit_add_write(arena, edit,
                         (struct cell){.table = TABLE_PARKED, .key = edit->after.name});
}

static enum status remove_named(struct amending *amending, const struct amendment *amendment,
                                struct outcome *outcome, struct error *error)
{
    struct arena *arena = amending->arena;
    struct lookup target;
    struct entry_edit *edit;
    TRY(find_target(amending, amendment->name, &target, error));
    TRY(amending_open(amending, target.file, &edit, error));

    if (amending_has_made(amending, edit)) {
        // Which parts the file had is no longer known.
        *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = amendment->name;
    } else if (target.product) {
        if (!entry_latest(&edit->after))
            return amending_refuse_absent(&edit->after, error);
        remove_product(arena, &edit->after, target.product);
        amending_audit(amending, edit, (struct audit_event){.subject = amendment->name});
        *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = amendment->name;
    } else if (amendment->keeps && amending_is_queued(amending, target.file)) {
        // What is kept has to hold every revision that was acknowledged.
        outcome->status = OUTCOME_QUEUED;
    } else {
        struct logged_part *parts;
        size_t count = entry_parts(arena, &edit->after, &parts);
        EACH_IN (part, parts, count)
            *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = part->name;
        remove_file(amending, edit, amendment->keeps);
        amending_audit(
            amending, edit,
            (struct audit_event){.subject = target.file,
                                 .detail = amendment->keeps ? "kept for undelete" : NULL});
    }
    return STATUS_OK;
}

enum status handle_remove_files(struct store_session *session, struct request *request,
                                struct error *error)
{
    return amend_all(session, request, request->body, remove_named, request->reply, error);
}

enum status handle_remove(struct store_session *session, struct request *request,
                          struct error *error)
{
    const struct name_request *asked = request->body;
    struct amendment removal = {.name = asked->name};
    struct amendment_list list = {.amendments = &removal, .amendment_count = 1};
    struct outcome_list made;
    TRY(amend_all(session, request, &list, remove_named, &made, error));

    const struct outcome *outcome = &made.outcomes[0];
    if (outcome->failure)
        return failure_raise(outcome->failure, error);
    *(struct outcome *)request->reply = *outcome;
    return STATUS_OK;
}
