// Keeps a folder checked in. It looks at the folder again and again, which unlike inotify also
// works on network shares and needs no second way to catch up after downtime.
#include "client/lib/files.h"

#include "common/base/clock.h"
#include "common/base/file.h"

// A file counts as fully written once two looks in a row show it unchanged.
struct look {
    struct arena arena;
    struct found_files seen, handled;
};

static bool is_unchanged_in(const struct found_files *earlier, const struct found_file *file)
{
    const struct found_file *was = files_named(earlier, file->name);
    return was && was->size == file->size && was->changed == file->changed;
}

static void report(struct run *run, const char *event)
{
    if (json_array_size(json_object_get(run->result, "files")) ||
        json_object_get(run->result, "removed") || json_object_get(run->result, "errors"))
        run_announce(run, json_pack("{ss sO}", "event", event, "result", run->result));
    json_object_clear(run->result);
}

// What was checked in under the folder's name and is no longer there went while nobody watched.
static enum status remove_if_gone(struct run *run, struct arena *arena,
                                  const struct file_entry *entry, void *seen, struct error *error)
{
    (void)arena;
    return entry->revision_count && !files_named(seen, entry->name)
               ? name_remove(run, entry->name, error)
               : STATUS_OK;
}

static enum status take_look(struct run *run, const struct look *last, struct look *now,
                             bool *caught_up, struct error *error)
{
    TRY(files_find(run, run->arguments[0], &now->seen, error));
    files_sort(&now->seen);
    // A folder that is unreadable, or empty as an unmounted share is, must not empty the library.
    bool trusted = !json_object_get(run->result, "errors") && now->seen.count &&
                   folder_exists(run->arguments[0]);
    struct found_files ready = {0};
    for (size_t i = 0; i < now->seen.count; i++) {
        const struct found_file *file = &now->seen.items[i];
        if (!is_unchanged_in(&last->seen, file) || file->asked_for)
            continue;
        *ARENA_PUSH(run->arena, now->handled.items, now->handled.count) = *file;
        if (!is_unchanged_in(&last->handled, file))
            *ARENA_PUSH(run->arena, ready.items, ready.count) = *file;
    }
    TRY(files_check_in(run, &ready, error));
    report(run, "add");

    for (size_t i = 0; i < last->seen.count; i++)
        *caught_up &= files_named(&now->seen, last->seen.items[i].name) != NULL;
    if (trusted && !*caught_up) {
        TRY(run_visit_files(run, files_prefix(run, run->arguments[0]), remove_if_gone, &now->seen,
                            error));
        *caught_up = true;
    }
    report(run, "remove");
    return STATUS_OK;
}

static enum status watch(struct run *run, struct error *error)
{
    const char *given = run_option(run, "interval");
    double interval = 2;
    if (given && (!text_to_number(given, &interval) || interval <= 0))
        return FAIL(error, STATUS_USAGE, "--interval takes seconds, not '%s'", given);
    if (!folder_exists(run->arguments[0]))
        return FAIL(error, STATUS_NOT_FOUND, "%s: no such folder", run->arguments[0]);
    if (!files_prefix(run, run->arguments[0])[0])
        return FAIL(error, STATUS_USAGE,
                    "watch removes what the folder lacks, so its parts need a prefix: give the "
                    "folder's name, or --into");
    struct look last = {0};
    enum status status = STATUS_OK;
    for (bool caught_up = false; status == STATUS_OK && !run->akin->interrupted;) {
        struct look now = {0};
        struct run turn = *run;
        turn.arena = &now.arena;
        status = take_look(&turn, &last, &now, &caught_up, error);
        if (status == STATUS_UNAVAILABLE) {
            run_append(run, "errors",
                       json_of(&failure_schema, &(struct failure){status, error->message, NULL}));
            report(run, "add");
            now.handled.count = 0;
            caught_up = false;
            status = STATUS_OK;
        }
        arena_clear(&last.arena);
        last = now;
        for (double until = clock_steady() + interval;
             status == STATUS_OK && clock_steady() < until;)
            status = run_pause(run, 0.05, error);
    }
    arena_clear(&last.arena);
    json_object_clear(run->result);
    return run->akin->interrupted ? STATUS_OK : status;
}

const struct operation operation_watch = {
    .name = "watch",
    .arguments = "DIR",
    .summary = "Keep a folder checked in, until interrupted",
    .examples = "akin watch /srv/vault/released",
    .least = 1,
    .most = 1,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_TO_WRITE,
    .run = watch,
    .options = {{"into", "FOLDER", "A prefix for the names"},
                {"interval", "SECONDS",
                 "Between looks, and how long a file must stay unchanged (2)"}},
};
