// An index of all parts, with which a check-in can say at once that the library has a part already.
#pragma once

#include "broker/library/store_session.h"
#include "common/model/catalog.h"

// These append the cells that put the entry's parts into the index, or take them out.
void copies_index_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                        size_t *count);
void copies_unindex_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                          size_t *count);

// Notes in the outcome each part of the entry's newest revision that another file in the folders
// has too. The work for each part is bounded, so among very many near copies the true one can be
// missed.
enum status copies_find(struct store_session *session, struct arena *arena, struct folders folders,
                        const struct file_entry *entry, struct outcome *outcome,
                        struct error *error);
