// `akin collect` has the broker delete the blobs that nothing refers to.
#include "client/lib/operation.h"

static enum status run_collect(struct run *run, struct error *error)
{
    struct collection collection;
    TRY(run_call(run, MESSAGE_COLLECT, NULL, &collection, error));
    run_set_count(run, "blobs_removed", collection.removed);
    return STATUS_OK;
}

const struct operation operation_collect = {
    .name = "collect",
    .usage = "",
    .summary = "Delete unreferenced blobs now, as the library does once a day",
    .examples = "akin collect",
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = ""},
    .run = run_collect,
};
