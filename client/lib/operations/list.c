// `akin list` lists the parts in the library, and `akin find` those that have some words. Both ask
// the workers, a page at a time.
//
// The broker's catalog can also be read from end to end, which needs no worker. `list` does so for
// the whole library, where that is no slower; for removed files, which workers don't hold; and in
// place of workers that are away or of a broker from before they had a catalog.
#include "client/lib/operation.h"
#include "client/lib/part_list.h"
#include "common/protocol/listing_messages.h"

// The parts that `find` gives unless --limit says otherwise. The help says so too.
enum { USUAL_FIND_LIMIT = 20 };

// What stands for no --limit.
#define ALL_PARTS UINT32_MAX

static const char *text_option(struct run *run, const char *name)
{
    const char *value = run_option(run, name);
    return value ? text_as_utf8(run->arena, value) : NULL;
}

// Reads the options that both commands have. `limit` comes with the command's default.
static enum status read_options(struct run *run, struct listing_request *request, uint32_t *limit,
                                struct error *error)
{
    request->where = text_option(run, "where");
    request->sort = text_option(run, "sort");
    request->from = run_option(run, "from");
    request->timeout = run->akin->settings.timeout;
    EACH_IN (option, run->options, run->option_count)
        if (text_equal(option->key, "count-by"))
            *ARENA_PUSH(run->arena, request->count_by, request->count_by_count) =
                text_as_utf8(run->arena, option->value);
    TRY(run_option_whole(run, "values", &request->value_limit, error));

    // An empty page would give its own start as `next`, and a caller would never get further.
    TRY(run_option_whole(run, "limit", limit, error));
    if (*limit == 0)
        *limit = 1;
    if (request->count_by_count > 0 && !run_has_option(run, "limit"))
        *limit = 0;
    return STATUS_OK;
}

static enum status ask_for_page(struct run *run, struct arena *arena,
                                struct listing_request request, size_t limit,
                                struct listing_reply *reply, struct error *error)
{
    request.limit = limit < LONGEST_LISTING_PAGE ? (uint32_t)limit : LONGEST_LISTING_PAGE;
    return link_call(run->akin->link, arena, MESSAGE_LIST_PARTS, &request, reply, error);
}

static void append_page(struct run *run, const struct listing_reply *page)
{
    EACH_IN (part, page->parts, page->part_count)
        run_append(run, "parts", named_part_json(part));
    EACH_IN (failure, page->errors, page->error_count)
        run_append(run, "errors", json_of(&failure_schema, failure));

    json_object_del(run->result, "next");
    if (page->next)
        run_set(run, "next", json_of_text(page->next));
    run_set(run, "complete", json_boolean(page->complete));
}

// Gives the first page, and those after it up to the limit. It stops at one that is incomplete.
static enum status give_pages(struct run *run, struct listing_request request, uint32_t limit,
                              const struct listing_reply *first, struct error *error)
{
    // A reply that lacks some shards has `errors`. With this success the run is then partly done.
    run->success_count++;
    run_set(run, "parts", json_array());
    run_set_count(run, "total", first->total);
    if (first->approximate)
        run_set(run, "approximate", json_true());
    EACH_IN (counts, first->counts, first->count_count)
        run_append(run, "counts", json_of(&counted_field_schema, counts));
    EACH_IN (warning, first->warnings, first->warning_count)
        run_warn(run, *warning);
    append_page(run, first);

    request.count_by_count = 0;
    request.from = first->complete ? first->next : NULL;
    size_t count = first->part_count;
    enum status status = STATUS_OK;
    while (status == STATUS_OK && request.from && count < limit) {
        struct arena arena = {0};
        struct listing_reply page;
        status = ask_for_page(run, &arena, request, limit - count, &page, error);
        if (status == STATUS_OK) {
            append_page(run, &page);
            count += page.part_count;
            request.from = page.complete && page.next ? arena_text(run->arena, page.next) : NULL;
        }
        arena_clear(&arena);
    }
    return status;
}

// Only a list that is whole has a total.
static enum status list_from_catalog(struct run *run, const char *from, uint32_t limit,
                                     struct error *error)
{
    struct part_list list;
    TRY(part_list_fetch_page(run, from, limit, &list, error));
    run_set(run, "parts", json_array());
    if (!from && !list.next)
        run_set_count(run, "total", list.count);
    EACH_IN (part, list.parts, list.count)
        run_append(run, "parts", listed_part_json(part));
    if (list.next)
        run_set(run, "next", json_of_text(list.next));
    run_set(run, "complete", json_true());
    return STATUS_OK;
}

