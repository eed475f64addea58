// Gives files other names. A file takes along its revisions, with their numbers, its metadata and
// its parked job. The entries of both names change in one transaction, so a search sees the file
// under exactly one of them.
#include "broker/library/handlers.h"

#include "broker/library/amend.h"
#include "broker/library/entries.h"
#include "broker/library/names.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <string.h>

static bool has_history(const struct file_entry *entry)
{
    struct revision *revisions;
    return file_entry_history(entry, &revisions) > 0;
}

static enum status check_name_is_free(const struct file_entry *target, struct error *error)
{
    if (entry_latest(target))
        return FAIL(error, STATUS_CONFLICT, "the library has a file named %s already",
                    target->name);
    if (target->kept)
        return FAIL(error, STATUS_CONFLICT,
                    "a removed file named %s is still kept; undelete it, or remove it for good",
                    target->name);
    return STATUS_OK;
}

// The entry that the target's name has once the file has moved there.
static struct file_entry moved_entry(struct arena *arena, const struct amendment *amendment,
                                     const struct file_entry *file, const struct file_entry *target)
{
    struct file_entry moved = {
        .name = target->name,
        .ticket = target->ticket,
        .amended_by = target->amended_by,
        .last_number = file->last_number,
        .revisions = file->revisions,
        .revision_count = file->revision_count,
        .metadata = file->metadata,
        .kept = file->kept,
    };
    if (target->last_number > moved.last_number)
        moved.last_number = target->last_number;

    // A file that a user moves no longer has the name that its old place stands for.
    entry_add_origin(arena, &moved, amendment->origin);
    if (amendment->origin && !amendment->joins) {
        moved.followed_move = ARENA_NEW(arena, struct followed_move);
        *moved.followed_move = (struct followed_move){.from = file->name, .time = clock_wall()};
    }
    return moved;
}

// The target's entry, with the file's revisions beneath its own, and the file's metadata wherever
// it has none. Its own revisions are numbered anew if they would not come after the file's.
static struct file_entry joined_entry(struct arena *arena, const struct file_entry *file,
                                      const struct file_entry *target, uint32_t revisions_kept)
{
    struct revision *older;
    size_t older_count = file_entry_history(file, &older);
    uint32_t lowest_number = target->revisions[target->revision_count - 1].number;
    uint32_t shift = older[0].number < lowest_number ? 0 : older[0].number + 1 - lowest_number;

    struct file_entry joined = *target;
    joined.followed_move = NULL;
    joined.revisions = NULL;
    joined.revision_count = 0;
    EACH_IN (revision, target->revisions, target->revision_count) {
        struct revision *copy = ARENA_PUSH(arena, joined.revisions, joined.revision_count);
        *copy = *revision;
        copy->number += shift;
    }
    for (size_t i = 0; i < older_count && joined.revision_count < revisions_kept; i++)
        *ARENA_PUSH(arena, joined.revisions, joined.revision_count) = older[i];
    if (joined.last_number < target->revisions[0].number + shift)
        joined.last_number = target->revisions[0].number + shift;

    joined.metadata = file->metadata;
    metadata_change(arena, &joined.metadata, NULL, target->metadata.shared);
    EACH_IN (own, target->metadata.products, target->metadata.product_count)
        metadata_change(arena, &joined.metadata, own->product, own->pairs);
    EACH_IN (own, target->metadata.marked, target->metadata.marked_count) {
        struct part_marks moved = metadata_marks(&joined.metadata, own->product);
        metadata_set_marks(arena, &joined.metadata, own->product,
                           marks_joined(arena, moved, own->marks));
    }
    return joined;
}

static enum status make_new_entry(struct amending *amending, const struct amendment *amendment,
                                  const struct file_entry *file, const struct file_entry *target,
                                  struct file_entry *made, struct error *error)
{
    if (amendment->joins && entry_latest(target)) {
        uint32_t revisions_kept = amending->session->library->settings->revisions;
        *made = joined_entry(amending->arena, file, target, revisions_kept);
        return STATUS_OK;
    }
    TRY(check_name_is_free(target, error));
    *made = moved_entry(amending->arena, amendment, file, target);
    return names_check_free(amending->session, amending->arena, made, error);
}

