// `akin audit` lists who changed or downloaded what, and who was refused.
#include "client/lib/operation.h"
#include "common/base/timestamp.h"

static enum status read_request(struct run *run, struct audit_request *request, struct error *error)
{
    *request = (struct audit_request){
        .user = run_option(run, "user"), .from = run_option(run, "from"), .limit = UINT32_MAX};
    TRY(run_option_whole(run, "limit", &request->limit, error));
    // An empty page would give its own start as `next`, and a caller would never get further.
    if (request->limit == 0)
        request->limit = 1;

    const char *since = run_option(run, "since");
    struct time_span span = {0};
    if (since && !timestamp_parse(since, &span))
        return FAIL(error, STATUS_USAGE,
                    "--since takes a time such as " TIMESTAMP_EXAMPLES ", not '%s'", since);
    request->since = span.start;
    return STATUS_OK;
}

// Adds a page to the result, and makes the request that for the next.
static enum status add_page(struct run *run, struct arena *scratch, struct audit_request *request,
                            struct error *error)
{
    struct audit_page page;
    TRY(link_call(run->akin->link, scratch, MESSAGE_AUDIT, request, &page, error));
    EACH_IN (event, page.events, page.event_count)
        run_append(run, "events", json_of(&audit_event_schema, event));

    request->limit -=
        page.event_count < request->limit ? (uint32_t)page.event_count : request->limit;
    request->from = page.next ? arena_text(run->arena, page.next) : NULL;
    return STATUS_OK;
}

static enum status run_audit(struct run *run, struct error *error)
{
    struct audit_request request;
    TRY(read_request(run, &request, error));

    run_set(run, "events", json_array());
    do {
        struct arena scratch = {0};
        enum status status = add_page(run, &scratch, &request, error);
        arena_clear(&scratch);
        TRY(status);
    } while (request.from && request.limit > 0);

    if (request.from)
        run_set(run, "next", json_of_text(request.from));
    return STATUS_OK;
}

const struct operation operation_audit = {
    .name = "audit",
    .usage = "",
    .summary = "List the changes, downloads, backups and refusals, oldest first",
    .examples = "akin audit --since 2030-01-31\n"
                "akin audit --user planning --limit 100 --json",
    .options =
        {
            {.name = "user", .value = "NAME", .help = "Only this user's"},
            {.name = "since", .value = "TIME", .help = "Only those from then on"},
            {.name = "limit", .value = "N", .help = "Stop after this many"},
            {.name = "from", .value = "NEXT", .help = "Go on where a list with a limit stopped"},
        },
    .needs = NEEDS_LIBRARY,
    .full_precision = true,
    .http = {.argument_keys = "", .result_schema = &audit_page_schema},
    .run = run_audit,
};
