// Copies of a part have the same numbers of faces of each type, and the same area but for rounding.
// A key of the index begins with those two, so all possible copies of a part lie side by side:
//
//     3f09c2d41e77ab50000583719402 lib/gear.step#pin
//     |               |            the part's name
//     |               the logarithm of its area, in fixed point
//     the hash of its counts of faces
//
// One scan of the store gives these candidates. Those whose proportions differ are passed over, and
// the others are laid over the new part to see whether they are the same.
#include "broker/library/copies.h"

#include "broker/library/entries.h"
#include "common/codec/pack.h"
#include "common/shape/alignment.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

// How many candidates are read for one new part, and how many of those are laid over it. Higher
// values miss fewer copies among parts that are nearly alike, and slow down their check-in.
enum { MOST_CANDIDATES = 64, MOST_ALIGNED = 8 };

// Parts outside the user's folders are no candidates. This bounds the reads that pass over them.
enum { MOST_READS = 64 };

// The logarithms of two copies' areas differ by less than this, which is 0.05% of the area. It
// leaves room for the error of integrating areas, and a wider margin brings more candidates.
static const double log_area_margin = 5e-4;

// These turn an area into the digits of a key, and so are part of the stored format.
static const double least_area = 1e-12;    // in mm²; it keeps the logarithm of 0 finite
static const double log_area_offset = 50;  // It makes the logarithm of any area positive.
static const double log_area_scale = 1e7;  // It keeps seven decimals of that.
static const double most_area_code = 1e11; // This still fits the key's twelve digits.

// The value of a row in the index.
struct indexed_part {
    struct digest record;
    double proportion; // as in struct signature
};

static const struct field indexed_part_fields[] = {
    FIELD(indexed_part, record),
    FIELD(indexed_part, proportion),
};

// SCHEMA would name it after the struct, but the error about a damaged row has to keep its words.
const struct schema indexed_part_schema = {
    .name = "twin",
    .layout = SCHEMA_ROW,
    .size = sizeof(struct indexed_part),
    .fields = indexed_part_fields,
    .field_count = COUNT_OF(indexed_part_fields),
};

// Gives the start of the key of a part like this one, whose area's logarithm differs by `shift`.
static const char *key_prefix(struct arena *arena, const struct part_entry *part, double shift)
{
    double area_code = (log(part->area + least_area) + shift + log_area_offset) * log_area_scale;
    uint64_t digits = (uint64_t)fmin(fmax(area_code, 0), most_area_code);
    return arena_format(arena, "%016" PRIx64 "%012" PRIu64, part->signature.type_counts, digits);
}

enum index_change { INDEX_ADD, INDEX_REMOVE };

static void change_index(struct arena *arena, const struct file_entry *entry,
                         enum index_change change, struct cell **cells, size_t *count)
{
    const struct revision *latest = entry_latest(entry);
    if (!latest)
        return;

    EACH_IN (part, latest->extracted.parts, latest->extracted.part_count) {
        if (!revision_lists_part(latest, part))
            continue;
        struct cell *cell = ARENA_PUSH(arena, *cells, *count);
        cell->table = TABLE_COPIES;
        cell->key = arena_format(arena, "%s %s", key_prefix(arena, part, 0),
                                 part_name(arena, entry->name, part));
        if (change == INDEX_ADD) {
            struct indexed_part indexed = {
                .record = part->record,
                .proportion = part->signature.proportion,
            };
            cell->value = pack(arena, &indexed_part_schema, &indexed);
        }
    }
}

void copies_index_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                        size_t *count)
{
    change_index(arena, entry, INDEX_ADD, cells, count);
}

void copies_unindex_entry(struct arena *arena, const struct file_entry *entry, struct cell **cells,
                          size_t *count)
{
    change_index(arena, entry, INDEX_REMOVE, cells, count);
}

// The search for a copy of one new part.
struct copy_search {
    struct store_session *session;
    struct arena arena;
    struct folders folders;
    const char *file;
    const struct part_entry *entry;
    struct part part; // its record, which is read only once an alignment needs it
};

