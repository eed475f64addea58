// Remembers the check-ins that the broker could not take because of its own store or disk, as when
// Redis is out of memory. Such a failure can't be parked in the store, yet `status` has to show it.
//
// So the list lives in the broker's memory, and belongs to its event loop. A failure leaves it when
// the same file is taken, or when it has not come again for some minutes: another broker may have
// taken the file.
#pragma once

#include "common/protocol/messages.h"

#include <sys/queue.h>

// Zeroed, it is empty and ready.
struct write_failures {
    LIST_HEAD(, write_failure) list;
    size_t count;
};

// Notes how a try to store a file has ended. The error is NULL after a success. The name is NULL
// for the upload of a blob, of which the broker knows only the content.
void write_failures_note(struct write_failures *failures, const char *name,
                         const struct error *error);

// Adds those in the folders to the status's list and count of failures.
void write_failures_report(struct write_failures *failures, struct arena *arena,
                           struct folders folders, struct library_status *status);

void write_failures_clear(struct write_failures *failures);
