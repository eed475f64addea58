// The index of uses says where a part is used by assemblies in other files. Only an assembly's
// entry knows that, and it may lie anywhere in the catalog; so without the index a listing of one
// folder, or one page, would miss it.
#pragma once

#include "broker/library/store_session.h"
#include "common/model/catalog.h"

// Append the cells that put what an entry says of other files' parts into the index, or that take
// it out.
void uses_index_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                      size_t *count);
void uses_unindex_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                        size_t *count);

// Adds the index's counts and uses to the parts of these files, which are in the order of their
// names. Each use's `file` becomes a name in the library. Only the assemblies in the folders count.
enum status uses_add_to_files(struct store_session *session, struct arena *arena,
                              struct folders folders, struct file_entry *files, size_t count,
                              struct error *error);
