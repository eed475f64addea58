// `akin search` finds the parts that are like a query. The client only says which part is the query
// and with what options; the broker and the workers do the rest.
#include "client/lib/operand.h"
#include "client/lib/operation.h"
#include "client/lib/output/report.h"
#include "client/lib/part_list.h"
#include "client/lib/upload.h"
#include "common/base/file.h"

// Hits, unless --top is given. The help says so too.
enum { DEFAULT_TOP = 10 };

static enum status read_query(struct run *run, const char *kind_name, struct query *query,
                              struct error *error)
{
    int kind = text_choice(kind_name, search_kind_names);
    if (kind < 0)
        return FAIL(error, STATUS_USAGE, "the kind of search is %s, not '%s'",
                    text_choices(run->arena, search_kind_names), kind_name);
    int method = METHOD_AKIN;
    TRY(run_option_choice(run, "method", method_names, &method, error));

    const char *where = run_option(run, "where");
    *query = (struct query){.kind = kind,
                            .method = method,
                            .top = DEFAULT_TOP,
                            .exhaustive = run_has_option(run, "exhaustive"),
                            .any_size = run_has_option(run, "any-size"),
                            .same_size = run_has_option(run, "same-size"),
                            .every_place = run_has_option(run, "every-place"),
                            .mating = run_has_option(run, "mating"),
                            .histogram = run_has_option(run, "histogram"),
                            .where = where ? text_as_utf8(run->arena, where) : NULL};
    TRY(run_option_whole(run, "top", &query->top, error));
    TRY(run_option_fraction(run, "min-score", &query->min_score, error));

    const char *weights = run_option(run, "weights");
    return query_parse_weights(weights ? weights : "appearance", query, error);
}

// Searches with the record of the operand's part, for which a file is first analysed.
static enum status search_by_record(struct run *run, const char *argument,
                                    struct search_request request, struct search_reply *reply,
                                    struct error *error)
{
    // Faces and features are numbered within one part, so to pick any the user has to say which.
    enum several_parts several = PARTS_AS_ONE;
    if (selection_picks_faces(&request.selection) && !run_has_option(run, "whole"))
        several = PARTS_SEPARATE;

    struct operand operand;
    const struct part_entry *part;
    TRY(operand_resolve(run, argument, several, &operand, error));
    TRY(operand_only_part(&operand, &part, error));
    request.record = part->record;
    return run_call(run, MESSAGE_SEARCH, &request, reply, error);
}

// Searches with a part of the library. The broker looks the name up itself, which saves a request.
// It answers with a conflict where the name is that of a file with several parts.
static enum status search_by_name(struct run *run, const char *name, struct search_request request,
                                  struct search_reply *reply, struct error *error)
{
    struct search_request with_name = request;
    with_name.name = name;
    enum status status = run_call(run, MESSAGE_SEARCH, &with_name, reply, error);
    if (status == STATUS_CONFLICT)
        return search_by_record(run, name, request, reply, error);
    return status;
}

// Searches with a file, an upload or a name. A failure is put down to it, unless it has a subject
// already or is about a flag.
static enum status search_with(struct run *run, const char *argument, struct search_request request,
                               struct search_reply *reply, struct error *error)
{
    bool is_upload = run->akin->remote && upload_is_reference(argument);
    const char *path = NULL;
    const char *product;
    if (!is_upload)
        TRY(operand_find_file(run, argument, &path, &product, error));

    enum status status;
    if (is_upload || path)
        status = search_by_record(run, argument, request, reply, error);
    else
        status = search_by_name(run, argument, request, reply, error);

    if (status != STATUS_OK && !error->subject[0] && !text_starts_with(error->message, "--"))
        error_blame(error, is_upload ? path_base(argument) : argument);
    return status;
}

static enum status run_search(struct run *run, struct error *error)
{
    const char *kind = run->arguments[0];
    const char *argument = run->arguments[1];
    struct search_request request = {.selection = {.faces = run_option(run, "faces"),
                                                   .features = run_option(run, "feature"),
                                                   .patterns = run_option(run, "pattern")},
                                     .no_cache = run_has_option(run, "no-cache"),
                                     .timeout = run->akin->settings.timeout};
    TRY(read_query(run, kind, &request.query, error));

    struct search_reply reply;
    TRY(search_with(run, argument, request, &reply, error));

    // A reply that lacks some shards has `errors`. With this success the run is then partly done.
    run->success_count++;
    run_set_fields(run, &search_reply_schema, &reply);
    return report_hits(run, kind, argument, &reply.ranking, error);
}

const struct operation operation_search = {
    .name = "search",
    .usage = SEARCH_KIND_USAGE(" FILE|NAME"),
    .summary = "Find the parts with a feature, a shape, a sub-part or a way of machining",
    .examples = "akin search feature bracket.step --faces 7,8,9\n"
                "akin search feature bracket.step --feature 2 --any-size --every-place\n"
                "akin search feature motor.step --pattern 1 --mating\n"
                "akin search shape block.step --where 'material = 6061'\n"
                "akin search shape washer.step --same-size\n"
                "akin search subpart head.step\n"
                "akin search machining lib/pump.step#impeller --histogram\n"
                "akin search feature --batch queries.jsonl",
    .min_arguments = 2,
    .max_arguments = 2,
    .options =
        {
            {.name = "faces",
             .value = "LIST",
             .help = "The query's faces, as 3,7,12 or step:412; all unless given"},
            {.name = "feature",
             .value = "ID",
             .help = "The faces of a recognised feature, or of several: 2,5"},
            {.name = "pattern",
             .value = "ID",
             .help = "The faces of all the features of a pattern, as inspect numbers it"},
            {.name = "whole", .help = "Number the faces as if a file's parts were one"},
            {.name = "top", .value = "K", .help = "How many hits (10)"},
            {.name = "min-score", .value = "S", .help = "Leave out hits below this score"},
            {.name = "method", .value = "NAME", .help = "akin, or paper for the published method"},
            {.name = "weights",
             .value = "W",
             .help = "appearance, process, or A,B,C,D for shape, roughness, fit and form"},
            {.name = "any-size", .help = "Find it at any scale"},
            {.name = "same-size", .help = "Let size count strongly for a shape or a sub-part"},
            {.name = "mating", .help = "Find what bolts or pins to these holes"},
            WHERE_OPTION,
            {.name = "every-place", .help = "List each place in a hit where the feature occurs"},
            {.name = "histogram", .help = "Score every part, and count them in six buckets"},
            {.name = "exhaustive", .help = "Score every part, with no pruning and no cache"},
            {.name = "no-cache", .help = "Neither read nor write the cache"},
            UNITS_OPTION,
            REPORT_OPTIONS,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "kind part",
             .takes_uploads = true,
             .result_schema = &search_reply_schema},
    .run = run_search,
};
