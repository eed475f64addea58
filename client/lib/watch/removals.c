#include "client/lib/watch/removals.h"

#include "client/lib/amendments.h"
#include "client/lib/catalog_pages.h"
#include "client/lib/watch/thresholds.h"
#include "common/base/clock.h"

static struct amendments list_removals(struct arena *arena, const struct survey *survey)
{
    struct amendments removals = {0};
    EACH_IN (absent, survey->absent, survey->absent_count)
        if (absent->is_gone && !absent->is_kept && !absent->has_moved)
            amendments_append(arena, &removals,
                              (struct amendment){.name = absent->name, .keeps = true});
    return removals;
}

static bool is_large(const struct removal_guard *guard, const struct survey *survey)
{
    // The files that are missing for the first time will be next.
    size_t count = guard->recent_count;
    EACH_IN (absent, survey->absent, survey->absent_count)
        if (!absent->is_kept && !absent->has_moved)
            count++;
    size_t total = survey->own_count + guard->recent_count;
    return count >= LARGE_REMOVAL_FILES && (double)count >= LARGE_REMOVAL_SHARE * (double)total;
}

static enum status report_held(struct run *run, const struct watched_folder *folder,
                               struct amendments removals, size_t total, struct error *error)
{
    error_set(error, STATUS_CONFLICT,
              "%zu of its %zu files are gone, such as %s, so watch has stopped removing. If they "
              "are meant to go, start it again with --confirm-removal %zu",
              removals.count, total, removals.items[0].name, removals.count);
    return run_note_failure(run, folder->path, error);
}

enum status removals_make(struct run *run, const struct watched_folder *folder,
                          const struct listing *listing, const struct survey *survey,
                          struct removal_guard *guard, struct error *error)
{
    struct amendments removals = list_removals(run->arena, survey);
    if (guard->held_count == 0 && clock_steady() - guard->last_removal_at > REMOVAL_PAUSE)
        guard->recent_count = 0;

    // A share that is not mounted looks like an empty folder, however few files it has.
    bool needs_confirming = listing->found.files.count == 0 || is_large(guard, survey);
    bool is_confirmed = removals.count <= guard->confirmed;
    if (needs_confirming && !is_confirmed) {
        // The next round shows whether those have gone too, or have only been moved.
        if (survey_has_undecided_files(survey))
            return STATUS_OK;
        bool is_news = removals.count != guard->held_count;
        guard->held_count = removals.count;
        guard->confirmed = 0;
        return is_news ? report_held(run, folder, removals, survey->own_count, error) : STATUS_OK;
    }

    TRY(amendments_send(run, MESSAGE_REMOVE_FILES, removals, amendment_list_removed, error));
    if (!is_confirmed) {
        guard->recent_count += removals.count;
        guard->last_removal_at = clock_steady();
    }
    guard->held_count = 0;
    guard->confirmed = 0;
    return STATUS_OK;
}

struct failure_collector {
    const struct watched_folder *folder;
    const struct listing *listing;
    struct amendments gone;
};

// A job_visitor over a struct failure_collector.
static void collect_if_gone(struct run *run, const struct job *job, void *context)
{
    struct failure_collector *collector = context;
    if (!job->name || !text_starts_with(job->name, collector->folder->prefix))
        return;
    bool is_own = text_equal(job->origin, watched_origin(run->arena, collector->folder, job->name));
    if (is_own && !listing_may_hold(collector->listing, job->name))
        amendments_append(run->arena, &collector->gone,
                          (struct amendment){.name = arena_text(run->arena, job->name)});
}

enum status removals_clear_failures(struct run *run, const struct watched_folder *folder,
                                    const struct listing *listing, struct error *error)
{
    struct failure_collector collector = {.folder = folder, .listing = listing};
    TRY(catalog_visit_jobs(run, MESSAGE_PARKED_JOBS, folder->prefix, collect_if_gone, &collector,
                           error));

    // A file that has a good revision too loses its failure when that is removed.
    struct amendments removals = {0};
    EACH_IN (gone, collector.gone.items, collector.gone.count) {
        struct file_entry file;
        TRY(catalog_read_file(run, gone->name, &file, error));
        gone->keeps = true;
        if (file.revision_count == 0)
            amendments_append(run->arena, &removals, *gone);
    }
    return amendments_send(run, MESSAGE_REMOVE_FILES, removals, NULL, error);
}
