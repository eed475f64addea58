// `akin watch` keeps a folder checked in, until it is interrupted. client/lib/watch does the work.
//
// It lists the folder at intervals. Unlike inotify, that also works on network shares, and needs no
// second way to catch up after downtime. Its results go to the listener, as an event for each
// change, and the run's own result is empty.
#include "client/lib/check_in/exclusions.h"
#include "client/lib/check_in/metadata.h"
#include "client/lib/operation.h"
#include "client/lib/watch/watcher.h"
#include "common/base/clock.h"
#include "common/base/file.h"

// Seconds between listings, unless --interval is given. The help says so too.
static const double default_interval = 2;

static enum status sleep_interruptibly(struct run *run, double seconds, struct error *error)
{
    double until = clock_steady() + seconds;
    while (clock_steady() < until)
        TRY(run_sleep(run, INTERRUPT_CHECK_SECONDS, error));
    return STATUS_OK;
}

static enum status watch_until_interrupted(struct run *run, struct watcher *watcher,
                                           struct error *error)
{
    while (!run->akin->interrupted) {
        TRY(watcher_do_round(run, watcher, error));
        TRY(sleep_interruptibly(run, watcher->interval, error));
    }
    return STATUS_OK;
}

// A table that can't be read at the start is more likely a wrong name than a save under way.
static enum status check_table(const struct run *run, struct error *error)
{
    struct arena arena = {0};
    struct run trial = *run;
    trial.arena = &arena;
    struct given_metadata given;
    enum status status = given_metadata_read(&trial, &given, error);
    json_object_clear(run->result);
    arena_clear(&arena);
    return status;
}

static enum status run_watch(struct run *run, struct error *error)
{
    struct watcher watcher = {.folder = run->arguments[0], .interval = default_interval};
    const char *given = run_option(run, "interval");
    if (given && (!text_to_number(given, &watcher.interval) || watcher.interval <= 0))
        return FAIL(error, STATUS_USAGE, "--interval takes seconds, not '%s'", given);
    TRY(run_option_whole(run, "confirm-removal", &watcher.guard.confirmed, error));

    if (!folder_exists(watcher.folder))
        return FAIL(error, STATUS_NOT_FOUND, "%s: no such folder", watcher.folder);
    if (text_equal(local_files_name_prefix(run, watcher.folder), ""))
        return FAIL(error, STATUS_USAGE,
                    "watch removes what the folder lacks, so its parts need a prefix: give the "
                    "folder's name, or --into");
    TRY(check_table(run, error));

    enum status status = watch_until_interrupted(run, &watcher, error);
    watcher_clear(&watcher);

    // An interrupt is how a watch is meant to end, so whatever it broke off is no failure.
    return run->akin->interrupted ? STATUS_OK : status;
}

const struct operation operation_watch = {
    .name = "watch",
    .usage = "DIR",
    .summary = "Keep a folder checked in, until interrupted",
    .examples = "akin watch /srv/vault/released\n"
                "akin watch /srv/vault/released --metadata /srv/vault/parts.xlsx --exclude 'test/'",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            INTO_OPTION,
            EXCLUDE_OPTIONS,
            TABLE_OPTIONS,
            UNITS_OPTION,
            {.name = "interval",
             .value = "SECONDS",
             .help = "Between looks, and how long a file must stay unchanged (2)"},
            {.name = "confirm-removal",
             .value = "N",
             .help =
                 "Remove up to this many files that are gone at the start, whatever their share"},
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_LIBRARY_CREATED,
    .writes = true,
    .run = run_watch,
};
