// `akin remove` takes files or single parts out of the library.
#include "client/lib/operations/remove.h"

#include "client/lib/operation.h"

enum status remove_by_name(struct run *run, const char *name, struct error *error)
{
    struct name_request request = {.name = name};
    struct outcome outcome;
    if (run_call(run, MESSAGE_REMOVE, &request, &outcome, error) != STATUS_OK)
        return run_note_failure(run, name, error);

    run->success_count++;
    EACH_IN (part, outcome.parts, outcome.part_count)
        run_append(run, "removed", json_of_text(*part));
    return STATUS_OK;
}

static enum status run_remove(struct run *run, struct error *error)
{
    run_set(run, "removed", json_array());
    for (size_t i = 0; i < run->argument_count; i++)
        TRY(remove_by_name(run, run->arguments[i], error));
    return STATUS_OK;
}

const struct operation operation_remove = {
    .name = "remove",
    .usage = "NAME...",
    .summary = "Remove files, with all their revisions, or single parts",
    .examples = "akin remove lib/plate.step 'lib/pump.step#seal'",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "names"},
    .run = run_remove,
};
