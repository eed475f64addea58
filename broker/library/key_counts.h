// For each key of metadata, the library counts the forms in which its values are written. A filter
// needs them to tell a key from a misspelt word, and to read 1,250 or 3/4/2024 rightly.
//
// The counts change in the same transaction as the metadata, so they are exact, and a filter need
// not read the catalog.
#pragma once

#include "broker/library/store_session.h"
#include "common/base/text_map.h"
#include "common/model/catalog.h"
#include "common/model/filter_context.h"

// The values that a transaction gives and takes away. A zeroed one is empty and ready.
struct key_changes {
    struct text_map by_name;
    struct key_change **items;
    size_t count;
};

// Notes that an entry is replaced. Both have to last as long as the changes.
void key_changes_note(struct arena *arena, struct key_changes *changes,
                      const struct file_entry *before, const struct file_entry *after);

// Notes that the values which a key counts are given.
void key_changes_add(struct arena *arena, struct key_changes *changes,
                     const struct metadata_key *key);

// Makes the changes to a list of keys, which is then in the order of their names.
void key_changes_apply(struct arena *arena, const struct key_changes *changes,
                       struct filter_context *context);

// Adds the cells that make the changes to the library's own counts.
enum status key_changes_prepare(struct store_session *session, struct arena *arena,
                                const struct key_changes *changes, struct guarded_writes *cells,
                                struct error *error);

// Reads every key that the library has seen, in order. Where a key has no counts yet, as in a
// library of an earlier release, this reads the whole catalog once, and stores them.
enum status key_counts_read(struct store_session *session, struct arena *arena,
                            struct filter_context *context, struct error *error);

// Reads only their names.
enum status key_names_read(struct store_session *session, struct arena *arena, const char ***names,
                           size_t *count, struct error *error);
