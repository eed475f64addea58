// `akin remove` takes files, single parts or whole folders out of the library, for good.
#include "client/lib/amendments.h"
#include "client/lib/file_names.h"
#include "client/lib/operation.h"

// Takes all that the library knows in the folder, so that nothing of it turns up later.
static enum status add_folder(struct run *run, const char *folder, struct amendments *removals,
                              struct error *error)
{
    struct file_names names;
    TRY(file_names_under(run, folder_prefix(run->arena, folder),
                         FILES_PRESENT | FILES_KEPT | FILES_QUEUED | FILES_PARKED, &names, error));
    if (names.count == 0) {
        error_set(error, STATUS_NOT_FOUND,
                  "no such folder in the library; `akin list` shows the names");
        return run_note_failure(run, folder, error);
    }
    EACH_IN (name, names.items, names.count)
        amendments_append(run->arena, removals, (struct amendment){.name = *name});
    return STATUS_OK;
}

static enum status run_remove(struct run *run, struct error *error)
{
    if (run->argument_count == 0 && !run_has_option(run, "folder"))
        return FAIL(error, STATUS_USAGE, "usage: akin remove NAME..., or --folder FOLDER");

    struct amendments removals = {0};
    for (size_t i = 0; i < run->argument_count; i++)
        amendments_append(run->arena, &removals, (struct amendment){.name = run->arguments[i]});
    EACH_IN (option, run->options, run->option_count)
        if (text_equal(option->key, "folder"))
            TRY(add_folder(run, option->value, &removals, error));

    run_set(run, "removed", json_array());
    return amendments_send(run, MESSAGE_REMOVE_FILES, removals, amendment_list_removed, error);
}

const struct operation operation_remove = {
    .name = "remove",
    .usage = "NAME...",
    .summary = "Remove files, with all their revisions, or single parts",
    .examples = "akin remove lib/plate.step 'lib/pump.step#seal'\n"
                "akin remove --folder lib/old",
    .max_arguments = SIZE_MAX,
    .options = {{.name = "folder", .value = "FOLDER", .help = "Remove all that is in it"}},
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "names"},
    .run = run_remove,
};
