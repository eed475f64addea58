// A key has three names, with a byte between them that sorts before any printable one:
//
//     lib/parts/bolts.step  \1  lib/parts/bolts.step#M6  \1  lib/pump.step
//     the part's file           the part                     the file that refers to it
//
// So the rows are in the order of the catalog, and those for a page of it lie together.
#include "broker/library/uses.h"

#include "broker/library/entries.h"
#include "broker/library/thresholds.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

// Most parts have fewer uses than this, and a read of so few rows costs little more than of one.
enum { FIRST_READ_ROWS = 16 };

// The value of a row.
struct indexed_use {
    const char *file; // as in the key
    const char *part; // as in the key
    uint32_t count;   // how often the referring file places the part in all
    struct assembly_use *used_in;
    size_t use_count;
};

SCHEMA(indexed_use, SCHEMA_MAP, FIELD(indexed_use, file), FIELD(indexed_use, part),
       FIELD(indexed_use, count),
       FIELD_LIST(indexed_use, used_in, use_count, .schema = &assembly_use_schema));

// The library's name for a path from the folder of an entry's file.
static const char *name_beside(struct arena *arena, const struct file_entry *entry,
                               const char *path)
{
    if (text_equal(path, ASSEMBLY_IN_SAME_FILE))
        return entry->name;
    return part_name(arena, entry->name, &(struct part_entry){.file = path});
}

// A part's uses, in a list that can grow, with their files as the library names them.
static size_t name_uses(struct arena *arena, const struct file_entry *entry,
                        const struct part_entry *part, struct assembly_use **uses)
{
    struct assembly_use *named = NULL;
    size_t count = 0;
    EACH_IN (use, part->used_in, part->use_count) {
        struct assembly_use *copy = ARENA_PUSH(arena, named, count);
        *copy = *use;
        if (use->file)
            copy->file = name_beside(arena, entry, use->file);
    }
    *uses = named;
    return count;
}

// The file of a source that a part lies in, or NULL. A path may have a # of its own.
static const char *path_of_part(const struct source *source, const struct part_entry *part)
{
    EACH_IN (file, source->files, source->file_count) {
        if (!text_starts_with(part->file, file->path))
            continue;
        char next = part->file[strlen(file->path)];
        if (next == '\0' || next == '#')
            return file->path;
    }
    return NULL;
}

static void change_index(struct arena *arena, const struct file_entry *entry, bool adds,
                         struct cell **cells, size_t *count)
{
    const struct revision *latest = entry_latest(entry);
    if (!latest)
        return;

    EACH_IN (part, latest->extracted.parts, latest->extracted.part_count) {
        const char *path = part->file ? path_of_part(&latest->source, part) : NULL;
        if (!path)
            continue;
        struct indexed_use use = {.file = name_beside(arena, entry, path),
                                  .part = part_name(arena, entry->name, part),
                                  .count = part->count};
        use.use_count = name_uses(arena, entry, part, &use.used_in);

        struct cell *cell = ARENA_PUSH(arena, *cells, *count);
        cell->table = TABLE_USES;
        cell->key = arena_format(arena, "%s\1%s\1%s", use.file, use.part, entry->name);
        if (adds)
            cell->value = pack(arena, &indexed_use_schema, &use);
    }
}

void uses_index_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                      size_t *count)
{
    change_index(arena, entry, true, cells, count);
}

void uses_unindex_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                        size_t *count)
{
    change_index(arena, entry, false, cells, count);
}

// The last of the three names in a row's key.
static const char *referring_file(const char *key, const struct indexed_use *indexed)
{
    return key + strlen(indexed->file) + strlen("\1") + strlen(indexed->part) + strlen("\1");
}

// Where the file of either is not known, the assembly's name alone decides.
static bool has_use(const struct part_entry *part, const struct assembly_use *use)
{
    EACH_IN (known, part->used_in, part->use_count) {
        bool files_differ = known->file && use->file && !text_equal(known->file, use->file);
        if (text_equal(known->assembly, use->assembly) && !files_differ)
            return true;
    }
    return false;
}

// An assembly repeats what its sub-assemblies say, so the counts are not added up: the greatest is
// taken, and each use is kept once.
static void add_to_part(struct arena *arena, const struct indexed_use *indexed,
                        struct part_entry *part)
{
    if (indexed->count > part->count)
        part->count = indexed->count;
    EACH_IN (use, indexed->used_in, indexed->use_count)
        if (!has_use(part, use))
            *ARENA_PUSH(arena, part->used_in, part->use_count) = *use;
}

static int compare_name_with_file(const void *name, const void *file)
{
    return strcmp(name, ((const struct file_entry *)file)->name);
}

static void add_to_file(struct arena *arena, const struct indexed_use *indexed,
                        struct file_entry *file)
{
    if (!file || file->revision_count == 0)
        return;
    const struct extract_result *extracted = &file->revisions[0].extracted;
    EACH_IN (part, extracted->parts, extracted->part_count)
        if (!part->file && text_equal(part_name(arena, file->name, part), indexed->part))
            add_to_part(arena, indexed, part);
}

static void name_own_uses(struct arena *arena, struct file_entry *file)
{
    if (file->revision_count == 0)
        return;
    const struct extract_result *extracted = &file->revisions[0].extracted;
    EACH_IN (part, extracted->parts, extracted->part_count)
        part->use_count = name_uses(arena, file, part, &part->used_in);
}

// Adds the uses in some rows of the index, to those of the files that they are about.
static enum status add_rows(struct arena *arena, struct folders folders, const struct row *rows,
                            size_t row_count, struct file_entry *files, size_t count,
                            struct error *error)
{
    EACH_IN (row, rows, row_count) {
        struct indexed_use indexed;
        TRY(unpack(arena, row->value, &indexed_use_schema, &indexed, error));
        if (folders_hold(folders, referring_file(row->key, &indexed)))
            add_to_file(arena, &indexed,
                        bsearch(indexed.file, files, count, sizeof *files, compare_name_with_file));
    }
    return STATUS_OK;
}

// Whether a key comes after all of those for the parts of this file.
static bool is_past_file(const char *key, const struct file_entry *file)
{
    size_t length = strlen(file->name);
    int order = strncmp(key, file->name, length);
    return order > 0 || (order == 0 && (unsigned char)key[length] > '\1');
}

// The files may lie far apart, as the hits of `find` do. So a read starts at the first file that
// the last has not passed. It is short, and longer only while no rows are skipped between them.
enum status uses_add_to_files(struct store_session *session, struct arena *arena,
                              struct folders folders, struct file_entry *files, size_t count,
                              struct error *error)
{
    EACH_IN (file, files, count)
        name_own_uses(arena, file);

    const char *from = "";
    size_t limit = 0;
    for (size_t next = 0; next < count;) {
        if (limit == 0 || strcmp(from, files[next].name) < 0) {
            from = files[next].name;
            limit = FIRST_READ_ROWS;
        } else if (limit < ROWS_PER_PAGE) {
            limit *= 2;
        }

        // The last row of a full read only tells where the rest start.
        struct row *rows;
        size_t row_count;
        TRY(store_scan(session->store, arena, TABLE_USES, from, limit + 1, &rows, &row_count,
                       error));
        if (row_count <= limit)
            return add_rows(arena, folders, rows, row_count, files, count, error);
        TRY(add_rows(arena, folders, rows, limit, files, count, error));

        from = rows[limit].key;
        while (next < count && is_past_file(from, &files[next]))
            next++;
    }
    return STATUS_OK;
}
