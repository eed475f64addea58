#include "broker/library/changed_names.h"

#include "broker/library/compaction.h"
#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

struct log_reader {
    struct arena *arena;
    struct changed_names *changed;
    struct log_position now;

    uint64_t next;                   // the sequence to read on from
    struct log_position first, last; // of the entries that were read
};

static enum status add_names(struct log_reader *reader, struct arena *scratch, struct bytes packed,
                             struct error *error)
{
    struct log_entry entry;
    TRY(unpack(scratch, packed, &log_entry_schema, &entry, error));
    EACH_IN (part, entry.parts, entry.part_count)
        if (part->name)
            *ARENA_PUSH(reader->arena, reader->changed->names, reader->changed->count) =
                arena_text(reader->arena, part->name);
    return STATUS_OK;
}

static enum status read_page(struct store *store, struct arena *scratch, struct log_reader *reader,
                             struct error *error)
{
    uint64_t left = reader->now.sequence + 1 - reader->next;
    struct log_row *rows;
    size_t count;
    TRY(store_read_log(store, scratch, reader->next, left < ROWS_PER_PAGE ? left : ROWS_PER_PAGE,
                       &rows, &count, error));
    reader->next = (count > 0 ? rows[count - 1].position : reader->now).sequence + 1;

    for (size_t i = 0; i < count && rows[i].position.sequence <= reader->now.sequence; i++) {
        if (reader->first.sequence == 0)
            reader->first = rows[i].position;
        else
            TRY(add_names(reader, scratch, rows[i].entry, error));
        reader->last = rows[i].position;
    }
    return STATUS_OK;
}

enum status changed_names_read(struct store_session *session, struct arena *arena,
                               struct log_position then, struct log_position now,
                               struct changed_names *changed, struct error *error)
{
    changed->are_known = false;
    if (then.sequence == 0 || then.sequence > now.sequence)
        return STATUS_OK;

    struct log_reader reader = {
        .arena = arena, .changed = changed, .now = now, .next = then.sequence};
    while (reader.next <= now.sequence && changed->count <= changed->most) {
        struct arena scratch = {0};
        enum status status = read_page(session->store, &scratch, &reader, error);
        arena_clear(&scratch);
        TRY(status);
    }

    // The marks at both ends show that the log leads from then to now.
    struct compaction compaction;
    TRY(compaction_read(session, arena, &compaction, error));
    changed->are_known = changed->count <= changed->most &&
                         compaction_lets_resume(&compaction, then, reader.first) &&
                         log_positions_equal(reader.last, now);
    return STATUS_OK;
}
