// `akin reindex` has the broker analyse all stored sources again, and waits until it has.
#include "client/lib/operation.h"

// Seconds between requests for the status. A reindex is long, so a slow poll delays its end little.
static const double poll_interval = 0.1;

static bool has_work(const struct job_status *jobs)
{
    return jobs->reindexing || jobs->waiting > 0 || jobs->running > 0;
}

static enum status run_reindex(struct run *run, struct error *error)
{
    struct library_status status;
    TRY(run_call(run, MESSAGE_REINDEX, NULL, NULL, error));
    TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));

    bool waits = !run_has_option(run, "no-wait");
    while (waits && has_work(&status.jobs)) {
        TRY(run_sleep(run, poll_interval, error));
        TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
    }

    run_set_count(run, "parts", status.parts);
    run->success_count = status.parts;
    // Without the wait, the failures that the library lists would be those from before.
    if (waits)
        EACH_IN (job, status.failures, status.failure_count)
            run_append(run, "errors", json_of(&failure_schema, &job->failure));
    return STATUS_OK;
}

const struct operation operation_reindex = {
    .name = "reindex",
    .usage = "",
    .summary = "Analyse all stored sources again, and retry the failures",
    .examples = "akin reindex",
    .options = {{.name = "no-wait", .help = "Return once it has started"}},
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .writes = true,
    .http = {.argument_keys = ""},
    .run = run_reindex,
};
