#include "broker/library/entry_edit.h"

#include "broker/library/copies.h"
#include "broker/library/entries.h"
#include "broker/library/folder_indexes.h"
#include "broker/library/kept.h"
#include "broker/library/key_counts.h"
#include "broker/library/uses.h"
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
    kept_update_expiry(arena, session->library->settings, &edit->after);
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
        .metadata = edit->after.metadata.shared.items,
        .metadata_count = edit->after.metadata.shared.count,
    };
    for (size_t i = 0; i < before.count; i++) {
        struct logged_part removal = {.name = before.items[i].name};
        if (!find_part(after, &removal))
            *ARENA_PUSH(arena, logged.parts, logged.part_count) = removal;
    }

    // The workers keep a file's metadata with each of its parts.
    bool log_all = edit->log_all_parts ||
                   !pairs_equal(edit->before.metadata.shared, edit->after.metadata.shared);
    for (size_t i = 0; i < after.count; i++) {
        const struct logged_part *part = &after.items[i];
        const struct logged_part *old = find_part(before, part);
        if (log_all || !old || !digest_equal(old->record, part->record) ||
            !pairs_equal(old->own_metadata, part->own_metadata) ||
            !marks_equal(old->marks, part->marks))
            *ARENA_PUSH(arena, logged.parts, logged.part_count) = *part;
    }
    return logged;
}

// A transaction, while its lists grow.
struct draft {
    struct arena *arena;
    struct cell *guards, *writes;
    size_t guard_count, write_count;
    struct bytes *log_entries, *jobs;
    size_t log_entry_count, job_count;
    int64_t added_parts;
    const struct job_row *finished_job;
    struct key_changes key_changes;
};

static void add_write(struct draft *draft, struct cell cell)
{
    *ARENA_PUSH(draft->arena, draft->writes, draft->write_count) = cell;
}

static void write_entry(struct draft *draft, const struct entry_edit *edit)
{
    struct arena *arena = draft->arena;
    const struct file_entry *before = &edit->before;
    const struct file_entry *after = &edit->after;
    struct bytes packed = pack(arena, &file_entry_schema, after);
    if (bytes_equal(packed, pack(arena, &file_entry_schema, before)) && !edit->log_all_parts)
        return;
    add_write(draft, (struct cell){.table = TABLE_FILES, .key = after->name, .value = packed});

    key_changes_note(arena, &draft->key_changes, before, after);

    // Writes are made in order, so a part that stays is taken out of the index and put in again.
    bool has_same_revisions =
        before->revisions == after->revisions && before->revision_count == after->revision_count;
    if (!has_same_revisions) {
        copies_unindex_entry(arena, before, &draft->writes, &draft->write_count);
        copies_index_entry(arena, after, &draft->writes, &draft->write_count);
        uses_unindex_entry(arena, before, &draft->writes, &draft->write_count);
        uses_index_entry(arena, after, &draft->writes, &draft->write_count);
    }
}

static void log_change(struct draft *draft, const struct entry_edit *edit)
{
    struct arena *arena = draft->arena;
    struct sorted_parts before = list_parts(arena, &edit->before);
    struct sorted_parts after = list_parts(arena, &edit->after);
    draft->added_parts += (int64_t)after.count - (int64_t)before.count;

    // A new revision advances the sequence even if all its parts are as they were.
    struct log_entry logged = describe_change(arena, edit, before, after);
    if (logged.part_count > 0 || edit->after.last_number != edit->before.last_number)
        *ARENA_PUSH(arena, draft->log_entries, draft->log_entry_count) =
            pack(arena, &log_entry_schema, &logged);
}

static void add_edit(struct draft *draft, const struct entry_edit *edit)
{
    assert(text_equal(edit->after.name, edit->stored.key));
    *ARENA_PUSH(draft->arena, draft->guards, draft->guard_count) = edit->stored;
    write_entry(draft, edit);
    log_change(draft, edit);

    EACH_IN (cell, edit->extra_writes, edit->extra_write_count)
        add_write(draft, *cell);
    if (edit->job.size)
        *ARENA_PUSH(draft->arena, draft->jobs, draft->job_count) = edit->job;
    if (edit->finished_job) {
        assert(!draft->finished_job);
        draft->finished_job = edit->finished_job;
    }
}

static struct cell *joined(struct arena *arena, const struct cell *first, size_t first_count,
                           const struct cell *second, size_t second_count)
{
    struct cell *cells = ARENA_ARRAY(arena, struct cell, first_count + second_count);
    for (size_t i = 0; i < first_count + second_count; i++)
        cells[i] = i < first_count ? first[i] : second[i - first_count];
    return cells;
}

static enum status commit_draft(struct store_session *session, struct request *request,
                                const struct draft *draft, struct guarded_writes shared,
                                struct error *error)
{
    struct arena *arena = draft->arena;
    struct transaction transaction = {
        .guards =
            joined(arena, draft->guards, draft->guard_count, shared.guards, shared.guard_count),
        .guard_count = draft->guard_count + shared.guard_count,
        .writes =
            joined(arena, draft->writes, draft->write_count, shared.writes, shared.write_count),
        .write_count = draft->write_count + shared.write_count,
        .log_entries = draft->log_entries,
        .log_entry_count = draft->log_entry_count,
        .added_parts = draft->added_parts,
        .jobs = draft->jobs,
        .job_count = draft->job_count,
        .finished_job = draft->finished_job,
    };
    return request_commit(session, request, &transaction, NULL, error);
}

// Reads the cells that edits of different files share, and works out what becomes of them.
static enum status prepare_shared(struct store_session *session, const struct draft *draft,
                                  const struct entry_edit *edits, size_t count,
                                  struct guarded_writes *shared, struct error *error)
{
    *shared = (struct guarded_writes){0};
    TRY(key_changes_prepare(session, draft->arena, &draft->key_changes, shared, error));
    return folder_indexes_prepare(session, draft->arena, edits, count, shared, error);
}

static bool have_same_guards(struct guarded_writes a, struct guarded_writes b)
{
    if (a.guard_count != b.guard_count)
        return false;
    for (size_t i = 0; i < a.guard_count; i++)
        if (!bytes_equal(a.guards[i].value, b.guards[i].value))
            return false;
    return true;
}

enum status entry_edits_commit(struct store_session *session, struct request *request,
                               const struct entry_edit *edits, size_t count, struct error *error)
{
    struct draft draft = {.arena = &request->arena};
    EACH_IN (edit, edits, count)
        add_edit(&draft, edit);

    // A conflict over the shared cells alone is no concern of the caller's, and is settled here.
    struct guarded_writes shared;
    TRY(prepare_shared(session, &draft, edits, count, &shared, error));
    for (;;) {
        enum status status = commit_draft(session, request, &draft, shared, error);
        if (status != STATUS_CONFLICT)
            return status;

        struct guarded_writes earlier = shared;
        TRY(prepare_shared(session, &draft, edits, count, &shared, error));
        if (have_same_guards(earlier, shared))
            return status;
    }
}

enum status entry_edit_commit(struct store_session *session, struct request *request,
                              const struct entry_edit *edit, struct error *error)
{
    return entry_edits_commit(session, request, edit, 1, error);
}
