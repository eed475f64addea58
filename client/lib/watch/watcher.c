#include "client/lib/watch/watcher.h"

#include "client/lib/check_in/check_in.h"
#include "client/lib/check_in/origin.h"
#include "client/lib/edits.h"
#include "client/lib/watch/moves.h"

#include <stdlib.h>
#include <string.h>

struct round {
    struct run *run; // with the listing's arena
    struct watcher *watcher;
    struct watched_folder folder;
    struct listing *listing;
    struct local_files due;
    const char *event; // the name for what the run's result is gathering
};

// Sends what the result has gathered as an event, if anything happened, and clears the result.
static void flush_event(struct round *round)
{
    static const char *const lists[] = {"files", "moved", "removed", "errors", "warnings"};
    json_t *result = round->run->result;
    bool has_news = false;
    EACH_IN (list, lists, COUNT_OF(lists))
        has_news = has_news || json_array_size(json_object_get(result, *list)) > 0;
    if (has_news)
        run_emit_event(round->run, json_pack("{ss sO}", "event", round->event, "result", result));
    json_object_clear(result);
}

// Each event is named after the command that would give such a result.
static void begin_event(struct round *round, const char *event)
{
    flush_event(round);
    round->event = event;
}

// Tells whether the JSON differs from that whose hash is given, and updates the hash.
static bool is_news(const json_t *value, uint64_t *hash)
{
    char *text = value ? json_dumps(value, 0) : NULL;
    uint64_t before = *hash;
    *hash = text ? quick_hash(text, strlen(text), 0) : 0;
    free(text);
    return *hash != before;
}

// A subfolder that stays unreadable is reported once.
static enum status take_listing(struct round *round, struct error *error)
{
    struct run *run = round->run;
    struct watcher *watcher = round->watcher;
    TRY(listing_take(run, watcher->folder, &watcher->previous, round->listing, error));
    if (!round->listing->is_of_a_folder) {
        error_set(error, STATUS_NOT_FOUND, "the folder is gone; watch waits for it to come back");
        TRY(run_note_failure(run, watcher->folder, error));
    }
    if (!is_news(json_object_get(run->result, "errors"), &watcher->listing_errors))
        json_object_del(run->result, "errors");

    round->due = listing_due_files(run->arena, round->listing);
    if (listing_has_lost_any(&watcher->previous, round->listing))
        watcher->survey_is_due = true;
    EACH_IN (file, round->due.items, round->due.count)
        if (!listing_state(round->listing, file->name)->is_known)
            watcher->survey_is_due = true;
    return STATUS_OK;
}

static void warn_of_foreign_files(struct round *round, const struct survey *survey)
{
    if (survey->foreign_count > round->watcher->foreign_count)
        run_warn(round->run,
                 arena_format(round->run->arena,
                              "the folder lacks %zu of the files under %s, such as %s; they stay, "
                              "since they are not known to have come from this folder alone",
                              survey->foreign_count, round->folder.prefix, survey->first_foreign));
    round->watcher->foreign_count = survey->foreign_count;
}

static enum status follow_moves_and_removals(struct round *round, struct error *error)
{
    struct run *run = round->run;
    struct watcher *watcher = round->watcher;
    struct survey survey;
    TRY(survey_make(run, &round->folder, &watcher->previous, round->listing, &survey, error));

    begin_event(round, "move");
    struct amendments moves = moves_find(run->arena, &round->folder, round->listing, &survey);
    TRY(amendments_send(run, MESSAGE_MOVE, moves, amendment_list_moved, error));

    begin_event(round, "remove");
    warn_of_foreign_files(round, &survey);
    TRY(removals_make(run, &round->folder, round->listing, &survey, &watcher->guard, error));
    TRY(removals_clear_failures(run, &round->folder, round->listing, error));
    watcher->survey_is_due = survey_has_undecided_files(&survey);
    return STATUS_OK;
}

static void look_at_table(struct watched_table *table, const char *path)
{
    uint64_t stamp = local_file_stamp(path);
    if (stamp == table->stamp)
        table->is_stable = true;
    else
        *table = (struct watched_table){.stamp = stamp};
}

// Reads the table if the round needs it and it can be read, and lists the files that it may name.
// Files are checked in even while it can't be. They get their rows once it has been mended.
static enum status read_table(struct round *round, struct given_metadata *given,
                              struct edit_targets *targets, bool *has_table, struct error *error)
{
    struct run *run = round->run;
    struct watched_table *table = &round->watcher->table;
    const char *path = run_option(run, "metadata");
    *has_table = false;
    if (path)
        look_at_table(table, path);

    bool is_needed = !table->is_applied || round->due.count > 0;
    if (path && is_needed && table->is_stable && !table->is_refused) {
        begin_event(round, "edit");
        if (given_metadata_read(run, given, error) == STATUS_OK) {
            *has_table = true;
        } else {
            table->is_refused = true;
            TRY(run_note_failure(run, path, error));
        }
    }
    if (!*has_table)
        return given_metadata_none(run->arena, given, error);

