#include "broker/library/entries.h"

#include "common/codec/pack.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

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

bool entry_has_source(const struct file_entry *entry, const struct source *source)
{
    const struct revision *latest = entry_latest(entry);
    return latest && digest_equal(source_key(&latest->source), source_key(source));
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
        if (revision_holds(latest, part)) {
            const char *name = part_name(arena, entry->name, part);
            (*parts)[count++] = (struct logged_part){.name = name, .record = part->record};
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
