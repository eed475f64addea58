// Finds a file that holds a blob, as a source or as the record or mesh of a part, in any revision.
// That decides who may fetch a blob by its hash, and under which name the audit log has it.
#pragma once

#include "broker/library/store_session.h"
#include "common/model/catalog.h"

struct holder {
    const char *file; // NULL where none is found
    bool is_source;   // A blob that is both counts as a source.
};

// Looks among the files in the folders, in the index alone. So while that is still being built, it
// may miss one.
enum status holders_look_up(struct store_session *session, struct arena *arena,
                            struct folders folders, struct digest blob, struct holder *holder,
                            struct error *error);

// The same, but it misses none: without the whole index it reads the folders' entries.
enum status holders_find(struct store_session *session, struct arena *arena, struct folders folders,
                         struct digest blob, struct holder *holder, struct error *error);

// Several files may have one content, so a client says which it means. This finds that file if it
// is in the folders, and has the blob as a source. The name may be NULL.
enum status holders_try_name(struct store_session *session, struct arena *arena,
                             struct folders folders, const char *name, struct digest blob,
                             struct holder *holder, struct error *error);

bool source_has_blob(const struct source *source, struct digest blob);

// Adds the writes that take the index from one state of an entry to the next.
void holders_note_change(struct arena *arena, const struct file_entry *before,
                         const struct file_entry *after, struct guarded_writes *cells);

// Spends a moment on indexing the entries from before the index was on, if any are left.
enum status holders_continue(struct store_session *session, struct error *error);
