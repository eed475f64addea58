#include "client/lib/subject.h"

static enum status read_options(struct run *run, struct search_request *request,
                                struct error *error)
{
    const char *top = run_option(run, "top"), *least = run_option(run, "min-score"),
               *method = run_option(run, "method"), *weights = run_option(run, "weights");
    uint64_t count = 10;
    int kind = text_choice(run->arguments[0], search_kind_names),
        chosen = method ? text_choice(method, method_names) : 0;
    *request = (struct search_request){.selection.faces = run_option(run, "faces"),
                                       .no_cache = run_option(run, "no-cache"),
                                       .timeout = run->akin->settings.timeout};
    if (kind < 0)
        return FAIL(error, STATUS_USAGE, "the kind of search is %s, not '%s'",
                    text_choices(run->arena, search_kind_names), run->arguments[0]);
    if (chosen < 0)
        return FAIL(error, STATUS_USAGE, "--method is akin or paper, not '%s'", method);
    if (top && (!text_to_whole(top, &count) || count > UINT32_MAX))
        return FAIL(error, STATUS_USAGE, "--top takes a whole number, not '%s'", top);
    if (least && !text_to_number(least, &request->query.min_score))
        return FAIL(error, STATUS_USAGE, "--min-score takes a number from 0 to 1, not '%s'", least);
    request->query.kind = kind;
    request->query.method = chosen;
    request->query.top = (uint32_t)count;
    request->query.exhaustive = run_option(run, "exhaustive");
    return query_parse_weights(weights ? weights : "appearance", &request->query, error);
}

static enum status search_by_record(struct run *run, struct search_request *request,
                                    struct search_reply *reply, struct error *error)
{
    struct subject subject;
    size_t count = 0;
    TRY(subject_find(run, run->arguments[1], !request->selection.faces, &subject, error));
    for (size_t i = 0; i < subject.revision.findings.part_count; i++)
        if (subject_has(&subject, &subject.revision.findings.parts[i])) {
            request->record = subject.revision.findings.parts[i].record;
            count++;
        }
    if (count > 1)
        return FAIL(error, STATUS_USAGE,
                    "it holds %zu parts, and --faces needs one; pick it as FILE#PRODUCT", count);
    request->name = NULL;
    return run_call(run, MESSAGE_SEARCH, request, reply, error);
}

static enum status search(struct run *run, struct error *error)
{
    struct search_request request;
    struct search_reply reply;
    TRY(read_options(run, &request, error));
    request.name = run->arguments[1];
    // The broker resolves a name itself, unless it is of a file with several parts.
    enum status status = subject_path(run->arena, request.name)
                             ? STATUS_CONFLICT
                             : run_call(run, MESSAGE_SEARCH, &request, &reply, error);
    if (status == STATUS_CONFLICT)
        status = search_by_record(run, &request, &reply, error);
    if (status != STATUS_OK && !error->subject[0])
        error_blame(error, run->arguments[1]);
    TRY(status);
    run->successes++;
    json_object_update_new(run->result, json_of(&search_reply_schema, &reply));
    return STATUS_OK;
}

const struct operation operation_search = {
    "search",
    "feature FILE|NAME",
    "Find the parts that contain a group of faces",
    "akin search feature bracket.step --faces 7,8,9\nakin search feature lib/pump.step#impeller "
    "--faces step:412 --top 3\n"
    "akin search feature --batch queries.jsonl",
    2,
    2,
    NEEDS_LIBRARY | NEEDS_WORKER,
    search,
    {{"faces", "LIST", "The query's faces, as 3,7,12 or step:412; all unless given"},
     {"top", "K", "How many hits (10)"},
     {"min-score", "S", "Leave out hits below this score"},
     {"method", "NAME", "akin, or paper for the published method"},
     {"weights", "W", "appearance, process, or A,B,C,D for shape, roughness, fit and form"},
     {"exhaustive", NULL, "Score every part, with no pruning and no cache"},
     {"no-cache", NULL, "Neither read nor write the cache"}}};
