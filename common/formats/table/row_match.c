// A *tail* of a path is its last step with any number of the folders before it. Each row is put in
// a hash table under all its tails, and a file looks up its own, the longest first. The best row
// that it finds is its *claim*. A row then goes to the file whose claim is closest.
#include "common/formats/table/row_match.h"

#include "common/base/file.h"
#include "common/base/text_map.h"
#include "common/formats/table/file_path.h"

#include <string.h>

// Tails are indexed up to this many steps, which bounds the work for a path of any length.
enum { MOST_STEPS = 64 };

// The ways in which a row can name a file. They are tried in this order.
enum likeness {
    SAME_SPELLING,
    SAME_SUFFIX, // one path is a tail of the other, in any case
    NO_SUFFIX,
    OTHER_SUFFIX,
    OTHER_ROOT, // the row has a full path, which ends in the file's last folders but not in all
};

// How closely a row names a file.
struct closeness {
    enum likeness likeness;
    bool is_whole_name; // no folder of the file's is left over
    size_t steps;       // that the two share
};

struct claim {
    const char *name;
    struct entry *entry; // NULL if no row names the file
    struct entry *rival; // another row that names it just as well, with other values
    struct closeness closeness;
};

// A row, and the claims on it.
struct entry {
    const struct table_row *row;
    const struct claim *best;
    const struct claim *tied; // another that is just as close
    bool is_ambiguous;        // a tied claim is of a different part, and not just another format
    bool is_repeat;           // an earlier row says the same
    bool is_contested;        // it and another row name one file
};

// Rows that a file can't tell apart.
struct candidates {
    struct entry *first;
    struct entry *rival; // the first whose values differ from those of `first`
};

// The rows that have some tail.
struct tail {
    struct candidates whole;    // it is all of their path
    struct candidates longer;   // they have more folders before it
    struct candidates absolute; // those of the longer that have a full path
};

struct row_match {
    struct arena *arena;
    struct entry *entries;
    size_t entry_count;
    struct text_map by_spelling; // of struct entry
    struct text_map by_path;     // of struct tail
    struct text_map by_stem;     // the same for paths without their suffix
    struct text_map claims;      // by the file's name
    struct claim **offered;
    size_t offered_count;
};

static bool have_same_values(const struct table_row *a, const struct table_row *b)
{
    if (a->cell_count != b->cell_count)
        return false;
    for (size_t i = 0; i < a->cell_count; i++)
        if (!text_equal(a->cells[i].value, b->cells[i].value))
            return false;
    return true;
}

static void add_candidate(struct candidates *candidates, struct entry *entry)
{
    if (!candidates->first)
        candidates->first = entry;
    else if (!candidates->rival && !have_same_values(candidates->first->row, entry->row))
        candidates->rival = entry;
}

// Lists a path's tails, the shortest first, and gives their number.
static size_t list_tails(const char *path, const char *tails[MOST_STEPS])
{
    size_t count = 0;
    const char *slash = path + strlen(path);
    while (count < MOST_STEPS - 1 && (slash = memrchr(path, '/', (size_t)(slash - path))))
        tails[count++] = slash + 1;
    tails[count++] = path;
    return count;
}

static void index_tails(struct arena *arena, struct text_map *index, const char *path,
                        bool is_absolute, struct entry *entry)
{
    const char *tails[MOST_STEPS];
    size_t count = list_tails(path, tails);
    for (size_t i = 0; i < count; i++) {
        struct tail *tail = text_map_get(index, tails[i]);
        if (!tail) {
            tail = ARENA_NEW(arena, struct tail);
            text_map_set(arena, index, tails[i], tail);
        }

        bool is_whole = tails[i] == path;
        add_candidate(is_whole ? &tail->whole : &tail->longer, entry);
        if (!is_whole && is_absolute)
            add_candidate(&tail->absolute, entry);
    }
}

static enum status index_row(struct row_match *match, struct entry *entry, struct error *error)
{
    struct arena *arena = match->arena;
    const struct table_row *row = entry->row;

    // A bill of materials lists a part once for each assembly that has it.
    const struct entry *earlier = text_map_get(&match->by_spelling, row->file);
    if (earlier && !have_same_values(earlier->row, row))
        return FAIL(error, STATUS_INVALID, "two rows name %s with different values: %zu and %zu",
                    row->file, earlier->row->number, row->number);
    entry->is_repeat = earlier != NULL;
    if (entry->is_repeat)
        return STATUS_OK;

