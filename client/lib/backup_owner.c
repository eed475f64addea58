#include "client/lib/backup_owner.h"

#include "client/lib/catalog_pages.h"
#include "common/base/timestamp.h"

#include <stdlib.h>

// How many files of each state are looked for in the library, spread evenly over the state. More
// would know a library of which less is left, and take longer to refuse a stranger.
enum { FILES_SAMPLED = 500 };

// Hashes of what the library holds, sorted.
struct fingerprints {
    uint64_t *items;
    size_t count;
};

static uint64_t revision_fingerprint(const struct revision *revision)
{
    struct digest content = source_key(&revision->source);
    uint64_t time = quick_hash(&revision->time, sizeof revision->time, 0);
    return quick_hash(&content, sizeof content, time);
}

// All that is left of a file that was removed: its name, and how many revisions it has had.
static uint64_t name_fingerprint(const struct file_entry *file)
{
    struct bytes name = bytes_of_text(file->name);
    return quick_hash(name.data, name.size, file->last_number);
}

// A catalog_visitor over a struct fingerprints.
static enum status add_fingerprints(struct run *run, const struct file_entry *file, void *context,
                                    struct error *error)
{
    (void)error;
    struct fingerprints *known = context;
    if (file->revision_count == 0)
        *ARENA_PUSH(run->arena, known->items, known->count) = name_fingerprint(file);
    EACH_IN (revision, file->revisions, file->revision_count)
        *ARENA_PUSH(run->arena, known->items, known->count) = revision_fingerprint(revision);
    return STATUS_OK;
}

static int compare_hashes(const void *a, const void *b)
{
    const uint64_t *first = a;
    const uint64_t *second = b;
    return (*first > *second) - (*first < *second);
}

static bool is_known(const struct fingerprints *known, uint64_t fingerprint)
{
    return known->count > 0 &&
           bsearch(&fingerprint, known->items, known->count, sizeof fingerprint, compare_hashes);
}

// A name is weak evidence, and counts only for a manifest that names no library.
static bool is_file_known(const struct fingerprints *known, const struct backup *manifest,
                          const struct file_entry *file)
{
    EACH_IN (revision, file->revisions, file->revision_count)
        if (is_known(known, revision_fingerprint(revision)))
            return true;
    return digest_is_none(manifest->library) && is_known(known, name_fingerprint(file));
}

// What is damaged in the folder is no evidence, and is passed over.
static bool shares_a_file(const struct backup_folder *folder, const struct backup_state *state,
                          const struct fingerprints *known)
{
    struct arena arena = {0};
    struct error ignored;
    struct backup manifest;
    bool shares = false;
    if (backup_read_manifest(&arena, state, &manifest, &ignored) == STATUS_OK) {
        size_t stride = manifest.file_count / FILES_SAMPLED + 1;
        for (size_t i = 0; i < manifest.file_count && !shares; i += stride) {
            struct file_entry file;
            if (backup_read_entry(&arena, folder, manifest.files[i], &file, &ignored) == STATUS_OK)
                shares = is_file_known(known, &manifest, &file);
        }
    }
    arena_clear(&arena);
    return shares;
}

static enum status descends_from_a_state(struct run *run, const struct backup_folder *folder,
                                         const struct backup_states *states, bool *descends,
                                         struct error *error)
{
    struct fingerprints known = {0};
    TRY(catalog_visit_files(run, NULL, add_fingerprints, &known, error));
    if (known.count > 0)
        qsort(known.items, known.count, sizeof *known.items, compare_hashes);

    *descends = false;
    for (size_t i = states->count; i > 0 && !*descends; i--)
        *descends = shares_a_file(folder, &states->items[i - 1], &known);
    return STATUS_OK;
}

// One damaged manifest must not stop all later backups, so the one before it then counts.
static enum status read_newest_manifest(struct arena *arena, const struct backup_states *states,
                                        struct backup *manifest, struct error *error)
{
    enum status status = STATUS_INVALID;
    for (size_t i = states->count; i > 0 && status == STATUS_INVALID; i--)
        status = backup_read_manifest(arena, &states->items[i - 1], manifest, error);
    return status;
}

enum status backup_check_owner(struct run *run, const struct backup_folder *folder,
                               const struct backup_states *states, struct digest library,
                               struct error *error)
{
    if (states->count == 0)
        return STATUS_OK;

    struct backup newest;
    TRY(read_newest_manifest(run->arena, states, &newest, error));
    bool names_a_library = !digest_is_none(newest.library);
    if (digest_equal(newest.library, library) || (!names_a_library && newest.file_count == 0))
        return STATUS_OK;

    bool descends;
    TRY(descends_from_a_state(run, folder, states, &descends, error));
    if (!descends) {
        double time = states->items[states->count - 1].time;
        error_set(error, STATUS_CONFLICT,
                  "it holds backups of another library, the last from %s; give this one a folder "
                  "of its own",
                  timestamp_text(run->arena, time));
        error_blame(error, folder->blobs.folder);
        return STATUS_CONFLICT;
    }

    if (names_a_library)
        run_warn(run, arena_format(run->arena,
                                   "%s: the backup before this one is of another copy of the "
                                   "library, as after a restore; it is kept",
                                   folder->blobs.folder));
    return STATUS_OK;
}
