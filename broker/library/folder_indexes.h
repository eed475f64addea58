// Two indexes let the broker answer for some folders as quickly as for the whole library:
// folder_counts.h and holders.h. A library without users has no use for them, so they are off until
// they are first needed. From then on each change to an entry keeps them up in its transaction.
//
// A broker of the first release would not, so they stay off while a library has its format. Without
// them, the same answers come from reading all the entries in the folders.
#pragma once

#include "broker/library/entry_edit.h"

enum status folder_indexes_are_on(struct store_session *session, struct arena *arena, bool *are_on,
                                  struct error *error);

// Turns them on if they can be, and gives whether they are.
bool folder_indexes_turn_on(struct store_session *session, struct arena *arena);

// Adds the cells that keep them up with the edits.
enum status folder_indexes_prepare(struct store_session *session, struct arena *arena,
                                   const struct entry_edit *edits, size_t count,
                                   struct guarded_writes *cells, struct error *error);
