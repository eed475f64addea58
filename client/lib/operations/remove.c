#include "client/lib/files.h"

enum status name_remove(struct run *run, const char *name, struct error *error)
{
    struct outcome outcome;
    if (run_call(run, MESSAGE_REMOVE, &(struct name_request){name}, &outcome, error) != STATUS_OK)
        return run_note_failure(run, name, error);
    run->successes++;
    for (size_t i = 0; i < outcome.part_count; i++)
        run_append(run, "removed", json_of_text(outcome.parts[i]));
    return STATUS_OK;
}

static enum status remove_names(struct run *run, struct error *error)
{
    json_object_set_new(run->result, "removed", json_array());
    for (size_t i = 0; i < run->argument_count; i++)
        TRY(name_remove(run, run->arguments[i], error));
    return STATUS_OK;
}

const struct operation operation_remove = {
    .name = "remove",
    .arguments = "NAME...",
    .summary = "Remove files, with all their revisions, or single parts",
    .examples = "akin remove lib/plate.step 'lib/pump.step#seal'",
    .least = 1,
    .most = SIZE_MAX,
    .needs = NEEDS_LIBRARY,
    .run = remove_names,
    .keys = "names",
};
