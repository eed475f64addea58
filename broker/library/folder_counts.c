// A folder gets a cell when it is first asked for, and is then counted a page at a time while the
// library goes on changing. The cell says up to which name it has got.
//
// An edit guards the cell of each folder that its file lies in, even where there is none. If the
// file has been counted, the edit changes the counts. If not, it gives the cell a new random token,
// so that the page which is being counted just then is not stored, and is read again.
#include "broker/library/folder_counts.h"

#include "broker/library/entries.h"
#include "broker/library/folder_indexes.h"
#include "broker/library/key_counts.h"
#include "common/codec/pack.h"
#include "common/filter/values/forms.h"

#include <string.h>

// A larger page takes fewer commits, and is more often spoilt by an edit.
enum { FILES_PER_PAGE = 1024 };

// After so many spoilt pages the rest is counted without being stored, so that a reader gets an
// answer while the folder is being filled.
enum { MOST_SPOILT_PAGES = 8 };

struct stored_counts {
    uint32_t version; // FORMS_VERSION; with another, nothing has been counted
    uint64_t token;
    const char *next; // the first name that has not been counted, or NULL where all have
    struct folder_counts counts;
};

SCHEMA(stored_counts, SCHEMA_MAP, FIELD(stored_counts, version), FIELD(stored_counts, token),
       FIELD(stored_counts, next), FIELD(stored_counts, counts.parts, .key = "parts"),
       FIELD(stored_counts, counts.keys, .key = "keys", .schema = &filter_context_schema));

// Gives whether the cell has counts. If not, they are made those of a folder that is yet to begin.
static bool unpack_counts(struct arena *arena, const struct cell *cell,
                          struct stored_counts *stored)
{
    struct error ignored;
    if (cell->value.size > 0 &&
        unpack(arena, cell->value, &stored_counts_schema, stored, &ignored) == STATUS_OK &&
        stored->version == FORMS_VERSION)
        return true;
    *stored =
        (struct stored_counts){.version = FORMS_VERSION, .token = random_id(), .next = cell->key};
    return false;
}

static void count_change(struct arena *arena, const struct file_entry *before,
                         const struct file_entry *after, struct stored_counts *stored,
                         struct key_changes *keys)
{
    struct logged_part *unused;
    stored->counts.parts += entry_parts(arena, after, &unused);
    stored->counts.parts -= entry_parts(arena, before, &unused);
    key_changes_note(arena, keys, before, after);
}

// One folder, while the edits are gone through.
struct touched_folder {
    struct cell cell;
    struct stored_counts stored;
    struct key_changes keys;
};

struct touched_folders {
    struct text_map by_prefix;
    struct touched_folder **items;
    size_t count;
};

static enum status touch_folder(struct store_session *session, struct arena *arena,
                                const char *prefix, const struct entry_edit *edit,
                                struct touched_folders *touched, struct guarded_writes *cells,
                                struct error *error)
{
    struct touched_folder *folder = text_map_get(&touched->by_prefix, prefix);
    if (!folder) {
        folder = ARENA_NEW(arena, struct touched_folder);
        folder->cell = (struct cell){.table = TABLE_FOLDERS, .key = prefix};
        TRY(store_session_guard(session, arena, &folder->cell, cells, error));
        unpack_counts(arena, &folder->cell, &folder->stored);
        text_map_set(arena, &touched->by_prefix, prefix, folder);
        *ARENA_PUSH(arena, touched->items, touched->count) = folder;
    }

    struct stored_counts *stored = &folder->stored;
    if (stored->next && strcmp(edit->after.name, stored->next) >= 0)
        stored->token = random_id();
    else
        count_change(arena, &edit->before, &edit->after, stored, &folder->keys);
    return STATUS_OK;
}

enum status folder_counts_prepare(struct store_session *session, struct arena *arena,
                                  const struct entry_edit *edits, size_t count,
                                  struct guarded_writes *cells, struct error *error)
{
    struct touched_folders touched = {0};
    EACH_IN (edit, edits, count) {
        const char *name = edit->after.name;
        for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/'))
            TRY(touch_folder(session, arena, arena_slice(arena, name, (size_t)(slash - name) + 1),
                             edit, &touched, cells, error));
    }

