#include "broker/library/metadata.h"

bool metadata_merge(struct arena *arena, const struct job *job, struct file_entry *entry)
{
    struct pairs changes = {.items = job->metadata, .count = job->metadata_count};
    return metadata_change(arena, &entry->metadata, NULL, changes);
}
