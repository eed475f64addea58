#include "broker/library/page_entries.h"

#include "broker/library/entries.h"
#include "broker/library/thresholds.h"
#include "broker/library/uses.h"
#include "common/base/text_map.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

const struct failure page_entries_failure = {
    .code = STATUS_BUSY,
    .message = "parts of this page kept changing while it was made; ask again",
    .subject = "parts",
};

// A part of a file's latest revision.
struct found_part {
    const struct file_entry *file;
    uint32_t place;
};

struct entry_reader {
    struct store_session *session;
    struct arena *arena;
    struct text_map tried; // the names that have been read as a file's
    struct text_map parts; // a struct found_part for each part of those files, by its name
    struct file_entry *files;
    size_t file_count;
};

static enum status read_file(struct entry_reader *reader, char *name, struct error *error)
{
    struct arena *arena = reader->arena;
    if (text_map_get(&reader->tried, name))
        return STATUS_OK;
    text_map_set(arena, &reader->tried, name, name);

    struct file_entry *file = ARENA_NEW(arena, struct file_entry);
    TRY(entry_read(reader->session, arena, name, file, error));
    const struct revision *latest = entry_latest(file);
    if (!latest)
        return STATUS_OK;

    // The copy shares the revisions, so the uses that are added to it show in both.
    *ARENA_PUSH(arena, reader->files, reader->file_count) = *file;
    for (uint32_t place = 0; place < latest->extracted.part_count; place++) {
        const struct part_entry *part = &latest->extracted.parts[place];
        if (!revision_lists_part(latest, part))
            continue;
        struct found_part *found = ARENA_NEW(arena, struct found_part);
        *found = (struct found_part){.file = file, .place = place};
        text_map_set(arena, &reader->parts, part_name(arena, name, part), found);
    }
    return STATUS_OK;
}

// The file is the name up to one of its #, or else all of it.
static enum status read_file_of(struct entry_reader *reader, const char *name, struct error *error)
{
    size_t length = 0;
    while (name[length] && !text_map_get(&reader->parts, name)) {
        length += 1 + strcspn(name + length + 1, "#");
        TRY(read_file(reader, arena_slice(reader->arena, name, length), error));
    }
    return STATUS_OK;
}

static struct named_part named_part_of(struct arena *arena, const char *name,
                                       const struct found_part *found)
{
    const struct revision *latest = entry_latest(found->file);
    struct part_entry entry = latest->extracted.parts[found->place];
    entry.shape = (struct descriptor){0};
    entry.body_count = 0;

    struct pairs metadata = metadata_of_product(arena, &found->file->metadata, entry.product);
    struct part_marks marks = metadata_marks(&found->file->metadata, entry.product);
    return (struct named_part){.name = name,
                               .file = found->file->name,
                               .revision = latest->number,
                               .entry = entry,
                               .metadata = metadata.items,
                               .metadata_count = metadata.count,
                               .is_preferred = marks.is_preferred};
}

// Looks through the log after the position for a change to a file that was read. If there is more
// of it than a page, that is taken for one.
static enum status check_log(const struct entry_reader *reader, struct log_position position,
                             bool *is_unchanged, struct error *error)
{
    struct log_row *rows;
    size_t count;
    TRY(store_read_log(reader->session->store, reader->arena, position.sequence + 1, ROWS_PER_PAGE,
                       &rows, &count, error));

    *is_unchanged = count < ROWS_PER_PAGE;
    for (size_t i = 0; i < count && *is_unchanged; i++) {
        struct log_entry entry;
        TRY(unpack(reader->arena, rows[i].entry, &log_entry_schema, &entry, error));
        *is_unchanged = !entry.file || !text_map_get(&reader->tried, entry.file);
    }
    return STATUS_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct file_entry *)a)->name, ((const struct file_entry *)b)->name);
}

enum status page_entries_read(struct store_session *session, struct request *request,
                              struct log_position position, const char *const *names, size_t count,
                              struct page_entries *entries, struct error *error)
{
    struct arena *arena = &request->arena;
    struct entry_reader reader = {.session = session, .arena = arena};
    *entries = (struct page_entries){.parts = ARENA_ARRAY(arena, struct named_part, count),
                                     .places_in_file = ARENA_ARRAY(arena, uint32_t, count),
                                     .stored = ARENA_ARRAY(arena, const struct part_entry *, count),
                                     .are_current = true};
    if (count == 0)
        return STATUS_OK;

    // Workers keep to the folders. This makes sure that a faulty one can show no other's entry.
    for (size_t i = 0; i < count; i++)
        if (folders_hold(request->caller.folders, names[i]))
            TRY(read_file_of(&reader, names[i], error));
    if (reader.file_count > 0)
        qsort(reader.files, reader.file_count, sizeof *reader.files, by_name);
    TRY(uses_add_to_files(session, arena, request->caller.folders, reader.files, reader.file_count,
                          error));
    TRY(check_log(&reader, position, &entries->are_current, error));

    for (size_t i = 0; i < count; i++) {
        const struct found_part *found = text_map_get(&reader.parts, names[i]);
        if (found && folders_hold(request->caller.folders, found->file->name)) {
            entries->parts[i] = named_part_of(arena, names[i], found);
            entries->places_in_file[i] = found->place;
            entries->stored[i] = &entry_latest(found->file)->extracted.parts[found->place];
        } else {
            entries->are_current = false;
        }
    }
    return STATUS_OK;
}
