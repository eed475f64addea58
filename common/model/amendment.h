// An amendment changes what a library says of a file, and needs no analysis: it edits the file's
// metadata, marks a part of it, moves it, removes it or brings it back. Amendments of one kind
// travel in lists. The broker makes a whole list in one transaction, and answers with an outcome
// (job.h) for each:
//
//     updated, unchanged   It was made, or there was nothing to do.
//     refused              It can't be made, and the outcome says why. The others still are.
//     queued               A check-in of the file is queued, which has to end first. Ask again.
#pragma once

#include "common/model/metadata.h"

// The length of a list. Longer ones wait for the disk less often, and keep the store busy longer.
enum { MOST_AMENDMENTS = 128 };

struct amendment {
    const char *name; // of a file; a removal also takes FILE#PRODUCT

    // For an edit.
    const char *product;   // whose own metadata changes; NULL for the file's
    struct pairs metadata; // the changes; an empty value takes its key away

    // For a move.
    const char *to;
    // Where `watch` has found the file, as in struct job. NULL in a move that a user asks for.
    const char *origin;
    // There is a file at `to`, and the moved file's history is to go beneath that one's own.
    bool joins;

    // For a removal.
    bool keeps; // the file can be brought back for the time of `keep-removed`

    // For a mark. `product` picks the part. With a dismissal `to` names another of its parts, for
    // the audit log.
    enum mark_change mark;
    uint64_t dismissal;
};

struct amendment_list {
    // A random number. A list whose reply was lost is sent again, and this shows that it was made.
    uint64_t id;
    struct amendment *amendments;
    size_t amendment_count;
};

extern const struct schema amendment_list_schema;
