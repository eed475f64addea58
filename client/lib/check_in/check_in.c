#include "client/lib/check_in/check_in.h"

#include "client/lib/check_in/origin.h"
#include "client/lib/check_in/progress.h"
#include "client/lib/converters.h"
#include "client/lib/edits.h"
#include "client/lib/send_source.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/unicode/encoding.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// While files are being sent, outcomes are asked for after this many. Fewer would show progress
// more smoothly, and take more requests.
enum { FILES_PER_POLL = 8 };

struct check_in {
    struct run *run;
    const char *user;
    // The files to send. The first sorted_count are those that were found, in the order of their
    // names. After them come the files that assemblies turn out to refer to.
    struct local_files queue;
    size_t sorted_count;
    size_t sent_count; // how many of the queue have been sent or refused
    struct given_metadata *metadata;
    struct sidecar_finder sidecars;
    struct progress progress;
};

// Leaves out the files of folders that are not CAD. A file that the user named always stays, so
// that it is refused with a reason.
static enum status keep_cad_files(struct run *run, const struct local_files *found,
                                  struct local_files *cad, struct error *error)
{
    EACH_IN (file, found->items, found->count) {
        bool is_cad = file->is_argument || source_classify(file->path, error) != SOURCE_OTHER;
        if (!is_cad)
            TRY(library_converts(run, file->path, &is_cad, error));
        if (is_cad)
            local_files_append(run->arena, cad, *file);
    }
    return STATUS_OK;
}

static bool is_same_file(const char *path, const char *other_path)
{
    char *real = realpath(path, NULL);
    char *other_real = realpath(other_path, NULL);
    bool same = text_equal(real, other_real);
    free(real);
    free(other_real);
    return same;
}

static bool are_all_one_file(const struct local_file *files, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (!is_same_file(files[0].path, files[i].path))
            return false;
    return true;
}

// Takes files that would all get one name. One file that was given several times is queued once.
// Different files are all refused, since each would pass for a revision of the one before.
static enum status queue_or_refuse(struct check_in *check_in, const struct local_file *files,
                                   size_t count, struct error *error)
{
    assert(count > 0);
    if (are_all_one_file(files, count)) {
        local_files_append(check_in->run->arena, &check_in->queue, files[0]);
        progress_expect_file(&check_in->progress, files[0].size);
        return STATUS_OK;
    }

    EACH_IN (file, files, count) {
        error_set(error, STATUS_CONFLICT,
                  "another file would also be named %s; add them with different --into folders",
                  file->name);
        TRY(run_note_failure(check_in->run, file->path, error));
    }
    return STATUS_OK;
}

static enum status fill_queue(struct check_in *check_in, const struct found_files *found,
                              struct error *error)
{
    struct local_files cad = {0};
    TRY(keep_cad_files(check_in->run, &found->files, &cad, error));
    run_set_count(check_in->run, "skipped",
                  found->files.count - cad.count + local_files_count_excluded(found));

    // Sorting brings the files of one name together.
    local_files_sort(&cad);
    size_t first = 0;
    while (first < cad.count) {
        size_t end = first + 1;
        while (end < cad.count && text_equal(cad.items[end].name, cad.items[first].name))
            end++;
        TRY(queue_or_refuse(check_in, &cad.items[first], end - first, error));
        first = end;
    }
    check_in->sorted_count = check_in->queue.count;
    return STATUS_OK;
}

static bool is_queued(const struct check_in *check_in, const char *name)
{
    const struct local_files *queue = &check_in->queue;
    struct local_files sorted = {.items = queue->items, .count = check_in->sorted_count};
    if (local_files_lookup(&sorted, name))
        return true;
    for (size_t i = check_in->sorted_count; i < queue->count; i++)
        if (text_equal(queue->items[i].name, name))
            return true;
    return false;
}

// A part that an assembly takes from another file is searched under that file's name, so that file
// is checked in too.
static void queue_referenced_files(struct check_in *check_in, const struct local_file *assembly,
                                   const struct source *source)
{
    struct arena *arena = check_in->run->arena;
    // The first file of the source is the assembly itself.
    for (size_t i = 1; i < source->file_count; i++) {
        const struct source_file *referenced = &source->files[i];
        struct part_entry entry = {.file = referenced->path};
        const char *name = text_as_utf8(arena, part_name(arena, assembly->name, &entry));
        if (!source_file_is_cad(name) || is_queued(check_in, name))
            continue;

        const char *folder = path_parent(arena, assembly->path);
        struct local_file file = {.path = arena_format(arena, "%s/%s", folder, referenced->path),
                                  .name = name,
                                  .origin =
                                      origin_beside(arena, assembly->origin, referenced->path),
                                  .size = referenced->size};
        local_files_append(arena, &check_in->queue, file);
        progress_expect_file(&check_in->progress, file.size);
    }
}

