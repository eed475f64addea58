// Changes to a file's entry, each with its entry in the change log.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct logged_part *)a)->name, ((const struct logged_part *)b)->name);
}

size_t entry_parts(struct arena *arena, const struct file_entry *entry, struct logged_part **parts)
{
    size_t count = 0, most = entry->revision_count ? entry->revisions[0].extracted.part_count : 0;
    *parts = ARENA_ARRAY(arena, struct logged_part, most);
    for (size_t i = 0; i < most; i++) {
        const struct part_entry *part = &entry->revisions[0].extracted.parts[i];
        if (revision_holds(&entry->revisions[0], part))
            (*parts)[count++] =
                (struct logged_part){part_name(arena, entry->name, part), part->record};
    }
    qsort(*parts, count, sizeof **parts, by_name);
    return count;
}

enum status edit_begin(struct store_session *session, struct arena *arena, const char *name,
                       struct edit *edit, struct error *error)
{
    *edit = (struct edit){.stored = {TABLE_FILES, name, {0}}};
    TRY(store_session_read(session, arena, &edit->stored, &file_entry_schema, &edit->before,
                           error));
    edit->before.name = name;
    edit->after = edit->before;
    return STATUS_OK;
}

static bool same_metadata(const struct file_entry *a, const struct file_entry *b)
{
    for (size_t i = 0; i < a->metadata_count; i++)
        if (!text_equal(a->metadata[i].value,
                        pairs_find(b->metadata, b->metadata_count, a->metadata[i].key)))
            return false;
    return a->metadata_count == b->metadata_count;
}

enum status edit_commit(struct store_session *session, struct request *request, struct edit *edit,
                        struct error *error)
{
    struct arena *arena = &request->arena;
    struct logged_part *old, *new;
    size_t old_count = entry_parts(arena, &edit->before, &old),
           new_count = entry_parts(arena, &edit->after, &new);
    bool all = edit->announce || !same_metadata(&edit->before, &edit->after);
    struct log_entry logged = {.file = edit->after.name,
                               .metadata = edit->after.metadata,
                               .metadata_count = edit->after.metadata_count};
    for (size_t i = 0; i < old_count; i++)
        if (!bsearch(&old[i], new, new_count, sizeof *new, by_name))
            ARENA_PUSH(arena, logged.parts, logged.part_count)->name = old[i].name;
    for (size_t i = 0; i < new_count; i++) {
        const struct logged_part *was = bsearch(&new[i], old, old_count, sizeof *old, by_name);
        if (all || !was || !digest_equal(was->record, new[i].record))
            *ARENA_PUSH(arena, logged.parts, logged.part_count) = new[i];
    }

    struct cell *writes = NULL;
    size_t write_count = 0;
    *ARENA_PUSH(arena, writes, write_count) =
        (struct cell){TABLE_FILES, edit->after.name, pack(arena, &file_entry_schema, &edit->after)};
    EACH_IN (cell, edit->also, edit->also_count)
        *ARENA_PUSH(arena, writes, write_count) = *cell;
    EACH_IN (pair, edit->after.metadata, edit->after.metadata_count)
        *ARENA_PUSH(arena, writes, write_count) =
            (struct cell){TABLE_KEYS, pair->key, bytes_of_text("1")};
    copies_write(arena, &edit->before, false, &writes, &write_count);
    copies_write(arena, &edit->after, true, &writes, &write_count);
    bool advances = logged.part_count || edit->after.last_number != edit->before.last_number;
    struct transaction transaction = {
        .guard = &edit->stored,
        .writes = writes,
        .write_count = write_count,
        .log_entry = advances ? pack(arena, &log_entry_schema, &logged) : (struct bytes){0},
        .added_parts = (int64_t)new_count - (int64_t)old_count,
        .finished = edit->finished};
    struct head head;
    return store_session_commit(session, request, &transaction, &head, error);
}

static enum status remove_once(struct store_session *session, struct request *request,
                               struct error *error)
{
    struct arena *arena = &request->arena;
    const char *name = ((const struct name_request *)request->body)->name;
    struct outcome *outcome = request->reply;
    *outcome = (struct outcome){.name = name, .status = OUTCOME_UPDATED};
    struct head head;
    struct lookup found;
    struct edit edit;
    TRY(store_session_head(session, request, &head, error));
    enum status status = resolve_name(session, arena, name, &found, error);
    if (status == STATUS_NOT_FOUND) {
        // A file that was refused is known only as a parked job, which this takes away.
        struct cell parked = {TABLE_PARKED, name, {0}};
        TRY(session->store->backend->get(session->store, arena, &parked, error));
        found = (struct lookup){.file = name};
        status = parked.value.size ? STATUS_OK : status;
    }
    TRY(status);
    if (strlen(name) != strlen(found.file) + (found.product ? 1 + strlen(found.product) : 0))
        return FAIL(error, STATUS_USAGE, "%s: one revision can't be removed; name the file", name);
    TRY(edit_begin(session, arena, found.file, &edit, error));

    if (found.product && edit.before.revision_count) {
        edit.after.revisions = arena_copy(arena, edit.before.revisions,
                                          edit.before.revision_count * sizeof(struct revision));
        struct revision *latest = edit.after.revisions;
        const char **removed = ARENA_ARRAY(arena, const char *, latest->removed_count + 1);
        for (size_t i = 0; i < latest->removed_count; i++)
            removed[i] = latest->removed[i];
        removed[latest->removed_count++] = found.product;
        latest->removed = removed;
        *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = name;
    } else {
        // The entry stays, empty, so that a check-in which was queued before can't bring it back.
        edit.after =
            (struct file_entry){found.file, head.ticket, edit.before.last_number, NULL, 0, NULL, 0};
        edit.also[edit.also_count++] = (struct cell){TABLE_PARKED, found.file, {0}};
        struct logged_part *parts;
        for (size_t i = 0, count = entry_parts(arena, &edit.before, &parts); i < count; i++)
            *ARENA_PUSH(arena, outcome->parts, outcome->part_count) = parts[i].name;
    }
    return edit_commit(session, request, &edit, error);
}

static enum status import_once(struct store_session *session, struct request *request,
                               struct error *error)
{
    const struct file_entry *entry = request->body;
    struct head head;
    struct edit edit;
    TRY(name_check(entry->name, error));
    TRY(file_entry_visit(entry, blob_touch, (void *)&session->library->blobs, error));
    TRY(store_session_head(session, request, &head, error));
    TRY(edit_begin(session, &request->arena, entry->name, &edit, error));
    edit.after = *entry;
    edit.after.ticket = head.ticket;
    return edit_commit(session, request, &edit, error);
}

static enum status until_no_conflict(handler *attempt, struct store_session *session,
                                     struct request *request, struct error *error)
{
    enum status status;
    do
        status = attempt(session, request, error);
    while (status == STATUS_CONFLICT);
    return status;
}

enum status handle_remove(struct store_session *session, struct request *request,
                          struct error *error)
{
    return until_no_conflict(remove_once, session, request, error);
}

enum status handle_import(struct store_session *session, struct request *request,
                          struct error *error)
{
    return until_no_conflict(import_once, session, request, error);
}
