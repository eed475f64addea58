// An index of the parts by signature, so that a check-in can say at once that a part exists
// already.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"
#include "common/shape/alignment.h"

#include <inttypes.h>
#include <string.h>

// Parts of one signature that are read, and laid over a new one.
enum { MOST_LISTED = 64, MOST_ALIGNED = 8 };

static const double same_area = 5e-4;

struct twin {
    struct digest record;
    double proportion;
};

SCHEMA(twin, SCHEMA_ROW, FIELD(twin, record), FIELD(twin, proportion));

// Keys of one type_counts sort by area, so that those within a margin lie together.
static const char *key_start(struct arena *arena, const struct part_entry *part, double margin)
{
    return arena_format(
        arena, "%016" PRIx64 "%012" PRIu64, part->signature.type_counts,
        (uint64_t)fmin(fmax((log(part->area + 1e-12) + margin + 50) * 1e7, 0), 1e11));
}

void copies_write(struct arena *arena, const struct file_entry *entry, bool present,
                  struct cell **cells, size_t *count)
{
    EACH_IN (part, entry->revision_count ? entry->revisions[0].extracted.parts : NULL,
             entry->revisions[0].extracted.part_count)
        if (revision_holds(entry->revisions, part))
            *ARENA_PUSH(arena, *cells, *count) = (struct cell){
                TABLE_COPIES,
                arena_format(arena, "%s %s", key_start(arena, part, 0),
                             part_name(arena, entry->name, part)),
                present ? pack(arena, &twin_schema,
                               &(struct twin){part->record, part->signature.proportion})
                        : (struct bytes){0}};
}

static bool read_record(struct store_session *session, struct arena *arena, struct digest blob,
                        struct part *part)
{
    struct bytes record;
    struct error ignored;
    return blob_get(arena, &session->library->blobs, blob, &record, &ignored) == STATUS_OK &&
           part_unpack(arena, record, part, &ignored) == STATUS_OK;
}

static enum status find_copy(struct store_session *session, struct arena *arena, const char *file,
                             const struct part_entry *part, const char **found, struct error *error)
{
    const char *last = key_start(arena, part, same_area);
    struct part ours = {0}, theirs;
    struct row *rows;
    size_t count, aligned = 0;
    TRY(session->store->backend->scan(session->store, arena, TABLE_COPIES,
                                      key_start(arena, part, -same_area), MOST_LISTED, &rows,
                                      &count, error));
    for (size_t i = 0;
         i < count && strcmp(rows[i].key, last) < 0 && aligned < MOST_ALIGNED && !*found; i++) {
        const char *name = rows[i].key + strlen(last) + 1;
        struct twin twin;
        bool process_differs;
        TRY(unpack(arena, rows[i].value, &twin_schema, &twin, error));
        if (fabs(twin.proportion - part->signature.proportion) > PROPORTION_MARGIN ||
            (text_starts_with(name, file) && strchr("#", name[strlen(file)])))
            continue;
        aligned++;
        if (digest_equal(twin.record, part->record) ||
            ((ours.face_count || read_record(session, arena, part->record, &ours)) &&
             read_record(session, arena, twin.record, &theirs) &&
             parts_relation(&ours, &theirs, &process_differs) == RELATION_IDENTICAL))
            *found = name;
    }
    return STATUS_OK;
}

enum status copies_find(struct store_session *session, struct arena *arena,
                        const struct file_entry *entry, struct outcome *outcome,
                        struct error *error)
{
    EACH_IN (part, entry->revisions[0].extracted.parts, entry->revisions[0].extracted.part_count) {
        struct arena scratch = {0};
        const char *found = NULL;
        enum status status = revision_holds(entry->revisions, part)
                                 ? find_copy(session, &scratch, entry->name, part, &found, error)
                                 : STATUS_OK;
        if (found)
            *ARENA_PUSH(arena, outcome->copies, outcome->copy_count) =
                (struct copy){part_name(arena, entry->name, part), arena_text(arena, found)};
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}
