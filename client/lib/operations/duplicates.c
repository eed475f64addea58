// `akin duplicates` lists the groups of identical parts, and the pairs that are mirrored, scaled,
// exported as meshes or nearly the same. The broker gives them a page at a time.
#include "client/lib/copy_replies.h"
#include "client/lib/operation.h"
#include "client/lib/output/report.h"
#include "client/lib/part_list.h"

static json_t *parts_json(const struct named_copy *parts, size_t count)
{
    json_t *list = json_array();
    EACH_IN (part, parts, count)
        json_array_append_new(list, named_copy_json(part));
    return list;
}

static json_t *group_json(const struct duplicate_group *group)
{
    struct duplicate_group bare = *group;
    bare.part_count = 0;
    json_t *object = json_of(&duplicate_group_schema, &bare);
    json_object_set_new(object, "parts", parts_json(group->parts, group->part_count));
    return object;
}

static json_t *pair_json(const struct duplicate_pair *pair)
{
    struct duplicate_pair bare = *pair;
    bare.part_count = 0;
    json_t *object = json_of(&duplicate_pair_schema, &bare);
    json_object_set_new(object, "parts", parts_json(pair->parts, pair->part_count));
    return object;
}

// Adds a page to the result, and makes the request that of the next. After the last page, or one
// that is incomplete, its `from` is NULL.
static enum status add_page(struct run *run, struct arena *arena,
                            struct duplicates_request *request, struct error *error)
{
    struct duplicates_reply page;
    TRY(copy_request_send(run, arena, MESSAGE_DUPLICATES, request, &page, error));
    copy_reply_show_coverage(run, &page.coverage);
    run_set_count(run, "total", page.total);
    run_set(run, "totals", json_of(&duplicate_totals_schema, &page.totals));
    EACH_IN (group, page.groups, page.group_count)
        run_append(run, "groups", group_json(group));
    EACH_IN (pair, page.related, page.related_count)
        run_append(run, "related", pair_json(pair));

    json_object_del(run->result, "next");
    if (page.next)
        run_set(run, "next", json_of_text(page.next));
    request->from = page.next && page.coverage.complete ? arena_text(run->arena, page.next) : NULL;
    return STATUS_OK;
}

static enum status read_request(struct run *run, struct duplicates_request *request,
                                struct error *error)
{
    int order = DUPLICATES_BY_NAME;
    TRY(run_option_choice(run, "sort", duplicate_order_names, &order, error));
    *request = (struct duplicates_request){.prefix = run_optional_argument(run),
                                           .where = copy_request_filter(run),
                                           .wants_near = run_has_option(run, "min-score"),
                                           .wants_dismissed = run_has_option(run, "dismissed"),
                                           .sort = (enum duplicate_order)order,
                                           .from = run_option(run, "from"),
                                           .timeout = run->akin->settings.timeout};
    TRY(run_option_fraction(run, "min-score", &request->min_score, error));
    return run_option_whole(run, "members", &request->member_limit, error);
}

static enum status run_duplicates(struct run *run, struct error *error)
{
    struct duplicates_request request;
    uint32_t left = UINT32_MAX;
    TRY(read_request(run, &request, error));
    TRY(run_option_whole(run, "limit", &left, error));

    run_set(run, "groups", json_array());
    run_set(run, "related", json_array());
    do {
        request.limit = left < LONGEST_DUPLICATE_PAGE ? left : LONGEST_DUPLICATE_PAGE;
        left -= request.limit;
        struct arena arena = {0};
        enum status status = add_page(run, &arena, &request, error);
        arena_clear(&arena);
        TRY(status);
    } while (request.from && left > 0);
    return report_duplicates(run, error);
}

const struct operation operation_duplicates = {
    .name = "duplicates",
    .usage = "[PREFIX]",
    .summary = "Find the parts that are identical, mirrored, scaled, exported or nearly the same",
    .examples = "akin duplicates\n"
                "akin duplicates --sort count --limit 20 --members 5\n"
                "akin duplicates lib/ --min-score 0.9 --html duplicates.html",
    .max_arguments = 1,
    .options =
        {
            NEAR_OPTION,
            WHERE_OPTION,
            {.name = "sort",
             .value = "ORDER",
             .help = "name; or count or volume, which put the greatest first"},
            {.name = "limit", .value = "N", .help = "At most this many groups, and related pairs"},
            {.name = "from", .value = "NEXT", .help = "Go on where a list with a limit stopped"},
            {.name = "members", .value = "N", .help = "At most this many parts of each group"},
            {.name = "dismissed", .help = "List only what `dismiss` has hidden"},
            REPORT_OPTIONS,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "prefix", .result_schema = &duplicates_reply_schema},
    .run = run_duplicates,
};