static enum status ask_for_first_page(struct run *run, const struct listing_request *request,
                                      uint32_t limit, struct listing_reply *reply,
                                      struct error *error)
{
    TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_WORKER, error));
    enum status status = ask_for_page(run, run->arena, *request, limit, reply, error);
    if (status == STATUS_UNSUPPORTED)
        error_wrap(error,
                   "finding, sorting and counting need a broker and workers of this release");
    return status;
}

// Without a filter, a page of the catalog is quick to read. With one it may take minutes, which is
// worth while only if there is no worker at all.
static bool catalog_is_better(const struct listing_request *request,
                              const struct listing_reply *reply)
{
    return request->where ? reply->missing_shards == SHARD_COUNT : reply->missing_shards > 0;
}

static enum status run_list(struct run *run, struct error *error)
{
    struct listing_request request = {.prefix = run_optional_argument(run)};
    uint32_t limit = ALL_PARTS;
    TRY(read_options(run, &request, &limit, error));

    const bool catalog_can_answer = !request.sort && request.count_by_count == 0;
    const bool wants_removed = run_has_option(run, "removed");
    if (wants_removed && !catalog_can_answer)
        return FAIL(error, STATUS_USAGE, "--removed can't go with --sort or --count-by");
    const bool wants_all = limit == ALL_PARTS && !request.where && !request.from;
    if (catalog_can_answer && (wants_removed || wants_all))
        return list_from_catalog(run, request.from, limit, error);

    struct listing_reply first;
    enum status status = ask_for_first_page(run, &request, limit, &first, error);
    bool workers_fall_short = status == STATUS_UNSUPPORTED ||
                              (status == STATUS_OK && catalog_is_better(&request, &first));
    if (catalog_can_answer && workers_fall_short)
        return list_from_catalog(run, request.from, limit, error);
    TRY(status);
    return give_pages(run, request, limit, &first, error);
}

static enum status run_find(struct run *run, struct error *error)
{
    struct buffer words = {0};
    for (size_t i = 0; i < run->argument_count; i++)
        buffer_format(&words, "%s%s", i > 0 ? " " : "", run->arguments[i]);
    const char *text = (const char *)buffer_finish(&words, run->arena).data;

    struct listing_request request = {.words = text_as_utf8(run->arena, text),
                                      .prefix = run_option(run, "prefix")};
    uint32_t limit = USUAL_FIND_LIMIT;
    TRY(read_options(run, &request, &limit, error));

    struct listing_reply first;
    TRY(ask_for_first_page(run, &request, limit, &first, error));
    return give_pages(run, request, limit, &first, error);
}

// clang-format off
#define LISTING_OPTIONS                                                                            \
    WHERE_OPTION,                                                                                  \
    {.name = "from", .value = "NEXT", .help = "Go on where a list with a limit stopped"},          \
    {.name = "sort",                                                                               \
     .value = "FIELD",                                                                             \
     .help = "Order by a field of a filter, such as volume; -volume descends"},                    \
    {.name = "count-by",                                                                           \
     .value = "FIELD",                                                                             \
     .help = "Count the parts for each value of a field, or for each folder; may be repeated"},    \
    {.name = "values", .value = "N", .help = "The most values that --count-by gives (1000)"}
// clang-format on

const struct operation operation_list = {
    .name = "list",
    .usage = "[PREFIX]",
    .summary = "List, sort or count the parts in the library",
    .examples = "akin list\n"
                "akin list lib/pumps/ --where 'material = 6061 and length < 100'\n"
                "akin list --sort -volume --limit 10\n"
                "akin list lib/ --count-by folder --count-by material",
    .max_arguments = 1,
    .options =
        {
            {.name = "limit",
             .value = "N",
             .help = "Stop after the file that brings the list to this many"},
            LISTING_OPTIONS,
            {.name = "removed", .help = "List what `watch` removed, and `undelete` can bring back"},
        },
    .needs = NEEDS_LIBRARY,
    .full_precision = true,
    .http = {.argument_keys = "prefix", .result_schema = &listing_reply_schema},
    .run = run_list,
};

const struct operation operation_find = {
    .name = "find",
    .usage = "WORD...",
    .summary = "Find parts by the words of their names and metadata",
    .examples = "akin find hex nut m6\n"
                "akin find PN-100203\n"
                "akin find bracket --where 'holes >= 4' --prefix lib/pumps/",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .options =
        {
            {.name = "limit", .value = "N", .help = "How many parts (20)"},
            {.name = "prefix", .value = "TEXT", .help = "Only the parts whose names start so"},
            LISTING_OPTIONS,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .full_precision = true,
    .http = {.argument_keys = "words", .result_schema = &listing_reply_schema},
    .run = run_find,
};
