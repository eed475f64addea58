// Changes the metadata of files and of single parts, and the marks of parts. Neither makes a new
// revision.
#include "broker/library/handlers.h"

#include "broker/library/amend.h"
#include "broker/library/entries.h"

static enum status check_changes(struct pairs changes, struct error *error)
{
    EACH_IN (pair, changes.items, changes.count)
        if (!pair->key[0])
            return FAIL(error, STATUS_USAGE, "a key of metadata can't be empty");
    return STATUS_OK;
}

static bool holds_product(const struct revision *revision, const char *product)
{
    EACH_IN (part, revision->extracted.parts, revision->extracted.part_count)
        if (text_equal(part->product, product) && revision_lists_part(revision, part))
            return true;
    return false;
}

static const char *text_of_changes(struct arena *arena, struct pairs changes)
{
    struct buffer text = {0};
    EACH_IN (pair, changes.items, changes.count)
        buffer_format(&text, "%s%s=%s", text.size > 0 ? ", " : "", pair->key, pair->value);
    return (const char *)buffer_finish(&text, arena).data;
}

static enum status edit_metadata(struct amending *amending, const struct amendment *amendment,
                                 struct outcome *outcome, struct error *error)
{
    const char *product = amendment->product;
    struct entry_edit *edit;
    TRY(check_changes(amendment->metadata, error));
    TRY(amending_open(amending, amendment->name, &edit, error));
    if (amending_is_queued(amending, amendment->name)) {
        outcome->status = OUTCOME_QUEUED;
        return STATUS_OK;
    }

    const struct revision *latest = entry_latest(&edit->after);
    if (!latest)
        return amending_refuse_absent(&edit->after, error);
    if (product && !holds_product(latest, product))
        return FAIL(error, STATUS_NOT_FOUND, "it has no part named %s", product);

    outcome->revision = latest->number;
    if (product)
        outcome->name = arena_format(amending->arena, "%s#%s", amendment->name, product);
    if (!metadata_change(amending->arena, &edit->after.metadata, product, amendment->metadata))
        outcome->status = OUTCOME_UNCHANGED;
    else
        amending_audit(
            amending, edit,
            (struct audit_event){.subject = outcome->name,
                                 .detail = text_of_changes(amending->arena, amendment->metadata)});
    return STATUS_OK;
}

enum status handle_edit(struct store_session *session, struct request *request, struct error *error)
{
    return amend_all(session, request, request->body, edit_metadata, request->reply, error);
}

static struct audit_event event_of_mark(const struct amendment *amendment, const char *part)
{
    enum mark_change change = amendment->mark;
    bool is_dismissal = change == MARK_DISMISS || change == MARK_UNDO_DISMISS;
    bool undoes = change == MARK_UNDO_PREFER || change == MARK_UNDO_DISMISS;
    return (struct audit_event){.operation = is_dismissal ? "dismiss" : "prefer",
                                .subject = part,
                                .to = is_dismissal ? amendment->to : NULL,
                                .detail = undoes ? "undone" : NULL};
}

// Marks outlast revisions, so a check-in that is queued need not be waited for.
static enum status mark_part(struct amending *amending, const struct amendment *amendment,
                             struct outcome *outcome, struct error *error)
{
    struct arena *arena = amending->arena;
    const char *product = amendment->product;
    struct entry_edit *edit;
    TRY(amending_open(amending, amendment->name, &edit, error));

    const struct revision *latest = entry_latest(&edit->after);
    if (!latest)
        return amending_refuse_absent(&edit->after, error);
    if (!holds_product(latest, product))
        return FAIL(error, STATUS_NOT_FOUND, "it has no such part; `akin list` shows the names");

    struct part_marks before = metadata_marks(&edit->after.metadata, product);
    struct part_marks after = marks_changed(arena, before, amendment->mark, amendment->dismissal);
    if (amendment->mark == MARK_DISMISS && after.dismissal_count > MOST_DISMISSALS)
        return FAIL(error, STATUS_USAGE,
                    "it has been dismissed %d times; dismiss its whole group at once",
                    MOST_DISMISSALS);

    outcome->revision = latest->number;
    outcome->name = part_name(arena, amendment->name, &(struct part_entry){.product = product});
    if (marks_equal(before, after)) {
        outcome->status = OUTCOME_UNCHANGED;
        return STATUS_OK;
    }
    metadata_set_marks(arena, &edit->after.metadata, product, after);
    amending_audit(amending, edit, event_of_mark(amendment, outcome->name));
    return STATUS_OK;
}

enum status handle_mark(struct store_session *session, struct request *request, struct error *error)
{
    return amend_all(session, request, request->body, mark_part, request->reply, error);
}
