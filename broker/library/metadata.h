// The metadata of a file is the pairs of key and value that users give it.
#pragma once

#include "common/model/catalog.h"

// Merges the job's pairs into the file's, as metadata_change does.
bool metadata_merge(struct arena *arena, const struct job *job, struct file_entry *entry);
