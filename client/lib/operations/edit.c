// `akin edit` changes the metadata of files, folders and single parts that are in the library.
#include "client/lib/edits.h"
#include "client/lib/file_names.h"
#include "client/lib/operation.h"

// Adds the file or the part that a lookup has found.
static enum status add_found(struct run *run, const char *name, const struct lookup *found,
                             struct edit_targets *targets, struct error *error)
{
    if (found->is_numbered) {
        error_set(error, STATUS_USAGE, "all revisions share their metadata; leave out the @");
        return run_note_failure(run, name, error);
    }
    if (!found->product)
        edit_targets_add_products(run->arena, found->file, &found->revision, targets);

    // A part that lies in a file of its own has that file's metadata.
    struct amendment target = {.name = found->file, .product = found->product};
    const struct extract_result *extracted = &found->revision.extracted;
    EACH_IN (part, extracted->parts, extracted->part_count)
        if (found->product && part->file && text_equal(part->product, found->product))
            target = (struct amendment){.name = part_name(run->arena, found->file, part)};
    amendments_append(run->arena, &targets->named, target);
    return STATUS_OK;
}

// Adds each file or part that the name stands for.
static enum status add_named(struct run *run, const char *name, struct edit_targets *targets,
                             struct error *error)
{
    struct name_request request = {.name = name, .whole_file = true};
    struct lookup found;
    enum status status = run_call(run, MESSAGE_LOOKUP, &request, &found, error);
    if (status == STATUS_OK)
        return add_found(run, name, &found, targets, error);
    if (status != STATUS_NOT_FOUND)
        return run_note_failure(run, name, error);

    size_t count_before = targets->named.count;
    TRY(edit_targets_add_under(run, folder_prefix(run->arena, name), true, targets, error));
    if (targets->named.count > count_before)
        return STATUS_OK;
    if (text_ends_with(name, "/")) {
        error_set(error, STATUS_NOT_FOUND, "no such folder in the library");
        return run_note_failure(run, name, error);
    }

    // The broker waits for the file's first check-in, or says what is wrong.
    amendments_append(run->arena, &targets->named, (struct amendment){.name = name});
    return STATUS_OK;
}

static enum status run_edit(struct run *run, struct error *error)
{
    bool has_names = run->argument_count > 0;
    if (!run_has_option(run, "metadata") && !(has_names && run_has_option(run, "set")))
        return FAIL(error, STATUS_USAGE,
                    "usage: akin edit NAME... --set KEY=VALUE, or akin edit --metadata SHEET");

    struct given_metadata given;
    TRY(given_metadata_read(run, &given, error));

    struct edit_targets targets = {0};
    if (!has_names)
        TRY(edit_targets_add_under(run, "", false, &targets, error));
    for (size_t i = 0; i < run->argument_count; i++)
        TRY(add_named(run, run->arguments[i], &targets, error));

    struct amendments edits = edit_targets_fill(run->arena, &targets, &given);
    given_metadata_warn_of_unused_rows(run, &given);
    run_set(run, "files", json_array());
    return amendments_send(run, MESSAGE_EDIT, edits, amendment_list_edited, error);
}

const struct operation operation_edit = {
    .name = "edit",
    .usage = "[NAME...]",
    .summary = "Change the metadata of files, folders or single parts",
    .examples = "akin edit lib/plate.step 'lib/pump.step#seal' --set material=NBR\n"
                "akin edit --metadata prices.csv",
    .max_arguments = SIZE_MAX,
    .options = {SET_OPTION, TABLE_OPTIONS},
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "names",
             .result_schema = &edited_file_schema,
             .result_list = "files"},
    .run = run_edit,
};
