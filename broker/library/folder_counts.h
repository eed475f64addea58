// The counts of a library, for some of its folders: how many parts they have, and which keys of
// metadata, with the forms of their values (key_counts.h). A user who is confined to those folders
// gets these, so nothing outside them shows in a count or changes how a value is read.
#pragma once

#include "broker/library/entry_edit.h"
#include "common/model/filter_context.h"

struct folder_counts {
    uint64_t parts;
    struct filter_context keys; // in the order of their names
};

// The first time that it is asked for a folder, it reads all the entries in that.
enum status folder_counts_read(struct store_session *session, struct arena *arena,
                               struct folders folders, struct folder_counts *counts,
                               struct error *error);

// Adds the cells that keep the stored counts up with the edits.
enum status folder_counts_prepare(struct store_session *session, struct arena *arena,
                                  const struct entry_edit *edits, size_t count,
                                  struct guarded_writes *cells, struct error *error);
