// The metadata of a file is the pairs of key and value that users give it. The library also keeps
// every key that it has seen, so that a filter can tell a key from a misspelt word.
#pragma once

#include "broker/library/store_session.h"
#include "common/filter/filter.h"
#include "common/model/catalog.h"

// Merges the job's pairs into the file's, as metadata_change does.
bool metadata_merge(struct arena *arena, const struct job *job, struct file_entry *entry);

// Gives the cell that records a key as seen.
struct cell metadata_key_cell(const char *key);

// Reads the keys that have been seen, in order.
enum status metadata_read_keys(struct store_session *session, struct arena *arena,
                               struct known_keys *keys, struct error *error);
