#include "client/lib/watch/listing.h"

#include "client/lib/watch/thresholds.h"
#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/text_map.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

struct file_state *listing_state(const struct listing *listing, const char *name)
{
    const struct local_file *file = local_files_lookup(&listing->found.files, name);
    return file ? &listing->states[file - listing->found.files.items] : NULL;
}

// The inode alone would not do: a new file often gets that of one which was just deleted.
static uint64_t identity_of(const char *path)
{
    struct statx info;
    unsigned wanted = STATX_INO | STATX_BTIME;
    if (statx(AT_FDCWD, path, 0, wanted, &info) != 0 || (info.stx_mask & wanted) != wanted ||
        info.stx_btime.tv_sec == 0)
        return 0;
    const uint64_t facts[] = {info.stx_dev_major, info.stx_dev_minor, info.stx_ino,
                              (uint64_t)info.stx_btime.tv_sec, info.stx_btime.tv_nsec};
    return quick_hash(facts, sizeof facts, 0);
}

static struct file_state carried_state(struct arena *arena, const struct listing *previous,
                                       const struct local_file *file)
{
    const struct local_file *was = local_files_lookup(&previous->found.files, file->name);
    if (!was)
        return (struct file_state){.identity = identity_of(file->path)};

    struct file_state state = previous->states[was - previous->found.files.items];
    if (state.former_name)
        state.former_name = arena_text(arena, state.former_name);
    if (was->change_stamp != file->change_stamp)
        return (struct file_state){.is_known = state.is_known,
                                   .identity = identity_of(file->path),
                                   .former_name = state.former_name};
    state.is_stable = true;
    return state;
}

static char *identity_key(struct arena *arena, uint64_t identity)
{
    return arena_format(arena, "%" PRIx64, identity);
}

// Finds the files that have come with the identity of one that has gone.
static void note_renames(struct arena *arena, const struct listing *previous,
                         struct listing *listing)
{
    struct text_map former_names = {0}; // by identity
    for (size_t i = 0; i < previous->found.files.count; i++) {
        const char *name = previous->found.files.items[i].name;
        const struct file_state *state = &previous->states[i];
        if (state->identity && !listing_state(listing, name))
            text_map_set(arena, &former_names, identity_key(arena, state->identity),
                         arena_text(arena, state->former_name ? state->former_name : name));
    }
    if (former_names.count == 0)
        return;

    for (size_t i = 0; i < listing->found.files.count; i++) {
        struct file_state *state = &listing->states[i];
        if (!listing_state(previous, listing->found.files.items[i].name))
            state->former_name = text_map_get(&former_names, identity_key(arena, state->identity));
    }
}

enum status listing_take(struct run *run, const char *folder, const struct listing *previous,
                         struct listing *listing, struct error *error)
{
    struct found_files found = {0};
    if (!folder_exists(folder))
        return STATUS_OK;
    TRY(local_files_find(run, folder, &found, error));

    // A folder that has gone just now is listed as if it were a file that the user had named.
    if (found.files.count == 1 && found.files.items[0].is_argument)
        return STATUS_OK;

    local_files_sort(&found.files);
    local_files_sort(&found.excluded);
    local_files_sort(&found.unseen);
    listing->is_of_a_folder = true;
    listing->found = found;
    listing->states = ARENA_ARRAY(run->arena, struct file_state, found.files.count);
    for (size_t i = 0; i < found.files.count; i++)
        listing->states[i] = carried_state(run->arena, previous, &found.files.items[i]);
    note_renames(run->arena, previous, listing);
    return STATUS_OK;
}

static bool is_passed_over(const struct listing *listing, const char *name)
{
    return local_files_lookup(&listing->found.excluded, name) ||
           local_files_lookup(&listing->found.unseen, name);
}

bool listing_may_hold(const struct listing *listing, const char *name)
{
    if (!listing->is_of_a_folder || local_files_lookup(&listing->found.files, name))
        return true;

    // The name is cut back to each of the folders that it lies in.
    struct arena arena = {0};
    char *path = arena_text(&arena, name);
    bool may_hold = is_passed_over(listing, path);
    for (char *slash = strrchr(path, '/'); slash && !may_hold; slash = strrchr(path, '/')) {
        *slash = '\0';
        may_hold = is_passed_over(listing, path);
    }
    arena_clear(&arena);
    return may_hold;
}

bool listing_has_lost_any(const struct listing *previous, const struct listing *listing)
{
    EACH_IN (file, previous->found.files.items, previous->found.files.count)
        if (!local_files_lookup(&listing->found.files, file->name))
            return true;

    // What could not be read may have lost files meanwhile.
    EACH_IN (entry, previous->found.unseen.items, previous->found.unseen.count)
        if (path_base(entry->name)[0] != '.' && !is_passed_over(listing, entry->name))
            return true;
    return !previous->is_of_a_folder;
}

struct local_files listing_due_files(struct arena *arena, const struct listing *listing)
{
    double now = clock_steady();
    struct local_files due = {0};
    for (size_t i = 0; i < listing->found.files.count; i++) {
        const struct file_state *state = &listing->states[i];
        if (state->is_stable && !state->is_settled && now >= state->retry_at)
            local_files_append(arena, &due, listing->found.files.items[i]);
    }
    return due;
}

void file_state_settle(struct file_state *state)
{
    state->is_settled = true;
    state->is_known = true;
    state->former_name = NULL;
}

void file_state_retry_later(struct file_state *state, double interval)
{
    state->is_settled = false;
    state->retry_delay = fmin(fmax(2 * state->retry_delay, interval), LONGEST_RETRY_DELAY);
    state->retry_at = clock_steady() + state->retry_delay;
}
