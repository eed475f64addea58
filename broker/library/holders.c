// The index has a row for each blob of each file, whose key says it all:
//
//     3f09c2d41e77ab50c2d4e1f09a77b3c5 s lib/gear.step
//     |                                | the file
//     |                                `s` for a source, `d` for what is derived from one
//     the first half of the blob's hash
//
// So the holders of a blob lie together, and those in one folder too.
#include "broker/library/holders.h"

#include "broker/library/entries.h"
#include "broker/library/folder_indexes.h"
#include "broker/library/thresholds.h"
#include "common/base/clock.h"
#include "common/base/text_map.h"
#include "common/codec/pack.h"

#include <string.h>

// The seconds after which holders_continue begins no further page.
static const double building_time = 0.5;

// How far the entries have been indexed, as it is stored.
struct holders_progress {
    const char *next; // the name at which to go on; NULL for the first
    bool is_whole;
};

SCHEMA(holders_progress, SCHEMA_MAP, FIELD(holders_progress, next),
       FIELD(holders_progress, is_whole));

static const struct cell progress_cell = {.table = TABLE_STATE, .key = "holders"};

static const char *key_of(struct arena *arena, struct digest blob, bool is_source, const char *file)
{
    return arena_format(arena, "%.32s%c%s", digest_text(blob).hex, is_source ? 's' : 'd', file);
}

// The keys of one entry, without repeats.
struct entry_keys {
    struct arena *arena;
    const char *file;
    bool is_source; // of the blobs that are being visited
    struct text_map known;
    char **items;
    size_t count;
};

static enum status add_key(void *context, struct digest blob, struct error *error)
{
    (void)error;
    struct entry_keys *keys = context;
    char *key = arena_text(keys->arena, key_of(keys->arena, blob, keys->is_source, keys->file));
    if (!text_map_get(&keys->known, key)) {
        text_map_set(keys->arena, &keys->known, key, key);
        *ARENA_PUSH(keys->arena, keys->items, keys->count) = key;
    }
    return STATUS_OK;
}

static struct entry_keys keys_of(struct arena *arena, const struct file_entry *entry)
{
    struct entry_keys keys = {.arena = arena, .file = entry->name};
    struct revision *revisions;
    size_t count = file_entry_history(entry, &revisions);
    EACH_IN (revision, revisions, count) {
        keys.is_source = true;
        source_visit(&revision->source, add_key, &keys, NULL);
        keys.is_source = false;
        extract_result_visit(&revision->extracted, add_key, &keys, NULL);
    }
    return keys;
}

static void write_missing(const struct entry_keys *keys, const struct entry_keys *others,
                          struct bytes value, struct guarded_writes *cells)
{
    EACH_IN (key, keys->items, keys->count)
        if (!text_map_get(&others->known, *key))
            *ARENA_PUSH(keys->arena, cells->writes, cells->write_count) =
                (struct cell){.table = TABLE_HOLDERS, .key = *key, .value = value};
}

void holders_note_change(struct arena *arena, const struct file_entry *before,
                         const struct file_entry *after, struct guarded_writes *cells)
{
    struct entry_keys old_keys = keys_of(arena, before);
    struct entry_keys new_keys = keys_of(arena, after);
    write_missing(&old_keys, &new_keys, (struct bytes){0}, cells);
    write_missing(&new_keys, &old_keys, bytes_of_text("1"), cells);
}

// Each entry guards its rows. One that appears meanwhile is indexed by its own transaction.
static enum status index_next_page(struct store_session *session, struct arena *arena,
                                   bool *is_whole, struct error *error)
{
    struct cell cell = progress_cell;
    struct holders_progress progress;
    TRY(store_session_read(session, arena, &cell, &holders_progress_schema, &progress, error));
    *is_whole = progress.is_whole;
    if (progress.is_whole)
        return STATUS_OK;

    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, TABLE_FILES, progress.next ? progress.next : "",
                   ROWS_PER_PAGE + 1, &rows, &count, error));
    struct guarded_writes cells = {0};
    *ARENA_PUSH(arena, cells.guards, cells.guard_count) = cell;
    for (size_t i = 0; i < count && i < ROWS_PER_PAGE; i++) {
        struct file_entry entry;
        TRY(unpack(arena, rows[i].value, &file_entry_schema, &entry, error));
        holders_note_change(arena, &(struct file_entry){0}, &entry, &cells);
        *ARENA_PUSH(arena, cells.guards, cells.guard_count) =
            (struct cell){.table = TABLE_FILES, .key = rows[i].key, .value = rows[i].value};
    }

    progress.is_whole = count <= ROWS_PER_PAGE;
    progress.next = progress.is_whole ? NULL : rows[ROWS_PER_PAGE].key;
    cell.value = pack(arena, &holders_progress_schema, &progress);
    *ARENA_PUSH(arena, cells.writes, cells.write_count) = cell;
    enum status status = store_session_commit(session, &cells, error);
    return status == STATUS_CONFLICT ? STATUS_OK : status;
}