    for (size_t i = 0; i < touched.count; i++) {
        struct touched_folder *folder = touched.items[i];
        if (folder->cell.value.size == 0)
            continue;
        key_changes_apply(arena, &folder->keys, &folder->stored.counts.keys);
        struct cell written = folder->cell;
        written.value = pack(arena, &stored_counts_schema, &folder->stored);
        if (!bytes_equal(written.value, folder->cell.value))
            *ARENA_PUSH(arena, cells->writes, cells->write_count) = written;
    }
    return STATUS_OK;
}

static enum status count_page(struct store_session *session, struct arena *arena,
                              const char *prefix, struct stored_counts *stored, struct error *error)
{
    struct folders folder = {.prefixes = &prefix, .count = 1};
    struct row *rows;
    size_t count;
    TRY(store_session_scan_in(session, arena, TABLE_FILES, folder, stored->next, FILES_PER_PAGE + 1,
                              &rows, &count, error));

    struct key_changes keys = {0};
    for (size_t i = 0; i < count && i < FILES_PER_PAGE; i++) {
        struct file_entry entry;
        TRY(unpack(arena, rows[i].value, &file_entry_schema, &entry, error));
        count_change(arena, &(struct file_entry){0}, &entry, stored, &keys);
    }
    key_changes_apply(arena, &keys, &stored->counts.keys);
    stored->next = count > FILES_PER_PAGE ? rows[FILES_PER_PAGE].key : NULL;
    return STATUS_OK;
}

// The counting of one folder.
struct counter {
    struct store_session *session;
    struct arena *arena; // for what outlasts a page
    struct cell cell;    // as it is in the store, or would be
    bool stores;
    unsigned spoilt_pages;
};

// The first step only makes the cell, so that the edits which follow spoil the first page.
static enum status take_step(struct counter *counter, struct arena *scratch, struct error *error)
{
    struct stored_counts stored;
    if (unpack_counts(scratch, &counter->cell, &stored))
        TRY(count_page(counter->session, scratch, counter->cell.key, &stored, error));

    struct cell written = counter->cell;
    written.value = pack(counter->arena, &stored_counts_schema, &stored);
    if (counter->stores) {
        struct guarded_writes cells = {
            .guards = &counter->cell, .guard_count = 1, .writes = &written, .write_count = 1};
        enum status status = store_session_commit(counter->session, &cells, error);
        if (status == STATUS_CONFLICT && ++counter->spoilt_pages < MOST_SPOILT_PAGES)
            return store_get(counter->session->store, counter->arena, &counter->cell, error);
        counter->stores = status == STATUS_OK;
    }
    counter->cell = written;
    return STATUS_OK;
}

static enum status read_folder(struct store_session *session, struct arena *arena,
                               const char *prefix, struct folder_counts *counts,
                               struct error *error)
{
    struct counter counter = {
        .session = session, .arena = arena, .cell = {.table = TABLE_FOLDERS, .key = prefix}};
    struct stored_counts stored;
    TRY(store_get(session->store, arena, &counter.cell, error));
    unpack_counts(arena, &counter.cell, &stored);
    if (stored.next)
        counter.stores = folder_indexes_turn_on(session, arena);

    while (stored.next) {
        struct arena scratch = {0};
        enum status status = take_step(&counter, &scratch, error);
        arena_clear(&scratch);
        TRY(status);
        unpack_counts(arena, &counter.cell, &stored);
    }
    *counts = stored.counts;
    return STATUS_OK;
}

enum status folder_counts_read(struct store_session *session, struct arena *arena,
                               struct folders folders, struct folder_counts *counts,
                               struct error *error)
{
    *counts = (struct folder_counts){0};
    struct key_changes keys = {0};
    EACH_IN (prefix, folders.prefixes, folders.count) {
        struct folder_counts of_folder;
        TRY(read_folder(session, arena, *prefix, &of_folder, error));
        counts->parts += of_folder.parts;
        EACH_IN (key, of_folder.keys.keys, of_folder.keys.key_count)
            key_changes_add(arena, &keys, key);
    }
    key_changes_apply(arena, &keys, &counts->keys);
    return STATUS_OK;
}
