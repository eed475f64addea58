// `akin watch` keeps a folder checked in, until it is interrupted.
//
// It lists the folder at intervals. Unlike inotify, that also works on network shares, and needs no
// second way to catch up after downtime. A file is *stable* once two listings in a row show it
// unchanged, and is checked in when it becomes so; until then it may still be being written. What
// the library has under the folder's name and the folder lacks is removed.
//
// Its results go to the listener, as an event for each change, and the run's own result is empty.
#include "client/lib/amendments.h"
#include "client/lib/catalog_pages.h"
#include "client/lib/check_in/check_in.h"
#include "client/lib/operation.h"
#include "common/base/clock.h"
#include "common/base/file.h"

// Seconds between listings, unless --interval is given. The help says so too.
static const double default_interval = 2;

// The folder at one moment. Both lists are sorted by name.
struct listing {
    struct arena arena; // for all that one round allocates, so that memory does not grow with time
    struct local_files files;
    struct local_files stable; // those that are as in the listing before, and so were checked in
};

struct watcher {
    const char *folder;
    struct listing previous;
    // The library may have files that the folder lacks: at the start, and after a file has gone.
    bool removals_due;
};

static bool is_unchanged_since(const struct local_files *earlier, const struct local_file *file)
{
    const struct local_file *was = local_files_lookup(earlier, file->name);
    return was && was->size == file->size && was->change_stamp == file->change_stamp;
}

// Sends what the result has gathered as an event, if anything happened, and clears the result.
static void flush_result(struct run *run, const char *event)
{
    bool has_news = json_array_size(json_object_get(run->result, "files")) > 0 ||
                    json_object_get(run->result, "removed") ||
                    json_object_get(run->result, "errors");
    if (has_news)
        run_emit_event(run, json_pack("{ss sO}", "event", event, "result", run->result));
    json_object_clear(run->result);
}

// Fills the listing's stable files, and checks in those that were not stable before.
static enum status check_in_stable_files(struct run *run, const struct listing *previous,
                                         struct listing *current, struct error *error)
{
    struct local_files newly_stable = {0};
    EACH_IN (file, current->files.items, current->files.count) {
        // A folder that has gone is listed as if it were a file that the user had named.
        if (file->is_argument || !is_unchanged_since(&previous->files, file))
            continue;
        local_files_append(run->arena, &current->stable, *file);
        if (!is_unchanged_since(&previous->stable, file))
            local_files_append(run->arena, &newly_stable, *file);
    }
    return check_in_local_files(run, &newly_stable, error);
}

static bool any_file_is_gone(const struct listing *previous, const struct listing *current)
{
    EACH_IN (file, previous->files.items, previous->files.count)
        if (!local_files_lookup(&current->files, file->name))
            return true;
    return false;
}

// A catalog_visitor over the folder's struct local_files.
static enum status remove_if_gone(struct run *run, const struct file_entry *file, void *context,
                                  struct error *error)
{
    const struct local_files *in_folder = context;
    bool is_removed = file->revision_count == 0;
    if (is_removed || local_files_lookup(in_folder, file->name))
        return STATUS_OK;
    struct amendment removal = {.name = file->name, .keeps = true};
    struct amendments removals = {.items = &removal, .count = 1};
    return amendments_send(run, MESSAGE_REMOVE_FILES, removals, amendment_list_removed, error);
}

// Lists the folder, and brings the library up to date with it.
static enum status synchronise(struct run *run, struct watcher *watcher, struct listing *current,
                               struct error *error)
{
    TRY(local_files_find(run, watcher->folder, &current->files, error));
    local_files_sort(&current->files);
    // A folder that is unreadable, or empty as an unmounted share is, must not empty the library.
    bool listing_is_trusted = !json_object_get(run->result, "errors") && current->files.count > 0 &&
                              folder_exists(watcher->folder);

    TRY(check_in_stable_files(run, &watcher->previous, current, error));
    flush_result(run, "add");

    if (any_file_is_gone(&watcher->previous, current))
        watcher->removals_due = true;
    if (watcher->removals_due && listing_is_trusted) {
        const char *prefix = local_files_name_prefix(run, watcher->folder);
        TRY(catalog_visit_files(run, prefix, remove_if_gone, &current->files, error));
        watcher->removals_due = false;
    }
    flush_result(run, "remove");
    return STATUS_OK;
}

// One round. A library that can't be reached does not end the watch: that is reported, and the next
// round does everything again.
static enum status watch_once(struct run *run, struct watcher *watcher, struct error *error)
{
    struct listing current = {0};
    struct run round_run = *run; // it shares the result
    round_run.arena = &current.arena;
    enum status status = synchronise(&round_run, watcher, &current, error);

    if (status == STATUS_UNAVAILABLE) {
        struct failure failure = {.code = status, .message = error->message};
        run_append(run, "errors", json_of(&failure_schema, &failure));
        flush_result(run, "add");
        current.stable = (struct local_files){0};
        watcher->removals_due = true;
        status = STATUS_OK;
    }

    arena_clear(&watcher->previous.arena);
    watcher->previous = current;
    return status;
}

static enum status sleep_interruptibly(struct run *run, double seconds, struct error *error)
{
    double until = clock_steady() + seconds;
    while (clock_steady() < until)
        TRY(run_sleep(run, INTERRUPT_CHECK_SECONDS, error));
    return STATUS_OK;
}

static enum status watch_until_interrupted(struct run *run, struct watcher *watcher,
                                           double interval, struct error *error)
{
    while (!run->akin->interrupted) {
        TRY(watch_once(run, watcher, error));
        TRY(sleep_interruptibly(run, interval, error));
    }
    return STATUS_OK;
}

static enum status run_watch(struct run *run, struct error *error)
{
    const char *given = run_option(run, "interval");
    double interval = default_interval;
    if (given && (!text_to_number(given, &interval) || interval <= 0))
        return FAIL(error, STATUS_USAGE, "--interval takes seconds, not '%s'", given);

    const char *folder = run->arguments[0];
    if (!folder_exists(folder))
        return FAIL(error, STATUS_NOT_FOUND, "%s: no such folder", folder);
    if (text_equal(local_files_name_prefix(run, folder), ""))
        return FAIL(error, STATUS_USAGE,
                    "watch removes what the folder lacks, so its parts need a prefix: give the "
                    "folder's name, or --into");

    struct watcher watcher = {.folder = folder, .removals_due = true};
    enum status status = watch_until_interrupted(run, &watcher, interval, error);
    arena_clear(&watcher.previous.arena);
    json_object_clear(run->result);

    // An interrupt is how a watch is meant to end, so whatever it broke off is no failure.
    return run->akin->interrupted ? STATUS_OK : status;
}

const struct operation operation_watch = {
    .name = "watch",
    .usage = "DIR",
    .summary = "Keep a folder checked in, until interrupted",
    .examples = "akin watch /srv/vault/released",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            INTO_OPTION,
            {.name = "interval",
             .value = "SECONDS",
             .help = "Between looks, and how long a file must stay unchanged (2)"},
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_LIBRARY_CREATED,
    .writes = true,
    .run = run_watch,
};
