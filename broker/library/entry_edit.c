#include "broker/library/entry_edit.h"

#include "broker/library/copies.h"
#include "broker/library/entries.h"
#include "broker/library/metadata.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <stdlib.h>

// The parts of an entry, as entry_parts lists them.
struct sorted_parts {
    struct logged_part *items;
    size_t count;
};

enum status entry_edit_begin(struct store_session *session, struct arena *arena, const char *name,
                             struct entry_edit *edit, struct error *error)
{
    *edit = (struct entry_edit){.stored = {.table = TABLE_FILES, .key = name}};
    TRY(store_session_read(session, arena, &edit->stored, &file_entry_schema, &edit->before,
                           error));
    edit->before.name = name;
    edit->after = edit->before;
    return STATUS_OK;
}

void entry_edit_add_write(struct arena *arena, struct entry_edit *edit, struct cell cell)
{
    *ARENA_PUSH(arena, edit->extra_writes, edit->extra_write_count) = cell;
}

static struct sorted_parts list_parts(struct arena *arena, const struct file_entry *entry)
{
    struct sorted_parts parts;
    parts.count = entry_parts(arena, entry, &parts.items);
    return parts;
}

// Gives the part of the same name in the list, or NULL.
static const struct logged_part *find_part(struct sorted_parts parts,
                                           const struct logged_part *part)
{
    return bsearch(part, parts.items, parts.count, sizeof *parts.items, entry_compare_parts);
}

// Makes the entry for the change log: first the parts that go, then those that come or change.
static struct log_entry describe_change(struct arena *arena, const struct entry_edit *edit,
                                        struct sorted_parts before, struct sorted_parts after)
{
    struct log_entry logged = {
        .file = edit->after.name,
        .metadata = edit->after.metadata,
        .metadata_count = edit->after.metadata_count,
    };
    for (size_t i = 0; i < before.count; i++) {
        struct logged_part removal = {.name = before.items[i].name};
        if (!find_part(after, &removal))
            *ARENA_PUSH(arena, logged.parts, logged.part_count) = removal;
    }

    // The workers keep a file's metadata with each of its parts.
    bool log_all = edit->log_all_parts || !metadata_equal(&edit->before, &edit->after);
    for (size_t i = 0; i < after.count; i++) {
        const struct logged_part *part = &after.items[i];
        const struct logged_part *old = find_part(before, part);
        if (log_all || !old || !digest_equal(old->record, part->record))
            *ARENA_PUSH(arena, logged.parts, logged.part_count) = *part;
    }
    return logged;
}

// Lists the cells that the edit writes, and gives their number.
static size_t list_writes(struct arena *arena, const struct entry_edit *edit, struct cell **writes)
{
    size_t count = 0;
    *writes = NULL;
    *ARENA_PUSH(arena, *writes, count) = (struct cell){
        .table = TABLE_FILES,
        .key = edit->after.name,
        .value = pack(arena, &file_entry_schema, &edit->after),
    };
    EACH_IN (cell, edit->extra_writes, edit->extra_write_count)
        *ARENA_PUSH(arena, *writes, count) = *cell;
    EACH_IN (pair, edit->after.metadata, edit->after.metadata_count)
        *ARENA_PUSH(arena, *writes, count) = metadata_key_cell(pair->key);

    // Writes are made in order, so a part that stays is taken out of the index and put in again.
    copies_unindex_entry(arena, &edit->before, writes, &count);
    copies_index_entry(arena, &edit->after, writes, &count);
    return count;
}

enum status entry_edit_commit(struct store_session *session, struct request *request,
                              const struct entry_edit *edit, struct error *error)
{
    assert(text_equal(edit->after.name, edit->stored.key));
    struct arena *arena = &request->arena;
    struct sorted_parts before = list_parts(arena, &edit->before);
    struct sorted_parts after = list_parts(arena, &edit->after);

    struct cell *writes;
    size_t write_count = list_writes(arena, edit, &writes);
    struct transaction transaction = {
        .guards = &edit->stored,
        .guard_count = 1,
        .writes = writes,
        .write_count = write_count,
        .added_parts = (int64_t)after.count - (int64_t)before.count,
        .finished_ticket = edit->finished_ticket,
    };

    // A new revision advances the sequence even if all its parts are as they were.
    struct log_entry logged = describe_change(arena, edit, before, after);
    struct bytes packed = pack(arena, &log_entry_schema, &logged);
    if (logged.part_count > 0 || edit->after.last_number != edit->before.last_number) {
        transaction.log_entries = &packed;
        transaction.log_entry_count = 1;
    }
    return request_commit(session, request, &transaction, NULL, error);
}
