// Reads the catalog's entries. An entry is all that the library knows of one file: its revisions,
// their parts and its metadata. entry_edit.h changes one.
#pragma once

#include "broker/library/store_session.h"
#include "common/model/catalog.h"

// Reads the entry of a file. One that was never checked in has its name and nothing else.
enum status entry_read(struct store_session *session, struct arena *arena, const char *name,
                       struct file_entry *entry, struct error *error);

// Gives the newest revision, or NULL if the file was removed or never checked in.
const struct revision *entry_latest(const struct file_entry *entry);

// Gives the entry a list of revisions of its own, so that the newest may be changed, and gives that
// one. The entry must have one.
struct revision *entry_own_latest(struct arena *arena, struct file_entry *entry);

// Notes a place that the file was checked in from, unless that is NULL or known already.
void entry_add_origin(struct arena *arena, struct file_entry *entry, const char *origin);

// Leaves only what outlasts a file: which tickets and numbers of revisions are used up.
void entry_empty(struct file_entry *entry);

// Tells whether the newest revision was made from this source, under whatever names.
bool entry_has_source(const struct file_entry *entry, const struct source *source);

// Lists the parts that are searched under the entry's name, in the order of entry_compare_parts,
// and gives their number.
size_t entry_parts(struct arena *arena, const struct file_entry *entry, struct logged_part **parts);

// Orders two struct logged_part by name, for qsort and bsearch.
int entry_compare_parts(const void *a, const void *b);

// Packs a job that analyses the newest revision again. The entry must have one.
struct bytes entry_reanalysis_job(struct arena *arena, const struct file_entry *entry);
