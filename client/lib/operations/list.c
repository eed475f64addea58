// `akin list` lists the parts in the library, all at once or a page at a time.
#include "client/lib/operation.h"
#include "client/lib/part_list.h"

static enum status run_list(struct run *run, struct error *error)
{
    uint32_t limit = UINT32_MAX;
    TRY(run_option_whole(run, "limit", &limit, error));
    // An empty page would give its own start as `next`, and a caller would never get further.
    if (limit == 0)
        limit = 1;

    struct part_list list;
    TRY(part_list_fetch_page(run, run_option(run, "from"), limit, &list, error));
    run_set(run, "parts", json_array());
    EACH_IN (part, list.parts, list.count)
        run_append(run, "parts", listed_part_json(part));
    if (list.next)
        run_set(run, "next", json_of_text(list.next));
    return STATUS_OK;
}

const struct operation operation_list = {
    .name = "list",
    .usage = "[PREFIX]",
    .summary = "List the parts in the library",
    .examples = "akin list\n"
                "akin list lib/pumps/ --where 'material = 6061 and length < 100'",
    .max_arguments = 1,
    .options =
        {
            WHERE_OPTION,
            {.name = "limit",
             .value = "N",
             .help = "Stop after the file that brings the list to this many"},
            {.name = "from", .value = "NEXT", .help = "Go on where a list with a limit stopped"},
            {.name = "removed", .help = "List what `watch` removed, and `undelete` can bring back"},
        },
    .needs = NEEDS_LIBRARY,
    .full_precision = true,
    .http = {.argument_keys = "prefix",
             .result_schema = &part_entry_schema,
             .result_list = "parts"},
    .run = run_list,
};