    // What is amiss with a table is told once for each time that it is saved.
    if (table->is_applied)
        json_object_del(run->result, "warnings");
    TRY(edit_targets_add_under(run, round->folder.prefix, false, targets, error));
    edit_targets_expect(run->arena, targets, given);
    return STATUS_OK;
}

// The state of the file that a failure is about. Its subject is the file's name, or its path.
static struct file_state *state_of_subject(const struct round *round, const char *subject)
{
    struct file_state *state = subject ? listing_state(round->listing, subject) : NULL;
    if (state || !subject || !text_starts_with(subject, round->folder.path))
        return state;

    const char *relative = subject + strlen(round->folder.path);
    relative += strspn(relative, "/");
    return listing_state(round->listing,
                         arena_format(round->run->arena, "%s%s", round->folder.prefix, relative));
}

// A file that was refused for a fault of its own waits until it changes.
static void note_check_ins(struct round *round)
{
    EACH_IN (file, round->due.items, round->due.count)
        file_state_settle(listing_state(round->listing, file->name));

    size_t i;
    const json_t *failure;
    json_array_foreach(json_object_get(round->run->result, "errors"), i, failure)
    {
        int code = text_choice(json_string_value(json_object_get(failure, "code")), status_names);
        const char *subject = json_string_value(json_object_get(failure, "subject"));
        struct file_state *state = state_of_subject(round, subject);
        if (state && code >= 0 && status_may_pass((enum status)code))
            file_state_retry_later(state, round->watcher->interval);
    }
}

static enum status check_in_due_files(struct round *round, struct given_metadata *given,
                                      struct error *error)
{
    struct watcher *watcher = round->watcher;
    begin_event(round, "add");
    struct found_files due = {.files = round->due};
    if (!watcher->has_counted_excluded)
        due.excluded = round->listing->found.excluded;

    TRY(check_in_found_files(round->run, &due, given, error));
    watcher->has_counted_excluded = true;
    note_check_ins(round);
    return STATUS_OK;
}

// An amendment_visitor. Most rows of a table that is saved again say what they said before.
static void list_if_updated(struct run *run, const struct amendment *amendment,
                            const struct outcome *outcome)
{
    if (outcome->status != OUTCOME_UNCHANGED)
        amendment_list_edited(run, amendment, outcome);
}

// A file that came from elsewhere is not the table's to change.
static enum status apply_table(struct round *round, struct given_metadata *given,
                               const struct edit_targets *targets, struct error *error)
{
    struct run *run = round->run;
    begin_event(round, "edit");
    struct amendments all = edit_targets_fill(run->arena, targets, given);
    struct amendments edits = {0};
    EACH_IN (edit, all.items, all.count)
        if (listing_may_hold(round->listing, edit->name))
            amendments_append(run->arena, &edits, *edit);

    TRY(amendments_send(run, MESSAGE_EDIT, edits, list_if_updated, error));
    given_metadata_warn_of_unused_rows(run, given);
    round->watcher->table.is_applied = true;
    return STATUS_OK;
}

static enum status synchronise(struct round *round, struct error *error)
{
    struct run *run = round->run;
    struct watcher *watcher = round->watcher;
    TRY(take_listing(round, error));
    round->folder = (struct watched_folder){
        .path = watcher->folder,
        .prefix = local_files_name_prefix(run, watcher->folder),
        .origin = origin_of_folder(run, watcher->folder),
    };

    // Nothing is stable or gone before two listings in a row have shown it so.
    bool has_two_listings = round->listing->is_of_a_folder && watcher->previous.is_of_a_folder;
    if (has_two_listings && round->folder.origin && watcher->survey_is_due)
        TRY(follow_moves_and_removals(round, error));

    struct given_metadata given;
    struct edit_targets targets = {0};
    bool has_table;
    TRY(read_table(round, &given, &targets, &has_table, error));
    if (round->due.count > 0)
        TRY(check_in_due_files(round, &given, error));
    if (has_table && has_two_listings && !watcher->table.is_applied)
        TRY(apply_table(round, &given, &targets, error));
    return STATUS_OK;
}

// Trouble that lasts is reported once, and not in every round.
static void report_trouble(struct round *round, enum status status, const struct error *error)
{
    struct failure failure = failure_of(round->run->arena, error);
    failure.code = status;
    json_t *described = json_of(&failure_schema, &failure);
    if (is_news(described, &round->watcher->round_error))
        run_append(round->run, "errors", json_incref(described));
    json_decref(described);
}

enum status watcher_do_round(struct run *run, struct watcher *watcher, struct error *error)
{
    struct listing listing = {0};
    struct run round_run = *run; // it shares the result
    round_run.arena = &listing.arena;
    struct round round = {
        .run = &round_run, .watcher = watcher, .listing = &listing, .event = "add"};

    enum status status = synchronise(&round, error);
    if (status == STATUS_OK) {
        watcher->round_error = 0;
    } else if (status_may_pass(status)) {
        report_trouble(&round, status, error);
        status = STATUS_OK;
    }
    flush_event(&round);

    arena_clear(&watcher->previous.arena);
    watcher->previous = listing;
    return status;
}

void watcher_clear(struct watcher *watcher)
{
    arena_clear(&watcher->previous.arena);
}
