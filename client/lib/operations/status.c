// `akin status` shows the state of the library: its workers, shards, jobs and failures.
#include "client/lib/embedded/embedded.h"
#include "client/lib/operation.h"
#include "common/access/problems.h"

// Seconds between requests while an embedded worker starts. It is short, since a user is waiting.
static const double poll_interval = 0.01;

// Whether the only worker has joined, holds its shards, and has applied all changes.
static bool worker_is_ready(const struct library_status *status)
{
    return status->worker_count > 0 && status->workers[0].sequence >= status->sequence &&
           status->shards.available > 0;
}

static enum status run_status(struct run *run, struct error *error)
{
    struct library_status status;
    TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));

    // An embedded worker has only just started, and until it is ready the library looks broken.
    if (embedded_has_worker(run->akin->embedded)) {
        double waited = 0;
        while (!worker_is_ready(&status) && waited <= run->akin->settings.timeout) {
            TRY(run_sleep(run, poll_interval, error));
            waited += poll_interval;
            TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
        }
    }

    run_set_fields(run, &library_status_schema, &status);

    // A broker reports on its own tokens and users, but not on those of a server in front of it.
    const struct settings *settings = &run->akin->settings;
    if (settings->broker) {
        struct access_problems problems = access_problems_of(run->arena, settings);
        EACH_IN (problem, problems.items, problems.count)
            run_warn(run, *problem);
    }
    return STATUS_OK;
}

const struct operation operation_status = {
    .name = "status",
    .usage = "",
    .summary = "Show workers, shards, jobs and failures",
    .examples = "akin --broker tcp://127.0.0.1:7470 status",
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "", .result_schema = &library_status_schema},
    .run = run_status,
};
