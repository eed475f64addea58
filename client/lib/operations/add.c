#include "client/lib/files.h"
#include "client/lib/sheet.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"

#include <stdlib.h>
#include <string.h>

enum { ASKED_AT_ONCE = 32 };

struct queued {
    uint64_t ticket, size;
};

struct progress {
    struct run *run;
    struct queued *queued; // those from `first` on have not ended
    size_t first, count, done, total;
    double bytes_done, bytes;
};

static void advance(struct progress *progress, uint64_t size)
{
    progress->bytes_done += (double)size + 1;
    run_announce(progress->run,
                 json_pack("{ss sI sI sf}", "event", "progress", "done",
                           (json_int_t)++progress->done, "total", (json_int_t)progress->total,
                           "fraction", progress->bytes_done / progress->bytes));
}

static void record(struct progress *progress, const struct outcome *outcome, uint64_t size)
{
    if (outcome->failure)
        run_append(progress->run, "errors", json_of(&failure_schema, outcome->failure));
    else
        run_append(progress->run, "files", json_of(&outcome_schema, outcome));
    progress->run->successes += !outcome->failure;
    advance(progress, size);
}

static enum status take_outcomes(struct progress *progress, struct error *error)
{
    uint64_t tickets[ASKED_AT_ONCE];
    struct ticket_list asked = {tickets, 0};
    for (size_t i = progress->first; i < progress->count && asked.ticket_count < ASKED_AT_ONCE; i++)
        tickets[asked.ticket_count++] = progress->queued[i].ticket;
    struct arena arena = {0};
    struct outcome_list ended = {0};
    enum status status =
        link_call(progress->run->akin->link, &arena, MESSAGE_OUTCOMES, &asked, &ended, error);
    for (size_t e = 0; status == STATUS_OK && e < ended.outcome_count; e++)
        for (size_t i = progress->first; i < progress->count; i++)
            if (progress->queued[i].ticket == ended.outcomes[e].ticket) {
                record(progress, &ended.outcomes[e], progress->queued[i].size);
                memmove(&progress->queued[progress->first + 1], &progress->queued[progress->first],
                        (i - progress->first) * sizeof(struct queued));
                progress->first++;
                break;
            }
    arena_clear(&arena);
    return status;
}

static enum status await_all(struct progress *progress, struct error *error)
{
    struct run *run = progress->run;
    for (double attended = clock_steady(); progress->first < progress->count;) {
        size_t before = progress->first;
        TRY(take_outcomes(progress, error));
        if (progress->first - before < ASKED_AT_ONCE / 2 && progress->first < progress->count)
            TRY(run_pause(run, 0.02, error));
        if (clock_steady() - attended < run->akin->settings.timeout)
            continue;
        struct library_status status;
        TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
        if (status.worker_count == 0)
            return FAIL(error, STATUS_UNAVAILABLE,
                        "no worker is running; the files are queued, and go in once one starts");
        attended = clock_steady();
    }
    return STATUS_OK;
}

static enum status read_metadata(struct run *run, struct job *job, struct error *error)
{
    for (size_t i = 0; i < run->option_count; i++) {
        if (!text_equal(run->options[i].key, "set"))
            continue;
        const char *text = text_as_utf8(run->arena, run->options[i].value);
        size_t length = strcspn(text, "=");
        if (!length || !text[length])
            return FAIL(error, STATUS_USAGE, "--set takes KEY=VALUE, not '%s'", text);
        *ARENA_PUSH(run->arena, job->metadata, job->metadata_count) =
            (struct pair){arena_slice(run->arena, text, length), text + length + 1};
    }
    return STATUS_OK;
}

static bool is_same_file(const char *a, const char *b)
{
    char *first = realpath(a, NULL), *second = realpath(b, NULL);
    bool same = text_equal(first, second);
    free(first);
    free(second);
    return same;
}

// Leaves out what is not CAD, what is given twice, and different files that would share a name.
static enum status sift(struct run *run, struct found_files *files, struct error *error)
{
    struct found_files cad = {0};
    for (size_t i = 0; i < files->count; i++)
        if (files->items[i].asked_for ||
            source_classify(files->items[i].path, error) != SOURCE_OTHER)
            *ARENA_PUSH(run->arena, cad.items, cad.count) = files->items[i];
    json_object_set_new(run->result, "skipped",
                        json_integer((json_int_t)(files->count - cad.count)));
    files_sort(&cad);
    *files = (struct found_files){0};
    for (size_t first = 0, end; first < cad.count; first = end) {
        bool clash = false;
        for (end = first + 1;
             end < cad.count && text_equal(cad.items[end].name, cad.items[first].name); end++)
            clash |= !is_same_file(cad.items[first].path, cad.items[end].path);
        if (!clash)
            *ARENA_PUSH(run->arena, files->items, files->count) = cad.items[first];
        for (size_t i = first; i < end && clash; i++) {
            error_set(error, STATUS_CONFLICT,
                      "another file would also be named %s; add them with different --into folders",
                      cad.items[i].name);
            TRY(run_note_failure(run, cad.items[i].path, error));
        }
    }
    return STATUS_OK;
}

