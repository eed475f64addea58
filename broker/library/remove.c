// Removes a file from the library, or one product of a file. The reply lists the parts that go.
#include "broker/library/handlers.h"

#include "broker/library/entries.h"
#include "broker/library/entry_edit.h"
#include "broker/library/names.h"

#include <string.h>

// Finds what the name stands for. A file that was refused is known only as a parked job, and can be
// removed too.
static enum status find_target(struct store_session *session, struct arena *arena, const char *name,
                               struct lookup *target, struct error *error)
{
    enum status status = names_resolve(session, arena, name, target, error);
    if (status != STATUS_NOT_FOUND)
        return status;

    struct cell parked = {.table = TABLE_PARKED, .key = name};
    TRY(store_get(session->store, arena, &parked, error));
    if (parked.value.size == 0)
        return STATUS_NOT_FOUND; // with the message of names_resolve
    *target = (struct lookup){.file = name};
    return STATUS_OK;
}

// Tells whether the name has more to it than FILE or FILE#PRODUCT, which can only be @NUMBER.
static bool names_a_revision(const char *name, const struct lookup *target)
{
    size_t length = strlen(target->file);
    if (target->product)
        length += strlen("#") + strlen(target->product);
    return strlen(name) != length;
}

// The product stays in the newest revision, which lists it as removed.
static void remove_product(struct arena *arena, struct entry_edit *edit, const char *product)
{
    size_t size = edit->before.revision_count * sizeof(struct revision);
    edit->after.revisions = arena_copy(arena, edit->before.revisions, size);
    struct revision *latest = &edit->after.revisions[0];

    const char **removed = ARENA_ARRAY(arena, const char *, latest->removed_count + 1);
    for (size_t i = 0; i < latest->removed_count; i++)
        removed[i] = latest->removed[i];
    removed[latest->removed_count++] = product;
    latest->removed = removed;
}

// The entry stays, without revisions and with the newest ticket, so that a check-in which was
// queued before the removal can't bring the file back.
static void remove_file(struct arena *arena, struct entry_edit *edit, uint64_t newest_ticket)
{
    edit->after = (struct file_entry){
        .name = edit->before.name,
        .ticket = newest_ticket,
        .last_number = edit->before.last_number,
    };
    entry_edit_add_write(arena, edit,
                         (struct cell){.table = TABLE_PARKED, .key = edit->before.name});
}

static enum status try_remove(struct store_session *session, struct request *request,
                              struct error *error)
{
    struct arena *arena = &request->arena;
    const struct name_request *asked = request->body;

    struct head head;
    struct lookup target;
    TRY(request_read_head(session, request, &head, error));
    TRY(find_target(session, arena, asked->name, &target, error));
    if (names_a_revision(asked->name, &target))
        return FAIL(error, STATUS_USAGE, "%s: one revision can't be removed; name the file",
                    asked->name);

    struct entry_edit edit;
    TRY(entry_edit_begin(session, arena, target.file, &edit, error));

    struct outcome *outcome = request->reply;
    *outcome = (struct outcome){.name = asked->name, .status = OUTCOME_UPDATED};
    if (target.product && entry_latest(&edit.before)) {
        remove_product(arena, &edit, target.product);
        *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = asked->name;
    } else {
        remove_file(arena, &edit, head.ticket);
        struct logged_part *parts;
        size_t count = entry_parts(arena, &edit.before, &parts);
        for (size_t i = 0; i < count; i++)
            *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = parts[i].name;
    }
    return entry_edit_commit(session, request, &edit, error);
}

enum status handle_remove(struct store_session *session, struct request *request,
                          struct error *error)
{
    return request_retry_on_conflict(session, request, try_remove, error);
}
