#include "client/http/server.h"
#include "client/lib/operation.h"

static enum status serve(struct run *run, struct error *error)
{
    struct akin *akin = run->akin;
    struct server *server;
    // An embedded broker takes up the jobs that were left queued once it has been asked to write.
    if (akin->embedded)
        TRY(run_call(run, MESSAGE_COLLECT, NULL, &(struct collection){0}, error));
    TRY(server_start(&akin->settings, akin->settings.http ? akin->settings.http : "127.0.0.1:7471",
                     &akin->route, &server, error));
    run_announce(run,
                 json_pack("{ss s{ss}}", "event", "serve", "result", "url", server_url(server)));
    while (run_pause(run, 0.05, error) == STATUS_OK)
        continue;
    server_stop(server);
    return STATUS_OK;
}

const struct operation operation_serve = {
    .name = "serve",
    .arguments = "",
    .summary = "Serve the page and the HTTP API, until interrupted",
    .examples = "akin serve\n"
                "akin serve --http 0.0.0.0:8080 --tokens tokens.txt",
    .needs = NEEDS_LIBRARY | NEEDS_WORKER | NEEDS_TO_WRITE,
    .run = serve,
};