// Sends the file's source, and then the job that checks it in.
static enum status submit(struct check_in *check_in, const struct local_file *file,
                          struct outcome *outcome, struct error *error)
{
    struct run *run = check_in->run;
    struct job job = {.name = file->name, .user = check_in->user, .origin = file->origin};
    given_metadata_apply(run->arena, check_in->metadata, &job);
    TRY(send_source(run, &check_in->sidecars, file->path, &job.source, error));
    queue_referenced_files(check_in, file, &job.source);
    return progress_send_job(&check_in->progress, &job, outcome, error);
}

static enum status check_in_file(struct check_in *check_in, const struct local_file *file,
                                 struct error *error)
{
    struct run *run = check_in->run;
    struct outcome outcome;
    if (submit(check_in, file, &outcome, error) != STATUS_OK) {
        // An error that names the file by its path does not name it a second time.
        const char *subject = text_equal(error->subject, file->path) ? file->path : file->name;
        TRY(run_note_failure(run, subject, error));
        progress_skip_file(&check_in->progress, file->size);
    } else if (outcome.status == OUTCOME_QUEUED && !run_has_option(run, "no-wait")) {
        progress_add_pending(&check_in->progress, &outcome, file->size);
    } else {
        progress_end_file(&check_in->progress, &outcome, file->size);
    }
    return STATUS_OK;
}

static enum status send_queue(struct check_in *check_in, struct error *error)
{
    while (check_in->sent_count < check_in->queue.count) {
        // The queue may grow and move during the loop, so each file is copied out of it.
        struct local_file file = check_in->queue.items[check_in->sent_count];
        TRY(check_in_file(check_in, &file, error));
        check_in->sent_count++;
        if (check_in->sent_count % FILES_PER_POLL == 0)
            TRY(progress_poll(&check_in->progress, error));
    }

    return progress_wait(&check_in->progress, error);
}

// Accounts for the files that have not ended, once the check-in has been cut short.
static void list_unfinished_files(struct check_in *check_in)
{
    progress_give_up(&check_in->progress);
    run_set(check_in->run, "not_sent", json_array());
    for (size_t i = check_in->sent_count; i < check_in->queue.count; i++)
        run_append(check_in->run, "not_sent", json_of_text(check_in->queue.items[i].name));
}

// Gives the single parts of the files that went in their rows of the table. Which parts a file has
// is known only once it has been analysed.
static enum status edit_parts(struct run *run, struct given_metadata *metadata, struct error *error)
{
    struct edit_targets targets = {0};
    const json_t *files = json_object_get(run->result, "files");
    for (size_t i = 0; i < json_array_size(files); i++) {
        const char *file = json_string_value(json_object_get(json_array_get(files, i), "name"));
        const json_t *parts = json_object_get(json_array_get(files, i), "parts");
        for (size_t k = 0; file && k < json_array_size(parts); k++) {
            const char *part = json_string_value(json_array_get(parts, k));
            if (!part || !text_starts_with(part, file) || part[strlen(file)] != '#')
                continue;
            struct amendment target = {.name = file, .product = part + strlen(file) + 1};
            amendments_append(run->arena, &targets.products, target);
        }
    }
    struct amendments edits = edit_targets_fill(run->arena, &targets, metadata);
    return amendments_send(run, MESSAGE_EDIT, edits, NULL, error);
}

enum status check_in_found_files(struct run *run, const struct found_files *found,
                                 struct given_metadata *metadata, struct error *error)
{
    struct check_in check_in = {.run = run,
                                .user = origin_user(run),
                                .metadata = metadata,
                                .sidecars = {.arena = run->arena},
                                .progress = {.run = run}};
    run_set(run, "files", json_array());
    if (run_has_option(run, "encoding"))
        TRY(encoding_check(run_option(run, "encoding"), error));
    TRY(fill_queue(&check_in, found, error));
    EACH_IN (file, check_in.queue.items, check_in.queue.count)
        given_metadata_expect(metadata, file->name);

    enum status status = send_queue(&check_in, error);
    if (status != STATUS_OK) {
        list_unfinished_files(&check_in);
        return status;
    }
    return edit_parts(run, metadata, error);
}
