// `akin families` shows the library as a tree of similar parts, whole or a level at a time.
#include "client/lib/copy_replies.h"
#include "client/lib/operation.h"
#include "client/lib/part_list.h"

static json_t *parts_json(const char *const *names, size_t count)
{
    json_t *parts = json_array();
    EACH_IN (name, names, count)
        json_array_append_new(parts, json_pack("{so}", "name", json_of_text(*name)));
    return parts;
}

// Takes the families of this depth from the list, each with all that is below it, and moves `next`
// past them.
static json_t *nest_families(const struct families_reply *reply, uint32_t depth, size_t *next)
{
    json_t *families = json_array();
    while (*next < reply->family_count && reply->families[*next].depth == depth) {
        const struct listed_family *family = &reply->families[(*next)++];
        json_t *branches = nest_families(reply, depth + 1, next);
        json_array_append_new(
            families, json_pack("{so so sI sf so so}", "id", json_of_text(family->id), "typical",
                                json_of_text(family->typical), "count", (json_int_t)family->count,
                                "likeness", family->likeness, "families", branches, "parts",
                                parts_json(family->parts, family->part_count)));
    }
    return families;
}

static enum status run_families(struct run *run, struct error *error)
{
    struct families_request request = {.prefix = run_optional_argument(run),
                                       .where = copy_request_filter(run),
                                       .family = run_option(run, "family"),
                                       .from = run_option(run, "from"),
                                       .timeout = run->akin->settings.timeout};
    TRY(run_option_whole(run, "limit", &request.limit, error));
    if (run_has_option(run, "limit") && request.limit == 0)
        request.limit = 1;

    struct families_reply reply;
    TRY(copy_request_send(run, run->arena, MESSAGE_FAMILIES, &request, &reply, error));
    copy_reply_show_coverage(run, &reply.coverage);
    size_t next = 0;
    run_set_count(run, "total", reply.total);
    run_set(run, "families", nest_families(&reply, 0, &next));
    run_set(run, "parts", parts_json(reply.parts, reply.part_count));
    if (reply.next)
        run_set(run, "next", json_of_text(reply.next));
    return STATUS_OK;
}

const struct operation operation_families = {
    .name = "families",
    .usage = "[PREFIX]",
    .summary = "Show the library as a tree of similar parts",
    .examples = "akin families\n"
                "akin families lib/fasteners/ --json\n"
                "akin families --limit 50 --family 5e0c81f3-7",
    .max_arguments = 1,
    .options =
        {
            WHERE_OPTION,
            {.name = "limit",
             .value = "N",
             .help = "Only one level, with at most this many families or parts"},
            {.name = "family", .value = "ID", .help = "Look into this family, and not the top"},
            {.name = "from", .value = "NEXT", .help = "Go on where a list with a limit stopped"},
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "prefix"},
    .run = run_families,
};
