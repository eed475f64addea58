// reindex, collect and keygen.
#include "client/lib/operation.h"

static enum status reindex(struct run *run, struct error *error)
{
    struct library_status status;
    TRY(run_call(run, MESSAGE_REINDEX, NULL, NULL, error));
    for (;;) {
        TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
        if (run_option(run, "no-wait") ||
            !(status.jobs.reindexing || status.jobs.waiting || status.jobs.running))
            break;
        TRY(run_pause(run, 0.1, error));
    }
    json_object_set_new(run->result, "parts", json_integer((json_int_t)status.parts));
    run->successes = status.parts;
    for (size_t i = 0; i < status.failure_count && !run_option(run, "no-wait"); i++)
        run_append(run, "errors", json_of(&failure_schema, &status.failures[i].failure));
    return STATUS_OK;
}

const struct operation operation_reindex = {
    .name = "reindex",
    .arguments = "",
    .summary = "Analyse all stored sources again, and retry the failures",
    .examples = "akin reindex",
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = reindex,
    .keys = "",
    .options = {{"no-wait", NULL, "Return once it has started"}},
};

static enum status collect(struct run *run, struct error *error)
{
    struct collection collection;
    TRY(run_call(run, MESSAGE_COLLECT, NULL, &collection, error));
    json_object_set_new(run->result, "blobs_removed", json_integer((json_int_t)collection.removed));
    return STATUS_OK;
}

const struct operation operation_collect = {
    .name = "collect",
    .arguments = "",
    .summary = "Delete unreferenced blobs now, as the library does once a day",
    .examples = "akin collect",
    .needs = NEEDS_LIBRARY,
    .run = collect,
    .keys = "",
};

static enum status keygen(struct run *run, struct error *error)
{
    const char *secret = arena_format(run->arena, "%s.key", run->arguments[0]),
               *public = arena_format(run->arena, "%s.pub", run->arguments[0]);
    struct key key;
    TRY(keys_make(secret, public, &key, error));
    run_append(run, "written", json_of_text(secret));
    run_append(run, "written", json_of_text(public));
    json_object_set_new(run->result, "public_key", json_string(key.text));
    return STATUS_OK;
}

const struct operation operation_keygen = {
    .name = "keygen",
    .arguments = "NAME",
    .summary = "Make a pair of keys, NAME.key and NAME.pub",
    .examples = "akin keygen planner && echo \"reader $(cat planner.pub)\" >> allow.txt",
    .least = 1,
    .most = 1,
    .needs = NEEDS_NOTHING,
    .run = keygen,
};
