// The operations that only read: list, inspect, export and status.
#include "client/lib/subject.h"

#include "common/base/file.h"
#include "common/protocol/transfer.h"

static json_t *json_of_metadata(const struct pair *pairs, size_t count)
{
    json_t *map = json_object();
    for (size_t i = 0; i < count; i++)
        json_object_set_new(map, pairs[i].key, json_of_text(pairs[i].value));
    return map;
}

static enum status list_file(struct run *run, struct arena *arena, const struct file_entry *entry,
                             void *context, struct error *error)
{
    (void)context, (void)error;
    for (size_t i = 0; entry->revision_count && i < entry->revisions[0].findings.part_count; i++) {
        const struct part_entry *part = &entry->revisions[0].findings.parts[i];
        if (!revision_holds(&entry->revisions[0], part))
            continue;
        json_t *row = json_pack(
            "{so so sI}", "name", json_of_text(part_name(arena, entry->name, part)), "file",
            json_of_text(entry->name), "revision", (json_int_t)entry->revisions[0].number);
        json_object_update_new(row, json_of(&part_entry_schema, part));
        json_object_set_new(row, "metadata",
                            json_of_metadata(entry->metadata, entry->metadata_count));
        run_append(run, "parts", row);
    }
    return STATUS_OK;
}

static enum status list(struct run *run, struct error *error)
{
    json_object_set_new(run->result, "parts", json_array());
    return run_visit_files(run, run->argument_count ? run->arguments[0] : NULL, list_file, NULL,
                           error);
}

const struct operation operation_list = {"list",
                                         "[PREFIX]",
                                         "List the parts in the library",
                                         "akin list\nakin list lib/pumps/ --json",
                                         0,
                                         1,
                                         NEEDS_LIBRARY,
                                         list,
                                         {{0}}};

static enum status inspect(struct run *run, struct error *error)
{
    struct subject subject;
    TRY(subject_find(run, run->arguments[0], false, &subject, error));
    json_object_set_new(run->result, "warnings", json_array());
    for (size_t i = 0; i < subject.revision.findings.part_count; i++) {
        const struct part_entry *entry = &subject.revision.findings.parts[i];
        if (!subject_has(&subject, entry))
            continue;
        const char *name = part_name(run->arena, subject.file, entry);
        struct bytes record;
        struct part part;
        TRY(transfer_get(run->akin->link, run->arena, entry->record, &record, error));
        TRY(part_unpack(run->arena, record, &part, error));
        for (size_t w = 0; w < part.warning_count; w++)
            run_append(run, "warnings",
                       json_of_text(arena_format(run->arena, "%s: %s", name, part.warnings[w])));
        json_t *row = json_pack("{so so}", "name", json_of_text(name), "metadata",
                                json_of_metadata(subject.metadata, subject.metadata_count));
        json_object_update_new(row, json_of(&part_schema, &part));
        run_append(run, "parts", row);
    }
    return STATUS_OK;
}

const struct operation operation_inspect = {
    "inspect",
    "FILE|NAME",
    "Show a part's faces, with the numbers that --faces takes",
    "akin inspect bracket.step\nakin inspect lib/plate.step@2 --json",
    1,
    1,
    NEEDS_LIBRARY | NEEDS_WORKER,
    inspect,
    {{0}}};

static enum status export_source(struct run *run, struct error *error)
{
    const char *form = run_option(run, "as"), *output = run_option(run, "output");
    if (!text_equal(form, "source") || !output)
        return FAIL(error, STATUS_USAGE, "usage: akin export FILE|NAME --as source -o OUT");
    const char *path = subject_path(run->arena, run->arguments[0]);
    struct bytes content;
    if (path) {
        TRY(file_read(run->arena, path, &content, error));
    } else {
        struct lookup lookup;
        TRY(run_call(run, MESSAGE_LOOKUP, &(struct name_request){run->arguments[0]}, &lookup,
                     error));
        if (lookup.revision.source.file_count == 0)
            return FAIL(error, STATUS_INVALID, "%s has no source", lookup.file);
        TRY(transfer_get(run->akin->link, run->arena, lookup.revision.source.files[0].content,
                         &content, error));
        path = lookup.file;
    }
    if (folder_exists(output))
        output = arena_format(run->arena, "%s/%s", output, path_base(path));
    TRY(file_write(output, content, error));
    run_append(run, "written", json_of_text(output));
    return STATUS_OK;
}

const struct operation operation_export = {
    "export",
    "FILE|NAME --as FORM -o OUT",
    "Write out a file as it was checked in",
    "akin export lib/plate.step@2 --as source -o plate.step",
    1,
    1,
    NEEDS_LIBRARY,
    export_source,
    {{"as", "FORM", "source"}, {"output", "OUT", "The file or folder to write to; also -o"}}};

static enum status status(struct run *run, struct error *error)
{
    struct library_status found;
    // An embedded worker has only just started, and may have changes to catch up with.
    for (double waited = 0, pause = 0.01;; waited += pause) {
        TRY(run_call(run, MESSAGE_STATUS, NULL, &found, error));
        if (!run->akin->worker || waited > run->akin->settings.timeout ||
            (found.worker_count && found.workers[0].sequence >= found.sequence &&
             found.shards.available))
            break;
        TRY(run_pause(run, pause, error));
    }
    json_object_update_new(run->result, json_of(&library_status_schema, &found));
    return STATUS_OK;
}

const struct operation operation_status = {"status",
                                           "",
                                           "Show workers, shards, jobs and failures",
                                           "akin --broker tcp://127.0.0.1:7470 status",
                                           0,
                                           0,
                                           NEEDS_LIBRARY | NEEDS_WORKER,
                                           status,
                                           {{0}}};
