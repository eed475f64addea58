#include "broker/library/metadata.h"

#include <stdlib.h>
#include <string.h>

// The keys are read for each status and each filtered search, so there is a bound on their number.
// Those that sort after it are not known to filters.
enum { MOST_KEYS = 4096 };

bool metadata_equal(const struct file_entry *a, const struct file_entry *b)
{
    if (a->metadata_count != b->metadata_count)
        return false;
    EACH_IN (pair, a->metadata, a->metadata_count)
        if (!text_equal(pair->value, pairs_find(b->metadata, b->metadata_count, pair->key)))
            return false;
    return true;
}

static int compare_keys(const void *a, const void *b)
{
    const struct pair *first = a;
    const struct pair *second = b;
    return strcmp(first->key, second->key);
}

// Tells whether the job gives the key of one of its pairs again. The last value then counts.
static bool is_given_again(const struct job *job, size_t index)
{
    size_t next = index + 1;
    return pairs_find(job->metadata + next, job->metadata_count - next, job->metadata[index].key) !=
           NULL;
}

bool metadata_merge(struct arena *arena, const struct job *job, struct file_entry *entry)
{
    struct pair *merged =
        ARENA_ARRAY(arena, struct pair, entry->metadata_count + job->metadata_count);
    size_t count = 0;
    EACH_IN (pair, entry->metadata, entry->metadata_count)
        if (!pairs_find(job->metadata, job->metadata_count, pair->key))
            merged[count++] = *pair;

    bool changed = false;
    for (size_t i = 0; i < job->metadata_count; i++) {
        if (is_given_again(job, i))
            continue;
        const struct pair *pair = &job->metadata[i];
        const char *old_value = pairs_find(entry->metadata, entry->metadata_count, pair->key);
        const char *new_value = pair->value[0] ? pair->value : NULL;
        if (!text_equal(old_value, new_value))
            changed = true;
        if (new_value)
            merged[count++] = *pair;
    }

    qsort(merged, count, sizeof *merged, compare_keys);
    entry->metadata = merged;
    entry->metadata_count = count;
    return changed;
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
