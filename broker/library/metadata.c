#include "broker/library/metadata.h"

// The keys are read for each status and each filtered search, so there is a bound on their number.
// Those that sort after it are not known to filters.
enum { MOST_KEYS = 4096 };

bool metadata_merge(struct arena *arena, const struct job *job, struct file_entry *entry)
{
    struct pairs changes = {.items = job->metadata, .count = job->metadata_count};
    return metadata_change(arena, &entry->metadata, NULL, changes);
}

struct cell metadata_key_cell(const char *key)
{
    // Only the key matters, but an empty value would delete it.
    return (struct cell){.table = TABLE_KEYS, .key = key, .value = bytes_of_text("1")};
}

enum status metadata_read_keys(struct store_session *session, struct arena *arena,
                               struct known_keys *keys, struct error *error)
{
    struct row *rows;
    TRY(store_scan(session->store, arena, TABLE_KEYS, "", MOST_KEYS, &rows, &keys->count, error));
    keys->items = ARENA_ARRAY(arena, const char *, keys->count);
    for (size_t i = 0; i < keys->count; i++)
        keys->items[i] = rows[i].key;
    return STATUS_OK;
}
