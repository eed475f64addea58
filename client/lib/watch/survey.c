#include "client/lib/watch/survey.h"

#include "client/lib/catalog_pages.h"
#include "client/lib/check_in/origin.h"
#include "client/lib/watch/thresholds.h"
#include "common/base/clock.h"
#include "common/base/file.h"

#include <string.h>

struct surveyor {
    const struct watched_folder *folder;
    const struct listing *previous, *listing;
    struct survey *survey;
};

const char *watched_origin(struct arena *arena, const struct watched_folder *folder,
                           const char *name)
{
    return origin_below(arena, folder->origin, name + strlen(folder->prefix));
}

static bool came_from(const struct file_entry *file, const char *origin)
{
    EACH_IN (known, file->origins, file->origin_count)
        if (text_equal(*known, origin))
            return true;
    return false;
}

// Whether the file was also checked in from another folder, and is still there.
static bool lies_elsewhere(const struct file_entry *file, const char *own_origin)
{
    EACH_IN (origin, file->origins, file->origin_count) {
        const char *path = origin_local_path(*origin);
        if (path && !text_equal(*origin, own_origin) && file_exists(path))
            return true;
    }
    return false;
}

static bool is_recent(double time)
{
    return clock_wall() - time <= LONGEST_MOVE;
}

static void note_absent(struct arena *arena, const struct surveyor *surveyor,
                        const struct file_entry *file, const struct revision *latest)
{
    struct absent_file absent = {
        .name = arena_text(arena, file->name),
        .is_kept = file->kept != NULL,
        .is_gone = !listing_may_hold(surveyor->previous, file->name),
    };
    if (latest->source.file_count > 0) {
        absent.content = latest->source.files[0].content;
        absent.size = latest->source.files[0].size;
    }
    const struct followed_move *move = file->followed_move;
    if (move && move->from && is_recent(move->time))
        absent.former_name = arena_text(arena, move->from);

    struct survey *survey = surveyor->survey;
    *ARENA_PUSH(arena, survey->absent, survey->absent_count) = absent;
}

static void note_foreign(struct arena *arena, struct survey *survey, const char *name)
{
    if (survey->foreign_count == 0)
        survey->first_foreign = arena_text(arena, name);
    survey->foreign_count++;
}

// A catalog_visitor over a struct surveyor.
static enum status survey_file(struct run *run, const struct file_entry *file, void *context,
                               struct error *error)
{
    (void)error;
    const struct surveyor *surveyor = context;
    struct survey *survey = surveyor->survey;
    struct revision *revisions;
    if (file_entry_history(file, &revisions) == 0)
        return STATUS_OK;

    const struct local_files *files = &surveyor->listing->found.files;
    const struct local_file *listed = local_files_lookup(files, file->name);
    if (listed)
        survey->histories[listed - files->items] = file->kept ? HISTORY_KEPT : HISTORY_PRESENT;

    const char *origin = watched_origin(run->arena, surveyor->folder, file->name);
    bool is_own = came_from(file, origin);
    if (!file->kept && (is_own || listed))
        survey->own_count++;
    if (listing_may_hold(surveyor->listing, file->name))
        return STATUS_OK;

    if (!is_own || lies_elsewhere(file, origin)) {
        if (!file->kept)
            note_foreign(run->arena, survey, file->name);
    } else if (!file->kept || is_recent(file->kept->removed_at)) {
        note_absent(run->arena, surveyor, file, &revisions[0]);
    }
    return STATUS_OK;
}

enum status survey_make(struct run *run, const struct watched_folder *folder,
                        const struct listing *previous, const struct listing *listing,
                        struct survey *survey, struct error *error)
{
    *survey = (struct survey){
        .histories = ARENA_ARRAY(run->arena, enum name_history, listing->found.files.count)};
    struct surveyor surveyor = {
        .folder = folder, .previous = previous, .listing = listing, .survey = survey};
    return catalog_visit_files(run, folder->prefix, survey_file, &surveyor, error);
}

bool survey_has_undecided_files(const struct survey *survey)
{
    EACH_IN (absent, survey->absent, survey->absent_count)
        if (!absent->is_gone && !absent->has_moved)
            return true;
    return false;
}