    text_map_set(arena, &match->by_spelling, row->file, entry);
    struct file_path path = file_path_of(arena, row->file);
    index_tails(arena, &match->by_path, path.path, path.is_absolute, entry);
    const char *stem = without_model_suffix(arena, path.path);
    if (stem)
        index_tails(arena, &match->by_stem, stem, path.is_absolute, entry);
    return STATUS_OK;
}

enum status row_match_new(struct arena *arena, const struct table *table, struct row_match **match,
                          struct error *error)
{
    *match = ARENA_NEW(arena, struct row_match);
    **match = (struct row_match){.arena = arena,
                                 .entries = ARENA_ARRAY(arena, struct entry, table->row_count),
                                 .entry_count = table->row_count};
    for (size_t i = 0; i < table->row_count; i++) {
        (*match)->entries[i].row = &table->rows[i];
        TRY(index_row(*match, &(*match)->entries[i], error));
    }
    return STATUS_OK;
}

// Looks for rows by the tails of a path, which may be NULL. If it finds any, they are the claim.
static bool claim_by_tails(const struct text_map *index, const char *path, enum likeness likeness,
                           struct claim *claim)
{
    const char *tails[MOST_STEPS];
    for (size_t steps = path ? list_tails(path, tails) : 0; steps > 0; steps--) {
        const struct tail *tail = text_map_get(index, tails[steps - 1]);
        if (!tail)
            continue;

        bool is_whole_name = tails[steps - 1] == path;
        struct candidates found = tail->whole;
        if (!found.first && is_whole_name)
            found = tail->longer;
        // The last step alone says too little: a vault has many a cover.step.
        if (likeness == OTHER_ROOT && steps > 1)
            found = tail->absolute;
        if (found.first) {
            claim->entry = found.first;
            claim->rival = found.rival;
            claim->closeness = (struct closeness){
                .likeness = likeness, .is_whole_name = is_whole_name, .steps = steps};
            return true;
        }
    }
    return false;
}

// The path without its last suffix, whatever that is, or NULL if it has none. A part of an
// assembly, such as pump.step#seal, has none.
static const char *without_last_suffix(struct arena *arena, const char *path)
{
    const char *dot = strrchr(path_base(path), '.');
    return dot && !strchr(dot, '#') ? arena_slice(arena, path, (size_t)(dot - path)) : NULL;
}

static const char *stem_of(struct arena *arena, const char *path)
{
    const char *stem = without_model_suffix(arena, path);
    return stem ? stem : without_last_suffix(arena, path);
}

static void find_claim(const struct row_match *match, struct arena *scratch, struct claim *claim)
{
    claim->entry = text_map_get(&match->by_spelling, claim->name);
    if (claim->entry) {
        claim->closeness.likeness = SAME_SPELLING;
        return;
    }

    const char *path = file_path_of(scratch, claim->name).path;
    const char *stem = stem_of(scratch, path);
    const struct {
        const struct text_map *index;
        const char *path;
        enum likeness likeness;
    } lookups[] = {
        {&match->by_path, path, SAME_SUFFIX},
        {&match->by_path, without_last_suffix(scratch, path), NO_SUFFIX},
        {&match->by_path, stem, NO_SUFFIX},
        {&match->by_stem, stem, OTHER_SUFFIX},
        {&match->by_path, path, OTHER_ROOT},
        {&match->by_path, stem, OTHER_ROOT},
        {&match->by_stem, stem, OTHER_ROOT},
    };
    EACH_IN (lookup, lookups, COUNT_OF(lookups))
        if (claim_by_tails(lookup->index, lookup->path, lookup->likeness, claim))
            return;
}

// Positive if `a` is the closer, negative if `b` is, and 0 for a tie.
static int compare_closeness(struct closeness a, struct closeness b)
{
    if (a.likeness != b.likeness)
        return a.likeness < b.likeness ? 1 : -1;
    if (a.steps != b.steps)
        return a.steps > b.steps ? 1 : -1;
    return a.is_whole_name - b.is_whole_name;
}

