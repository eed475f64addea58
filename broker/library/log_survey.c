#include "broker/library/log_survey.h"

#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

struct surveyed_entry {
    uint64_t sequence;
    bool is_needed;
    bool has_last_removal; // It removes a part that no other entry names.
};

// What one entry does to one part.
struct mention {
    const char *name;
    size_t entry; // an index into the entries, which are in the order of the log
    bool is_removal;
};

struct reading {
    struct arena arena;
    struct surveyed_entry *entries;
    size_t entry_count;
    struct mention *mentions;
    size_t mention_count;
};

static enum status add_entry(struct reading *reading, struct arena *scratch,
                             const struct log_row *row, struct error *error)
{
    struct log_entry entry;
    TRY(unpack(scratch, row->entry, &log_entry_schema, &entry, error));

    struct arena *arena = &reading->arena;
    EACH_IN (part, entry.parts, entry.part_count) {
        if (!part->name)
            return FAIL(error, STATUS_INVALID, "the change log has a part without a name");
        *ARENA_PUSH(arena, reading->mentions, reading->mention_count) = (struct mention){
            .name = arena_text(arena, part->name),
            .entry = reading->entry_count,
            .is_removal = digest_is_none(part->record),
        };
    }
    ARENA_PUSH(arena, reading->entries, reading->entry_count)->sequence = row->position.sequence;
    return STATUS_OK;
}

// Reads a page of entries from the sequence `next` on, and moves that past them.
static enum status read_page(struct store *store, struct arena *scratch, struct reading *reading,
                             uint64_t *next, uint64_t last_sequence, struct error *error)
{
    struct log_row *rows;
    size_t count;
    TRY(store_read_log(store, scratch, *next, ROWS_PER_PAGE, &rows, &count, error));
    for (size_t i = 0; i < count && rows[i].position.sequence <= last_sequence; i++)
        TRY(add_entry(reading, scratch, &rows[i], error));
    *next = count > 0 ? rows[count - 1].position.sequence + 1 : last_sequence + 1;
    return STATUS_OK;
}

static enum status read_log(struct store *store, uint64_t last_sequence, struct reading *reading,
                            struct error *error)
{
    uint64_t next = 1;
    while (next <= last_sequence) {
        struct arena scratch = {0};
        enum status status = read_page(store, &scratch, reading, &next, last_sequence, error);
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}

// Orders by name, and then as the log does.
static int compare_mentions(const void *a, const void *b)
{
    const struct mention *first = a;
    const struct mention *second = b;
    int order = strcmp(first->name, second->name);
    if (order != 0)
        return order;
    return (first->entry > second->entry) - (first->entry < second->entry);
}

static void mark_needed_entries(struct reading *reading)
{
    const struct mention *mentions = reading->mentions;
    size_t count = reading->mention_count;
    if (count > 0)
        qsort(reading->mentions, count, sizeof *mentions, compare_mentions);

    for (size_t i = 0; i < count; i++) {
        bool is_last = i + 1 == count || !text_equal(mentions[i].name, mentions[i + 1].name);
        if (!is_last)
            continue;
        bool is_first = i == 0 || !text_equal(mentions[i].name, mentions[i - 1].name);
        struct surveyed_entry *entry = &reading->entries[mentions[i].entry];
        if (mentions[i].is_removal && is_first)
            entry->has_last_removal = true;
        else
            entry->is_needed = true;
    }
}

static struct log_survey sum_up(const struct reading *reading, struct arena *arena)
{
    struct log_survey survey = {.entry_count = reading->entry_count};
    for (size_t i = 0; i + 1 < reading->entry_count; i++) {
        const struct surveyed_entry *entry = &reading->entries[i];
        if (entry->is_needed)
            continue;
        *ARENA_PUSH(arena, survey.needless, survey.needless_count) = entry->sequence;
        if (entry->has_last_removal)
            survey.last_needless_removal = entry->sequence;
    }
    return survey;
}

enum status log_survey_make(struct store *store, struct arena *arena, uint64_t last_sequence,
                            struct log_survey *survey, struct error *error)
{
    struct reading reading = {0};
    enum status status = read_log(store, last_sequence, &reading, error);
    if (status == STATUS_OK) {
        mark_needed_entries(&reading);
        *survey = sum_up(&reading, arena);
    }
    arena_clear(&reading.arena);
    return status;
}