static enum status read_sheet(struct run *run, struct sheet *sheet, struct error *error)
{
    const char *path = run_option(run, "metadata");
    if (path && run->akin->remote)
        TRY(upload_lay_out(run, path, &path, error));
    return path ? sheet_read(run, path, sheet, error) : STATUS_OK;
}

// Later pairs win, so --set comes after the sheet's row.
static struct job job_for(struct arena *arena, const struct job *shared, const struct sheet *sheet,
                          const char *name)
{
    struct job job = {.name = name};
    struct sheet_row *row = sheet_row_for(arena, sheet, name);
    EACH_IN (cell, row ? row->cells : NULL, row->cell_count)
        *ARENA_PUSH(arena, job.metadata, job.metadata_count) = *cell;
    EACH_IN (pair, shared->metadata, shared->metadata_count)
        *ARENA_PUSH(arena, job.metadata, job.metadata_count) = *pair;
    if (row)
        row->used = true;
    return job;
}

static void note_unused_rows(struct run *run, const struct sheet *sheet)
{
    const char *example = NULL;
    size_t count = 0;
    EACH_IN (row, sheet->rows, sheet->row_count)
        if (!row->used && !count++)
            example = row->file;
    if (count)
        run_append(run, "warnings",
                   json_of_text(arena_format(
                       run->arena, "%zu rows of the metadata name none of these files, such as %s",
                       count, example)));
}

// The parts of an assembly that have files of their own go in under those files' names.
static void add_referenced(struct progress *progress, struct found_files *files, size_t sorted,
                           const struct found_file *assembly, const struct source *source)
{
    struct arena *arena = progress->run->arena;
    EACH_IN (file, source->files + 1, source->file_count - 1) {
        const char *name = text_as_utf8(
            arena, part_name(arena, assembly->name, &(struct part_entry){.file = file->path}));
        bool known = source_is_sidecar(name) ||
                     files_named(&(struct found_files){files->items, sorted}, name);
        for (size_t i = sorted; i < files->count; i++)
            known |= text_equal(files->items[i].name, name);
        if (known)
            continue;
        *ARENA_PUSH(arena, files->items, files->count) = (struct found_file){
            .path = arena_format(arena, "%s/%s", path_parent(arena, assembly->path), file->path),
            .name = name,
            .size = file->size};
        progress->total++;
        progress->bytes += (double)file->size + 1;
    }
}

enum status files_check_in(struct run *run, struct found_files *files, struct error *error)
{
    struct job shared = {0};
    struct sheet sheet = {0};
    bool waits = !run_option(run, "no-wait");
    json_object_set_new(run->result, "files", json_array());
    TRY(read_metadata(run, &shared, error));
    TRY(read_sheet(run, &sheet, error));
    TRY(sift(run, files, error));
    struct progress progress = {.run = run, .total = files->count};
    for (size_t i = 0; i < files->count; i++)
        progress.bytes += (double)files->items[i].size + 1;

    for (size_t i = 0, sorted = files->count; i < files->count; i++) {
        const struct found_file *file = &files->items[i];
        struct job job = job_for(run->arena, &shared, &sheet, file->name);
        struct outcome outcome;
        enum status status = source_send(run, file->path, &job.source, error);
        if (status == STATUS_OK)
            add_referenced(&progress, files, sorted, file, &job.source);
        if (status != STATUS_OK ||
            run_call(run, MESSAGE_CHECK_IN, &job, &outcome, error) != STATUS_OK) {
            TRY(run_note_failure(
                run, text_equal(error->subject, file->path) ? file->path : file->name, error));
            advance(&progress, file->size);
        } else if (outcome.status == OUTCOME_QUEUED && waits) {
            *ARENA_PUSH(run->arena, progress.queued, progress.count) =
                (struct queued){outcome.ticket, file->size};
        } else {
            record(&progress, &outcome, file->size);
        }
        if (i % 8 == 7 && progress.first < progress.count)
            TRY(take_outcomes(&progress, error));
    }
    note_unused_rows(run, &sheet);
    return await_all(&progress, error);
}

static enum status add(struct run *run, struct error *error)
{
    struct found_files files = {0};
    for (size_t i = 0; i < run->argument_count; i++) {
        const char *path = run->arguments[i];
        if (run->akin->remote)
            TRY(upload_lay_out(run, path, &path, error));
        TRY(files_find(run, path, &files, error));
    }
    return files_check_in(run, &files, error);
}

const struct operation operation_add = {
    .name = "add",
    .arguments = "PATH...",
    .summary = "Check files and folders in",
    .examples = "akin add parts/\n"
                "akin add bracket.step --into pumps --set material=6061",
    .least = 1,
    .most = SIZE_MAX,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_TO_WRITE,
    .run = add,
    .keys = "files",
    .options =
        {{"into", "FOLDER", "A prefix for the names"},
         {"set", "KEY=VALUE", "Metadata, shown with hits; an empty value takes the key away"},
         {"metadata", "CSV", "Metadata for each file, from a sheet with a column of their names"},
         {"encoding", "NAME", "The sheet's code page, such as CP1251, where it is not Unicode"},
         {"no-wait", NULL, "Return once the files are safely queued"}},
};
