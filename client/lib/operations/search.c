#include "client/lib/files.h"
#include "client/lib/output/report.h"
#include "client/lib/stock.h"
#include "client/lib/subject.h"
#include "common/base/file.h"

static enum status read_options(struct run *run, struct search_request *request,
                                struct error *error)
{
    const char *weights = run_option(run, "weights"), *where = run_option(run, "where");
    int kind = text_choice(run->arguments[0], search_kind_names), method = METHOD_AKIN;
    if (kind < 0)
        return FAIL(error, STATUS_USAGE, "the kind of search is %s, not '%s'",
                    text_choices(run->arena, search_kind_names), run->arguments[0]);
    TRY(run_choice(run, "method", method_names, &method, error));
    *request =
        (struct search_request){.selection = {run_option(run, "faces"), run_option(run, "feature")},
                                .query = {.kind = kind,
                                          .method = method,
                                          .top = 10,
                                          .exhaustive = run_option(run, "exhaustive"),
                                          .any_size = run_option(run, "any-size"),
                                          .every_place = run_option(run, "every-place"),
                                          .histogram = run_option(run, "histogram"),
                                          .where = where ? text_as_utf8(run->arena, where) : NULL},
                                .no_cache = run_option(run, "no-cache"),
                                .timeout = run->akin->settings.timeout};
    TRY(run_whole(run, "top", &request->query.top, error));
    TRY(run_share(run, "min-score", &request->query.min_score, error));
    return query_parse_weights(weights ? weights : "appearance", &request->query, error);
}

static enum status search_by_record(struct run *run, struct search_request *request,
                                    struct search_reply *reply, struct error *error)
{
    struct subject subject;
    const struct part_entry *part;
    TRY(subject_find(run, run->arguments[1],
                     run_option(run, "whole") ||
                         (!request->selection.faces && !request->selection.features),
                     &subject, error));
    TRY(subject_part(&subject, &part, error));
    request->record = part->record;
    request->name = NULL;
    return run_call(run, MESSAGE_SEARCH, request, reply, error);
}

static enum status search(struct run *run, struct error *error)
{
    struct search_request request;
    struct search_reply reply;
    const char *argument = run->arguments[1], *path = NULL, *product;
    bool is_upload = run->akin->remote && text_starts_with(argument, UPLOAD_PREFIX);
    TRY(read_options(run, &request, error));
    if (!is_upload)
        TRY(subject_path(run, argument, &path, &product, error));
    request.name = argument;
    // The broker resolves a name itself, unless it is of a file with several parts.
    enum status status = path || is_upload ? STATUS_CONFLICT
                                           : run_call(run, MESSAGE_SEARCH, &request, &reply, error);
    if (status == STATUS_CONFLICT)
        status = search_by_record(run, &request, &reply, error);
    if (status != STATUS_OK && !error->subject[0] && !text_starts_with(error->message, "--"))
        error_blame(error, is_upload ? path_base(argument) : argument);
    TRY(status);
    run->successes++;
    json_object_update_new(run->result, json_of(&search_reply_schema, &reply));
    return report_hits(run, &reply.ranking, error);
}

const struct operation operation_search = {
    .name = "search",
    .arguments = SEARCH_KIND_USAGE(" FILE|NAME"),
    .summary = "Find the parts with a feature, a shape, a sub-part or a way of machining",
    .examples = "akin search feature bracket.step --faces 7,8,9\n"
                "akin search feature bracket.step --feature 2 --any-size --every-place\n"
                "akin search shape block.step --where 'material = 6061'\n"
                "akin search subpart head.step\n"
                "akin search machining lib/pump.step#impeller --histogram\n"
                "akin search feature --batch queries.jsonl",
    .least = 2,
    .most = 2,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = search,
    .keys = "kind part",
    .options = {{"faces", "LIST", "The query's faces, as 3,7,12 or step:412; all unless given"},
                {"feature", "ID", "The faces of a recognised feature, or of several: 2,5"},
                {"whole", NULL, "Number the faces as if a file's parts were one"},
                {"top", "K", "How many hits (10)"},
                {"min-score", "S", "Leave out hits below this score"},
                {"method", "NAME", "akin, or paper for the published method"},
                {"weights", "W",
                 "appearance, process, or A,B,C,D for shape, roughness, fit and form"},
                {"any-size", NULL, "Find it at any scale"},
                WHERE_OPTION,
                {"every-place", NULL, "List each place in a hit where the feature occurs"},
                {"histogram", NULL, "Score every part, and count them in six buckets"},
                {"exhaustive", NULL, "Score every part, with no pruning and no cache"},
                {"no-cache", NULL, "Neither read nor write the cache"},
                REPORT_OPTIONS},
};
