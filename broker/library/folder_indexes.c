#include "broker/library/folder_indexes.h"

#include "broker/library/folder_counts.h"
#include "broker/library/holders.h"

// It has a value once they are on.
static const struct cell switch_cell = {.table = TABLE_STATE, .key = "folder-indexes"};

enum status folder_indexes_are_on(struct store_session *session, struct arena *arena, bool *are_on,
                                  struct error *error)
{
    struct cell cell = switch_cell;
    TRY(store_get(session->store, arena, &cell, error));
    *are_on = cell.value.size > 0;
    return STATUS_OK;
}

// A connection knows the format that it found when it was opened, so a new one is asked.
static bool has_current_format(struct store_session *session)
{
    struct store *fresh = NULL;
    struct error ignored;
    if (session->store->format < STORE_FORMAT &&
        store_open(&session->library->store_options, &fresh, &ignored) == STATUS_OK) {
        session->store->format = fresh->format;
        store_close(fresh);
    }
    return session->store->format >= STORE_FORMAT;
}

bool folder_indexes_turn_on(struct store_session *session, struct arena *arena)
{
    bool are_on;
    struct error ignored;
    if (folder_indexes_are_on(session, arena, &are_on, &ignored) == STATUS_OK && are_on)
        return true;
    if (session->library->store_options.read_only || !has_current_format(session))
        return false;

    struct cell cell = switch_cell;
    cell.value = bytes_of_text("on");
    struct guarded_writes cells = {.writes = &cell, .write_count = 1};
    return store_session_commit(session, &cells, &ignored) == STATUS_OK;
}

enum status folder_indexes_prepare(struct store_session *session, struct arena *arena,
                                   const struct entry_edit *edits, size_t count,
                                   struct guarded_writes *cells, struct error *error)
{
    // The guard fails an edit that has missed the switch.
    struct cell cell = switch_cell;
    TRY(store_session_guard(session, arena, &cell, cells, error));
    if (cell.value.size == 0)
        return STATUS_OK;

    EACH_IN (edit, edits, count)
        holders_note_change(arena, &edit->before, &edit->after, cells);
    return folder_counts_prepare(session, arena, edits, count, cells, error);
}
