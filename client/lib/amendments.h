// Sends amendments (common/model/amendment.h) to the broker, and sees them through.
#pragma once

#include "client/lib/run.h"

struct amendments {
    struct amendment *items;
    size_t count;
};

// Called for each amendment that was made, or that had nothing to do. The outcome lasts only for
// the call.
typedef void amendment_visitor(struct run *run, const struct amendment *amendment,
                               const struct outcome *outcome);

void amendments_append(struct arena *arena, struct amendments *amendments,
                       struct amendment amendment);

// Has any number of amendments made, in messages of the type. Where a check-in of a file is still
// queued, it waits for that. A refused amendment is noted as a failure of the run, and the others
// count as its successes. The visitor may be NULL.
enum status amendments_send(struct run *run, enum message_type type, struct amendments amendments,
                            amendment_visitor *visit, struct error *error);

// An amendment_visitor for removals. It lists the parts that went under `removed`.
amendment_visitor amendment_list_removed;

// One for moves. It lists each as a struct moved_file under `moved`.
amendment_visitor amendment_list_moved;

// One for edits. It lists each as a struct edited_file under `files`.
amendment_visitor amendment_list_edited;

extern const struct schema moved_file_schema, edited_file_schema;