enum status holders_continue(struct store_session *session, struct error *error)
{
    double deadline = clock_steady() + building_time;
    bool is_whole = false;
    while (!is_whole && clock_steady() < deadline) {
        struct arena arena = {0};
        enum status status = index_next_page(session, &arena, &is_whole, error);
        arena_clear(&arena);
        TRY(status);
    }
    return STATUS_OK;
}

// The first of the folders that comes after the name, or NULL.
static const char *folder_after(struct folders folders, const char *name)
{
    EACH_IN (prefix, folders.prefixes, folders.count)
        if (strcmp(*prefix, name) > 0)
            return *prefix;
    return NULL;
}

// Reads the first holder, and from one outside the folders leaps to the next folder. Most blobs
// have one holder, and then that is one read however many folders there are.
static enum status look_up_kind(struct store_session *session, struct arena *arena,
                                struct folders folders, struct digest blob, bool is_source,
                                struct holder *holder, struct error *error)
{
    const char *start = key_of(arena, blob, is_source, "");
    for (const char *from = ""; from;) {
        struct row *rows;
        size_t count;
        TRY(store_scan(session->store, arena, TABLE_HOLDERS, key_of(arena, blob, is_source, from),
                       1, &rows, &count, error));
        if (count == 0 || !text_starts_with(rows[0].key, start))
            break;

        const char *file = rows[0].key + strlen(start);
        if (folders_hold(folders, file)) {
            *holder = (struct holder){.file = file, .is_source = is_source};
            break;
        }
        from = folder_after(folders, file);
    }
    return STATUS_OK;
}

enum status holders_look_up(struct store_session *session, struct arena *arena,
                            struct folders folders, struct digest blob, struct holder *holder,
                            struct error *error)
{
    *holder = (struct holder){0};
    TRY(look_up_kind(session, arena, folders, blob, true, holder, error));
    if (holder->file)
        return STATUS_OK;
    return look_up_kind(session, arena, folders, blob, false, holder, error);
}

bool source_has_blob(const struct source *source, struct digest blob)
{
    EACH_IN (file, source->files, source->file_count)
        if (digest_equal(file->content, blob))
            return true;
    return false;
}

struct blob_search {
    struct digest blob;
    bool is_found;
};

static enum status note_if_wanted(void *context, struct digest blob, struct error *error)
{
    (void)error;
    struct blob_search *search = context;
    if (digest_equal(blob, search->blob))
        search->is_found = true;
    return STATUS_OK;
}

static struct holder holder_in_entry(const struct file_entry *entry, struct digest blob)
{
    struct blob_search derived = {.blob = blob};
    struct revision *revisions;
    size_t count = file_entry_history(entry, &revisions);
    EACH_IN (revision, revisions, count) {
        if (source_has_blob(&revision->source, blob))
            return (struct holder){.file = entry->name, .is_source = true};
        extract_result_visit(&revision->extracted, note_if_wanted, &derived, NULL);
    }
    return (struct holder){.file = derived.is_found ? entry->name : NULL};
}

enum status holders_try_name(struct store_session *session, struct arena *arena,
                             struct folders folders, const char *name, struct digest blob,
                             struct holder *holder, struct error *error)
{
    *holder = (struct holder){0};
    if (!name || !folders_hold(folders, name))
        return STATUS_OK;
    struct file_entry entry;
    TRY(entry_read(session, arena, name, &entry, error));
    struct holder found = holder_in_entry(&entry, blob);
    if (found.is_source)
        *holder = found;
    return STATUS_OK;
}

struct catalog_search {
    struct arena *arena;
    struct digest blob;
    struct holder *holder;
};

static enum status look_in_row(void *context, struct arena *arena, const struct row *row,
                               struct error *error)
{
    // Most rows need not be unpacked, since a hash is stored as its plain bytes.
    const struct catalog_search *search = context;
    if (search->holder->is_source ||
        !memmem(row->value.data, row->value.size, search->blob.bytes, sizeof search->blob.bytes))
        return STATUS_OK;

    struct file_entry entry;
    TRY(unpack(arena, row->value, &file_entry_schema, &entry, error));
    struct holder found = holder_in_entry(&entry, search->blob);
    if (found.file)
        *search->holder = (struct holder){.file = arena_text(search->arena, found.file),
                                          .is_source = found.is_source};
    return STATUS_OK;
}

enum status holders_find(struct store_session *session, struct arena *arena, struct folders folders,
                         struct digest blob, struct holder *holder, struct error *error)
{
    // The progress is read first, so that an index which is then whole has been so for the lookup.
    struct cell cell = progress_cell;
    struct holders_progress progress;
    TRY(store_session_read(session, arena, &cell, &holders_progress_schema, &progress, error));
    TRY(holders_look_up(session, arena, folders, blob, holder, error));
    if (holder->file || progress.is_whole)
        return STATUS_OK;

    folder_indexes_turn_on(session, arena);
    struct catalog_search search = {.arena = arena, .blob = blob, .holder = holder};
    return store_session_visit_in(session, TABLE_FILES, folders, look_in_row, &search, error);
}
