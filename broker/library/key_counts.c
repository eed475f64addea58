// A key's cell is either *counted*, with the current FORMS_VERSION, or not: the first release wrote
// only "1". A change to a key that is not counted leaves it so, but with a new random token. That
// makes the commit of a recount fail if any value has changed while it read the catalog.
#include "broker/library/key_counts.h"

#include "common/codec/pack.h"
#include "common/filter/values/forms.h"

#include <stdlib.h>
#include <string.h>

struct stored_key {
    uint32_t version;
    uint64_t token;
    struct metadata_key counts; // without its name, which is the cell's key
};

static const struct field stored_key_fields[] = {
    FIELD(stored_key, version),
    FIELD(stored_key, token),
    FIELD(stored_key, counts, .schema = &metadata_key_schema),
};

static const struct schema stored_key_schema = {
    .name = "stored_key",
    .layout = SCHEMA_MAP,
    .size = sizeof(struct stored_key),
    .fields = stored_key_fields,
    .field_count = COUNT_OF(stored_key_fields),
};

struct key_change {
    struct metadata_key given, taken;
};

// Fills in the key's counts from its cell's value, and tells whether that has any.
static bool unpack_counts(struct arena *arena, struct bytes value, struct metadata_key *key)
{
    struct stored_key stored;
    struct error ignored;
    if (unpack(arena, value, &stored_key_schema, &stored, &ignored) != STATUS_OK ||
        stored.version != FORMS_VERSION)
        return false;
    key->forms = stored.counts.forms;
    key->form_count = stored.counts.form_count;
    return true;
}

static struct bytes pack_counts(struct arena *arena, const struct metadata_key *key)
{
    struct stored_key stored = {.version = FORMS_VERSION,
                                .counts = {.forms = key->forms, .form_count = key->form_count}};
    return pack(arena, &stored_key_schema, &stored);
}

// The lists of an entry's pairs: the file's own at index 0, and then those of its products.
static struct pairs pairs_at(const struct file_entry *entry, size_t index)
{
    return index == 0 ? entry->metadata.shared : entry->metadata.products[index - 1].pairs;
}

// A file that has been removed has no values, even while it is kept.
static size_t count_lists(const struct file_entry *entry)
{
    return entry->revision_count > 0 ? 1 + entry->metadata.product_count : 0;
}

static struct key_change *change_of(struct arena *arena, struct key_changes *changes,
                                    const char *name)
{
    struct key_change *change = text_map_get(&changes->by_name, name);
    if (!change) {
        change = ARENA_NEW(arena, struct key_change);
        change->given.name = name;
        text_map_set(arena, &changes->by_name, name, change);
        *ARENA_PUSH(arena, changes->items, changes->count) = change;
    }
    return change;
}

void key_changes_note(struct arena *arena, struct key_changes *changes,
                      const struct file_entry *before, const struct file_entry *after)
{
    for (size_t i = 0; i < count_lists(before); i++) {
        struct pairs pairs = pairs_at(before, i);
        EACH_IN (pair, pairs.items, pairs.count)
            forms_add(arena, &change_of(arena, changes, pair->key)->taken,
                      form_of_value(pair->value));
    }
    for (size_t i = 0; i < count_lists(after); i++) {
        struct pairs pairs = pairs_at(after, i);
        EACH_IN (pair, pairs.items, pairs.count)
            forms_add(arena, &change_of(arena, changes, pair->key)->given,
                      form_of_value(pair->value));
    }
}

void key_changes_add(struct arena *arena, struct key_changes *changes,
                     const struct metadata_key *key)
{
    struct key_change *change = change_of(arena, changes, key->name);
    EACH_IN (values, key->forms, key->form_count)
        forms_add(arena, &change->given, *values);
}

static void apply_change(struct arena *arena, const struct key_change *change,
                         struct metadata_key *key)
{
    EACH_IN (values, change->given.forms, change->given.form_count)
        forms_add(arena, key, *values);
    EACH_IN (values, change->taken.forms, change->taken.form_count)
        forms_subtract(key, *values);
}

static int compare_names(const void *a, const void *b)
{
    const struct metadata_key *first = a;
    const struct metadata_key *second = b;
    return strcmp(first->name, second->name);
}

void key_changes_apply(struct arena *arena, const struct key_changes *changes,
                       struct filter_context *context)
{
    const size_t known_count = context->key_count;
    struct metadata_key *keys =
        ARENA_ARRAY(arena, struct metadata_key, known_count + changes->count);
    for (size_t i = 0; i < known_count; i++)
        keys[i] = context->keys[i];

    size_t count = known_count;
    for (size_t i = 0; i < changes->count; i++) {
        const struct key_change *change = changes->items[i];
        struct metadata_key *key =
            bsearch(&change->given, keys, known_count, sizeof *keys, compare_names);
        if (!key) {
            key = &keys[count++];
            key->name = change->given.name;
        }
        apply_change(arena, change, key);
    }
    qsort(keys, count, sizeof *keys, compare_names);
    context->keys = keys;
    context->key_count = count;
}