static void enter_claim(struct arena *scratch, const struct claim *claim)
{
    struct entry *entry = claim->entry;
    if (claim->rival) {
        entry->is_contested = claim->rival->is_contested = true;
        return;
    }

    int order = entry->best ? compare_closeness(claim->closeness, entry->best->closeness) : 1;
    if (order > 0) {
        entry->best = claim;
        entry->tied = NULL;
        entry->is_ambiguous = false;
    } else if (order == 0 && !entry->is_ambiguous) {
        const char *stem = stem_of(scratch, claim->name);
        entry->tied = claim;
        entry->is_ambiguous = !stem || !text_equal(stem, stem_of(scratch, entry->best->name));
    }
}

static const struct claim *claim_of(struct row_match *match, const char *name)
{
    struct claim *claim = text_map_get(&match->claims, name);
    if (claim)
        return claim;

    claim = ARENA_NEW(match->arena, struct claim);
    claim->name = arena_text(match->arena, name);
    text_map_set(match->arena, &match->claims, claim->name, claim);
    *ARENA_PUSH(match->arena, match->offered, match->offered_count) = claim;

    struct arena scratch = {0};
    find_claim(match, &scratch, claim);
    if (claim->entry)
        enter_claim(&scratch, claim);
    arena_clear(&scratch);
    return claim;
}

void row_match_offer(struct row_match *match, const char *name)
{
    if (match->entry_count > 0)
        claim_of(match, name);
}

static bool is_granted(const struct claim *claim)
{
    const struct entry *entry = claim->entry;
    return entry && !claim->rival && !entry->is_ambiguous &&
           compare_closeness(claim->closeness, entry->best->closeness) == 0;
}

const struct table_row *row_match_find(struct row_match *match, const char *name)
{
    if (match->entry_count == 0)
        return NULL;
    const struct claim *claim = claim_of(match, name);
    return is_granted(claim) ? claim->entry->row : NULL;
}

// One kind of doubt, which is told by its first case.
struct doubt {
    size_t count;
    const char *first;
};

// Counts a case, and tells whether it is the first, which the caller then describes.
static bool is_first(struct doubt *doubt)
{
    return doubt->count++ == 0;
}

enum { UNUSED, AMBIGUOUS, SHARED, CONTESTED, LOOSE, DOUBT_COUNT };

static void note_row(struct arena *arena, const struct entry *entry, struct doubt *doubts)
{
    const char *file = entry->row->file;
    if (!entry->best) {
        if (!entry->is_repeat && !entry->is_contested && is_first(&doubts[UNUSED]))
            doubts[UNUSED].first =
                arena_format(arena, "the row for %s names none of these files", file);
    } else if (entry->is_ambiguous) {
        if (is_first(&doubts[AMBIGUOUS]))
            doubts[AMBIGUOUS].first = arena_format(
                arena, "the row for %s could mean %s or %s, and went to neither; add its folder",
                file, entry->best->name, entry->tied->name);
    } else if (entry->tied && is_first(&doubts[SHARED])) {
        doubts[SHARED].first = arena_format(arena, "the row for %s went to both %s and %s", file,
                                            entry->best->name, entry->tied->name);
    }
}

static void note_file(struct arena *arena, const struct claim *claim, struct doubt *doubts)
{
    if (claim->rival) {
        if (is_first(&doubts[CONTESTED]))
            doubts[CONTESTED].first = arena_format(
                arena, "%s could be meant by the row for %s or for %s, and got neither",
                claim->name, claim->entry->row->file, claim->rival->row->file);
    } else if (is_granted(claim) && claim->closeness.likeness == OTHER_ROOT) {
        if (is_first(&doubts[LOOSE]))
            doubts[LOOSE].first = arena_format(
                arena, "the row for %s went to %s, though only their last folders agree",
                claim->entry->row->file, claim->name);
    }
}

size_t row_match_warnings(const struct row_match *match, const char ***warnings)
{
    struct arena *arena = match->arena;
    struct doubt doubts[DOUBT_COUNT] = {0};
    EACH_IN (entry, match->entries, match->entry_count)
        note_row(arena, entry, doubts);
    EACH_IN (claim, match->offered, match->offered_count)
        note_file(arena, *claim, doubts);

    size_t count = 0;
    *warnings = NULL;
    EACH_IN (doubt, doubts, DOUBT_COUNT) {
        if (doubt->count == 1)
            *ARENA_PUSH(arena, *warnings, count) = doubt->first;
        else if (doubt->count > 1)
            *ARENA_PUSH(arena, *warnings, count) =
                arena_format(arena, "%s (%zu such cases)", doubt->first, doubt->count);
    }
    return count;
}