// A collection reads the catalog in the order of its names, and so would miss a file that moves
// from before it to behind it. It spares the blobs that were touched since it began. A blob that is
// missing already is no reason to keep the file where it is.
static enum status touch_if_present(void *blobs, struct digest blob, struct error *error)
{
    enum status status = blob_touch(blobs, blob, error);
    return status == STATUS_NOT_FOUND ? STATUS_OK : status;
}

// The message begins with the old name, which those who see the new one may have no right to.
static void rename_subject(struct arena *arena, struct failure *failure, const char *name)
{
    if (failure->subject && failure->message &&
        text_starts_with(failure->message, failure->subject))
        failure->message =
            arena_format(arena, "%s%s", name, failure->message + strlen(failure->subject));
    failure->subject = name;
}

static enum status move_parked_job(struct amending *amending, struct entry_edit *from,
                                   struct entry_edit *to, struct blobs *blobs, struct error *error)
{
    struct arena *arena = amending->arena;
    struct cell stored = {.table = TABLE_PARKED, .key = from->after.name};
    struct parked_job parked;
    TRY(store_session_read(amending->session, arena, &stored, &parked_job_schema, &parked, error));

    // Without a job to move, this deletes any of the new name's own. A reindex would try that
    // again, and make it a revision of the moved file.
    struct cell moved = {.table = TABLE_PARKED, .key = to->after.name};
    if (stored.value.size) {
        TRY(source_visit(&parked.job.source, touch_if_present, blobs, error));
        parked.job.name = to->after.name;
        parked.job.origin = NULL;
        rename_subject(arena, &parked.failure, to->after.name);
        moved.value = pack(arena, &parked_job_schema, &parked);
        entry_edit_add_write(arena, from, (struct cell){.table = TABLE_PARKED, .key = stored.key});
    }
    entry_edit_add_write(arena, to, moved);
    return STATUS_OK;
}

static enum status move_file(struct amending *amending, const struct amendment *amendment,
                             struct outcome *outcome, struct error *error)
{
    struct entry_edit *from;
    struct entry_edit *to;
    TRY(amending_open(amending, amendment->name, &from, error));
    TRY(amending_open(amending, amendment->to, &to, error));
    TRY(caller_check_name(&amending->request->caller, amendment->to, error));
    if (from == to)
        return FAIL(error, STATUS_USAGE, "it has that name already");
    if (amending_has_made(amending, from))
        return STATUS_OK;
    if (amending_is_queued(amending, amendment->name) ||
        amending_is_queued(amending, amendment->to)) {
        outcome->status = OUTCOME_QUEUED;
        return STATUS_OK;
    }
    if (!has_history(&from->after))
        return amending_refuse_absent(&from->after, error);

    struct file_entry made;
    struct blobs blobs = amending->session->library->blobs;
    TRY(make_new_entry(amending, amendment, &from->after, &to->after, &made, error));
    TRY(file_entry_visit(&from->after, touch_if_present, &blobs, error));
    TRY(move_parked_job(amending, from, to, &blobs, error));

    // No job of either name is queued, but one whose claim has lapsed may still run a second time.
    to->after = made;
    amending_supersede_jobs(amending, &to->after);
    amending_renew_analysis(amending, to);

    entry_empty(&from->after);
    amending_supersede_jobs(amending, &from->after);
    from->after.moved_to = amendment->to;
    from->after.amended_by = amending->list_id;
    amending_audit(amending, from,
                   (struct audit_event){.subject = amendment->name, .to = amendment->to});
    return STATUS_OK;
}

enum status handle_move(struct store_session *session, struct request *request, struct error *error)
{
    return amend_all(session, request, request->body, move_file, request->reply, error);
}