// The new value of a key's cell. A key that has no cell yet has had no values.
static struct bytes changed_value(struct arena *arena, struct bytes value,
                                  const struct key_change *change)
{
    struct metadata_key key = {0};
    if (value.size > 0 && !unpack_counts(arena, value, &key))
        return pack(arena, &stored_key_schema, &(struct stored_key){.token = random_id()});

    apply_change(arena, change, &key);
    return pack_counts(arena, &key);
}

enum status key_changes_prepare(struct store_session *session, struct arena *arena,
                                const struct key_changes *changes, struct guarded_writes *cells,
                                struct error *error)
{
    for (size_t i = 0; i < changes->count; i++) {
        const struct key_change *change = changes->items[i];
        // Most edits put a price in the place of a price, and so change no count.
        if (forms_equal(&change->given, &change->taken))
            continue;

        struct cell cell = {.table = TABLE_KEYS, .key = change->given.name};
        TRY(store_session_guard(session, arena, &cell, cells, error));
        cell.value = changed_value(arena, cell.value, change);
        *ARENA_PUSH(arena, cells->writes, cells->write_count) = cell;
    }
    return STATUS_OK;
}

struct cell_list {
    struct arena *arena;
    struct cell *items;
    size_t count;
};

static enum status collect_cell(void *context, struct arena *arena, const struct row *row,
                                struct error *error)
{
    (void)arena;
    (void)error;
    struct cell_list *list = context;
    *ARENA_PUSH(list->arena, list->items, list->count) =
        (struct cell){.table = TABLE_KEYS,
                      .key = arena_text(list->arena, row->key),
                      .value = bytes_copy(list->arena, row->value)};
    return STATUS_OK;
}

enum status key_names_read(struct store_session *session, struct arena *arena, const char ***names,
                           size_t *count, struct error *error)
{
    struct cell_list cells = {.arena = arena};
    TRY(store_session_visit(session, TABLE_KEYS, collect_cell, &cells, error));
    *names = ARENA_ARRAY(arena, const char *, cells.count);
    *count = cells.count;
    for (size_t i = 0; i < cells.count; i++)
        (*names)[i] = cells.items[i].key;
    return STATUS_OK;
}

// The keys that are not counted, while they are counted from the catalog.
struct recount {
    struct cell_list cells;  // as they were before
    struct text_map by_name; // of struct metadata_key
};

static enum status count_entry(void *context, struct arena *arena, const struct row *row,
                               struct error *error)
{
    struct recount *recount = context;
    struct file_entry entry;
    TRY(unpack(arena, row->value, &file_entry_schema, &entry, error));
    for (size_t i = 0; i < count_lists(&entry); i++) {
        struct pairs pairs = pairs_at(&entry, i);
        EACH_IN (pair, pairs.items, pairs.count) {
            struct metadata_key *key = text_map_get(&recount->by_name, pair->key);
            if (key)
                forms_add(recount->cells.arena, key, form_of_value(pair->value));
        }
    }
    return STATUS_OK;
}

static enum status run_recount(struct store_session *session, struct recount *recount,
                               struct error *error)
{
    TRY(store_session_visit(session, TABLE_FILES, count_entry, recount, error));

    const struct cell_list *cells = &recount->cells;
    struct cell *writes = arena_copy(cells->arena, cells->items, cells->count * sizeof *writes);
    EACH_IN (write, writes, cells->count)
        write->value = pack_counts(cells->arena, text_map_get(&recount->by_name, write->key));

    // If they can't be stored now, they still serve this filter, and the next one counts again.
    struct transaction transaction = {.guards = cells->items,
                                      .guard_count = cells->count,
                                      .writes = writes,
                                      .write_count = cells->count};
    struct head head;
    struct error ignored;
    store_commit(session->store, &transaction, &head, &ignored);
    return STATUS_OK;
}

enum status key_counts_read(struct store_session *session, struct arena *arena,
                            struct filter_context *context, struct error *error)
{
    struct cell_list cells = {.arena = arena};
    TRY(store_session_visit(session, TABLE_KEYS, collect_cell, &cells, error));
    *context = (struct filter_context){.keys = ARENA_ARRAY(arena, struct metadata_key, cells.count),
                                       .key_count = cells.count};

    struct recount recount = {.cells = {.arena = arena}};
    for (size_t i = 0; i < cells.count; i++) {
        struct metadata_key *key = &context->keys[i];
        key->name = cells.items[i].key;
        if (!unpack_counts(arena, cells.items[i].value, key)) {
            *ARENA_PUSH(arena, recount.cells.items, recount.cells.count) = cells.items[i];
            text_map_set(arena, &recount.by_name, key->name, key);
        }
    }
    return recount.cells.count > 0 ? run_recount(session, &recount, error) : STATUS_OK;
}