// Gives false if the record is missing or damaged, which must not hold up a check-in.
static bool read_record(struct copy_search *search, struct digest blob, struct part *part)
{
    const struct blobs *blobs = &search->session->library->blobs;
    struct bytes record;
    struct error ignored;
    return blob_get(&search->arena, blobs, blob, &record, &ignored) == STATUS_OK &&
           part_unpack(&search->arena, record, part, &ignored) == STATUS_OK;
}

static bool is_copy(struct copy_search *search, const struct indexed_part *candidate)
{
    if (digest_equal(candidate->record, search->entry->record))
        return true;

    bool is_read = search->part.face_count > 0;
    if (!is_read && !read_record(search, search->entry->record, &search->part))
        return false;
    struct part other;
    if (!read_record(search, candidate->record, &other))
        return false;

    bool process_differs;
    return parts_relation(&search->part, &other, &process_differs) == RELATION_IDENTICAL;
}

// Tells whether a part's name is FILE or FILE#PRODUCT.
static bool is_part_of(const char *name, const char *file)
{
    if (!text_starts_with(name, file))
        return false;
    char next = name[strlen(file)];
    return next == '\0' || next == '#';
}

// The part's name in a key. All prefixes are as long as this one.
static const char *name_in_key(const char *key, const char *prefix)
{
    return key + strlen(prefix) + strlen(" ");
}

// Reads the first rows in the folders whose keys lie from `from` up to `end`.
static enum status read_candidates(struct copy_search *search, const char *from, const char *end,
                                   struct row candidates[MOST_CANDIDATES], size_t *count,
                                   struct error *error)
{
    *count = 0;
    for (int reads = 0; from && reads < MOST_READS; reads++) {
        struct row *rows;
        size_t row_count;
        TRY(store_scan(search->session->store, &search->arena, TABLE_COPIES, from,
                       MOST_CANDIDATES + 1, &rows, &row_count, error));
        for (size_t i = 0; i < row_count && i < MOST_CANDIDATES; i++) {
            if (strcmp(rows[i].key, end) >= 0)
                return STATUS_OK;
            if (folders_hold(search->folders, name_in_key(rows[i].key, end)))
                candidates[(*count)++] = rows[i];
            if (*count == MOST_CANDIDATES)
                return STATUS_OK;
        }
        from = row_count > MOST_CANDIDATES ? rows[MOST_CANDIDATES].key : NULL;
    }
    return STATUS_OK;
}

// Sets `found` to the name of a copy in another file, if there is one.
static enum status find_copy(struct copy_search *search, const char **found, struct error *error)
{
    struct arena *arena = &search->arena;
    const char *first_key = key_prefix(arena, search->entry, -log_area_margin);
    const char *end_key = key_prefix(arena, search->entry, log_area_margin);
    struct row rows[MOST_CANDIDATES];
    size_t count;
    TRY(read_candidates(search, first_key, end_key, rows, &count, error));

    size_t aligned = 0;
    for (size_t i = 0; i < count && aligned < MOST_ALIGNED; i++) {
        const char *name = name_in_key(rows[i].key, end_key);
        struct indexed_part candidate;
        TRY(unpack(arena, rows[i].value, &indexed_part_schema, &candidate, error));
        double difference = fabs(candidate.proportion - search->entry->signature.proportion);
        if (difference > PROPORTION_MARGIN || is_part_of(name, search->file))
            continue;

        aligned++;
        if (is_copy(search, &candidate)) {
            *found = name;
            break;
        }
    }
    return STATUS_OK;
}

enum status copies_find(struct store_session *session, struct arena *arena, struct folders folders,
                        const struct file_entry *entry, struct outcome *outcome,
                        struct error *error)
{
    const struct revision *latest = entry_latest(entry);
    assert(latest);
    EACH_IN (part, latest->extracted.parts, latest->extracted.part_count) {
        if (!revision_lists_part(latest, part))
            continue;

        struct copy_search search = {
            .session = session, .folders = folders, .file = entry->name, .entry = part};
        const char *found = NULL;
        enum status status = find_copy(&search, &found, error);
        if (found)
            *ARENA_PUSH(arena, outcome->copies, outcome->copy_count) = (struct duplicate){
                .part = part_name(arena, entry->name, part),
                .same_as = arena_text(arena, found),
            };
        arena_clear(&search.arena);
        TRY(status);
    }
    return STATUS_OK;
}
