// Changes one entry of the catalog, together with all that follows from it: the change log that the
// workers follow, the count of parts, the list of metadata keys, and the indexes.
//
//     struct entry_edit edit;
//     TRY(entry_edit_begin(session, arena, name, &edit, error));
//     edit.after.metadata = (struct file_metadata){0};
//     return entry_edit_commit(session, request, &edit, error);
//
// No lock is held in between. If the entry has been changed meanwhile the commit fails with
// STATUS_CONFLICT, and the caller begins again; see request_retry_on_conflict.
#pragma once

#include "broker/library/request.h"

struct entry_edit {
    struct cell stored;       // the entry's bytes as they were read, which guard the commit
    struct file_entry before; // the same, unpacked

    // This begins as a shallow copy of `before`, so a list has to be copied before it is changed.
    // A kept file whose time is over is already gone from it.
    struct file_entry after;

    // Logs even the parts that look the same, for workers that could not read their records.
    bool log_all_parts;

    // These go into the same transaction.
    struct cell *extra_writes;
    size_t extra_write_count;
    const struct job_row *finished_job;
    struct bytes job; // to queue, unless it is empty
};

enum status entry_edit_begin(struct store_session *session, struct arena *arena, const char *name,
                             struct entry_edit *edit, struct error *error);

// Has the commit write this cell too.
void entry_edit_add_write(struct arena *arena, struct entry_edit *edit, struct cell cell);

enum status entry_edit_commit(struct store_session *session, struct request *request,
                              const struct entry_edit *edit, struct error *error);

// Commits edits of different entries, all or none. At most one of them may finish a job.
enum status entry_edits_commit(struct store_session *session, struct request *request,
                               const struct entry_edit *edits, size_t count, struct error *error);
