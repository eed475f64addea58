#include "broker/library/amend.h"

#include "broker/library/audit.h"
#include "broker/library/entries.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// A move opens the entries of both its names.
enum { MOST_ENTRIES_PER_AMENDMENT = 2 };

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

// A queue_visitor over a struct amending.
static bool note_check_in(void *context, uint64_t ticket, const struct job *job)
{
    (void)ticket;
    struct amending *amending = context;
    if (job->name && !job->reanalyse)
        *ARENA_PUSH(amending->arena, amending->queued_names, amending->queued_count) =
            arena_text(amending->arena, job->name);
    return true;
}

static enum status read_queue(struct amending *amending, struct error *error)
{
    TRY(store_session_visit_queue(amending->session, amending->request->caller.folders, 0,
                                  note_check_in, amending, error));
    if (amending->queued_count > 0)
        qsort(amending->queued_names, amending->queued_count, sizeof(const char *), compare_names);
    return STATUS_OK;
}

bool amending_is_queued(const struct amending *amending, const char *name)
{
    return amending->queued_count > 0 &&
           bsearch(&name, amending->queued_names, amending->queued_count, sizeof name,
                   compare_names);
}

enum status amending_open(struct amending *amending, const char *name, struct entry_edit **edit,
                          struct error *error)
{
    TRY(file_name_check(name, error));
    if (!folders_hold(amending->request->caller.folders, name)) {
        *edit = ARENA_NEW(amending->arena, struct entry_edit);
        **edit = (struct entry_edit){.before = {.name = name}, .after = {.name = name}};
        return STATUS_OK;
    }

    EACH_IN (open, amending->edits, amending->edit_count) {
        if (text_equal(open->stored.key, name)) {
            *edit = open;
            return STATUS_OK;
        }
    }

    assert(amending->edit_count < amending->edit_capacity);
    *edit = &amending->edits[amending->edit_count];
    TRY(entry_edit_begin(amending->session, amending->arena, name, *edit, error));
    amending->edit_count++;
    return STATUS_OK;
}

void amending_audit(const struct amending *amending, struct entry_edit *edit,
                    struct audit_event event)
{
    entry_edit_add_write(amending->arena, edit, audit_cell(amending->request, event));
}

bool amending_has_made(const struct amending *amending, const struct entry_edit *edit)
{
    return amending->list_id != 0 && edit->before.amended_by == amending->list_id;
}

void amending_supersede_jobs(const struct amending *amending, struct file_entry *entry)
{
    // A job may have been queued and ended since the try began.
    if (entry->ticket < amending->newest_ticket)
        entry->ticket = amending->newest_ticket;
}

void amending_renew_analysis(const struct amending *amending, struct entry_edit *edit)
{
    const struct revision *latest = entry_latest(&edit->after);
    if (latest && latest->extracted.version < ANALYSIS_VERSION)
        edit->job = entry_reanalysis_job(amending->arena, &edit->after);
}

enum status amending_refuse_absent(const struct file_entry *entry, struct error *error)
{
    if (entry->kept)
        return FAIL(error, STATUS_NOT_FOUND, "it was removed; `akin undelete` brings it back");
    return FAIL(error, STATUS_NOT_FOUND,
                "no such name in the library; `akin list` shows the names");
}

static bool is_refusal(enum status status)
{
    return status == STATUS_USAGE || status == STATUS_NOT_FOUND || status == STATUS_CONFLICT ||
           status == STATUS_DENIED;
}

static enum status amend_one(struct amending *amending, const struct amendment *amendment,
                             amender *amend, struct outcome *outcome, struct error *error)
{
    if (!amendment->name)
        return FAIL(error, STATUS_USAGE, "an amendment needs a name");
    *outcome = (struct outcome){.name = amendment->name, .status = OUTCOME_UPDATED};
    enum status status = amend(amending, amendment, outcome, error);
    if (!is_refusal(status))
        return status;

    error_blame(error, amendment->name);
    struct failure *failure = ARENA_NEW(amending->arena, struct failure);
    *failure = failure_of(amending->arena, error);
    *outcome =
        (struct outcome){.name = amendment->name, .status = OUTCOME_REFUSED, .failure = failure};
    return STATUS_OK;
}

static enum status try_amend_all(struct store_session *session, struct request *request,
                                 const struct amendment_list *list, amender *amend,
                                 struct outcome *outcomes, struct error *error)
{
    struct arena *arena = &request->arena;
    struct head head;
    TRY(request_read_head(session, request, &head, error));

    size_t capacity = MOST_ENTRIES_PER_AMENDMENT * list->amendment_count;
    struct amending amending = {
        .session = session,
        .request = request,
        .arena = arena,
        .list_id = list->id,
        .newest_ticket = head.ticket,
        .edits = ARENA_ARRAY(arena, struct entry_edit, capacity),
        .edit_capacity = capacity,
    };

    // The queue is read before the entries, so a job that ends meanwhile is seen in one or the
    // other.
    if (head.jobs > 0)
        TRY(read_queue(&amending, error));
    for (size_t i = 0; i < list->amendment_count; i++)
        TRY(amend_one(&amending, &list->amendments[i], amend, &outcomes[i], error));
    return entry_edits_commit(session, request, amending.edits, amending.edit_count, error);
}

enum status amend_all(struct store_session *session, struct request *request,
                      const struct amendment_list *list, amender *amend,
                      struct outcome_list *outcomes, struct error *error)
{
    if (list->amendment_count > MOST_AMENDMENTS)
        return FAIL(error, STATUS_LIMIT, "a list holds at most %d amendments", MOST_AMENDMENTS);
    outcomes->outcome_count = list->amendment_count;
    outcomes->outcomes = ARENA_ARRAY(&request->arena, struct outcome, list->amendment_count);

    // Each conflict means that another's commit has succeeded, so the library as a whole gets on.
    enum status status;
    do {
        status = try_amend_all(session, request, list, amend, outcomes->outcomes, error);
    } while (status == STATUS_CONFLICT);

    EACH_IN (amendment, list->amendments, list->amendment_count) {
        audit_if_outside(session, request, amendment->name);
        audit_if_outside(session, request, amendment->to);
    }
    return status;
}
