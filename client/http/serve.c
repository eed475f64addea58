// `akin serve` runs the HTTP server on the handle's library, until it is interrupted.
#include "client/http/server.h"
#include "client/lib/operation.h"
#include "common/access/problems.h"

static const char default_address[] = "127.0.0.1:7471";

// The command has no log, so what is wrong with the tokens or the users goes to the listener.
static void report_new_problems(struct run *run, struct access_watch *watch)
{
    struct arena arena = {0};
    struct access_problems problems = access_problems_if_new(watch, &arena, &run->akin->settings);
    EACH_IN (problem, problems.items, problems.count)
        run_emit_event(
            run, json_pack("{ss s{s[s]}}", "event", "warning", "result", "warnings", *problem));
    arena_clear(&arena);
}

static enum status run_serve(struct run *run, struct error *error)
{
    struct akin *akin = run->akin;

    // An embedded broker takes up the jobs that were left queued only once it has been asked to
    // write. A collection is such a request, and changes no part.
    if (akin->embedded) {
        struct collection unused;
        enum status status = run_call(run, MESSAGE_COLLECT, NULL, &unused, error);
        bool is_read_only = status == STATUS_DENIED;
        if (!is_read_only)
            TRY(status);
    }

    const char *address = akin->settings.http ? akin->settings.http : default_address;
    struct server *server;
    TRY(server_start(&akin->settings, address, &akin->route, &server, error));
    json_t *result = json_pack("{ss}", "url", server_url(server));
    run_emit_event(run, json_pack("{ss so}", "event", "serve", "result", result));

    // The server has threads of its own, so this one has little to do until the interrupt.
    struct access_watch watch = {0};
    while (run_sleep(run, INTERRUPT_CHECK_SECONDS, error) == STATUS_OK)
        report_new_problems(run, &watch);
    server_stop(server);
    return STATUS_OK;
}

const struct operation operation_serve = {
    .name = "serve",
    .usage = "",
    .summary = "Serve the page and the HTTP API, until interrupted",
    .examples = "akin serve\n"
                "akin serve --http 0.0.0.0:8080 --users users.ini",
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_LIBRARY_CREATED,
    .run = run_serve,
};
