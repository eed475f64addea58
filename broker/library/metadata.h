// The metadata of a file is the pairs of key and value that users give it. The library also keeps
// every key that it has seen, so that a filter can tell a key from a misspelt word.
#pragma once

#include "broker/library/store_session.h"
#include "common/filter/filter.h"
#include "common/model/catalog.h"

bool metadata_equal(const struct file_entry *a, const struct file_entry *b);

// Gives the entry a new list, sorted by key, in which the job's pairs have replaced its own. An
// empty value takes its key away. The result tells whether anything changed.
bool metadata_merge(struct arena *arena, const struct job *job, struct file_entry *entry);

// Gives the cell that records a key as seen.
struct cell metadata_key_cell(const char *key);

// Reads the keys that have been seen, in order.
enum status metadata_read_keys(struct store_session *session, struct arena *arena,
                               struct known_keys *keys, struct error *error);
