#include "broker/library/entries.h"

#include "common/codec/pack.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// An entry remembers this many origins. A file seldom has more than two, but a machine that gets a
// new name at each start would make the list grow without end.
enum { MOST_ORIGINS = 4 };

enum status entry_read(struct store_session *session, struct arena *arena, const char *name,
                       struct file_entry *entry, struct error *error)
{
    struct cell cell = {.table = TABLE_FILES, .key = name};
    TRY(store_session_read(session, arena, &cell, &file_entry_schema, entry, error));
    entry->name = name;
    return STATUS_OK;
}

const struct revision *entry_latest(const struct file_entry *entry)
{
    return entry->revision_count ? &entry->revisions[0] : NULL;
}

struct revision *entry_own_latest(struct arena *arena, struct file_entry *entry)
{
    assert(entry->revision_count > 0);
    size_t size = entry->revision_count * sizeof(struct revision);
    entry->revisions = arena_copy(arena, entry->revisions, size);
    return &entry->revisions[0];
}

void entry_add_origin(struct arena *arena, struct file_entry *entry, const char *origin)
{
    if (!origin)
        return;
    EACH_IN (known, entry->origins, entry->origin_count)
        if (text_equal(*known, origin))
            return;

    const char **origins = ARENA_ARRAY(arena, const char *, MOST_ORIGINS);
    size_t count = 0;
    origins[count++] = origin;
    for (size_t i = 0; i < entry->origin_count && count < MOST_ORIGINS; i++)
        origins[count++] = entry->origins[i];
    entry->origins = origins;
    entry->origin_count = count;
}

void entry_empty(struct file_entry *entry)
{
    *entry = (struct file_entry){
        .name = entry->name,
        .ticket = entry->ticket,
        .last_number = entry->last_number,
        .amended_by = entry->amended_by,
    };
}

bool entry_has_source(const struct file_entry *entry, const struct source *source)
{
    const struct revision *latest = entry_latest(entry);
    return latest && source_same_content(&latest->source, source);
}

int entry_compare_parts(const void *a, const void *b)
{
    const struct logged_part *first = a;
    const struct logged_part *second = b;
    return strcmp(first->name, second->name);
}

size_t entry_parts(struct arena *arena, const struct file_entry *entry, struct logged_part **parts)
{
    // Even an empty list is not NULL, which bsearch would not take.
    const struct revision *latest = entry_latest(entry);
    *parts = ARENA_ARRAY(arena, struct logged_part, latest ? latest->extracted.part_count : 0);
    if (!latest)
        return 0;

    size_t count = 0;
    EACH_IN (part, latest->extracted.parts, latest->extracted.part_count) {
        if (revision_lists_part(latest, part)) {
            (*parts)[count++] = (struct logged_part){
                .name = part_name(arena, entry->name, part),
                .record = part->record,
                .own_metadata = metadata_own_pairs(&entry->metadata, part->product),
                .marks = metadata_marks(&entry->metadata, part->product),
            };
        }
    }
    qsort(*parts, count, sizeof **parts, entry_compare_parts);
    return count;
}

struct bytes entry_reanalysis_job(struct arena *arena, const struct file_entry *entry)
{
    const struct revision *latest = entry_latest(entry);
    assert(latest);
    struct job job = {.name = entry->name, .source = latest->source, .reanalyse = true};
    return pack(arena, &job_schema, &job);
}
