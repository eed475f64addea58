// `akin copies` tells whether the library has a part already, or each part of a file.
#include "client/lib/copy_replies.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"
#include "client/lib/part_list.h"

// For each part, unless --limit is given. The help says so too.
enum { USUAL_LIMIT = 50 };

static json_t *copy_json(const struct found_copy *copy)
{
    json_t *object = json_of(&found_copy_schema, copy);
    json_object_set_new(object, "part", named_copy_json(&copy->part));
    return object;
}

// Gives how many there are in all.
static enum status add_copies_of(struct run *run, const struct operand *operand,
                                 const struct part_entry *part, struct copies_request request,
                                 uint64_t *total, struct error *error)
{
    request.record = part->record;
    request.marks = metadata_marks(&operand->metadata, part->product);
    if (operand->is_current)
        request.name = part_name(run->arena, operand->file, part);

    struct copies_reply reply;
    TRY(copy_request_send(run, run->arena, MESSAGE_COPIES, &request, &reply, error));
    copy_reply_show_coverage(run, &reply.coverage);
    *total = reply.total;
    EACH_IN (copy, reply.copies, reply.copy_count) {
        copy->of = operand->product ? NULL : part->product;
        run_append(run, "copies", copy_json(copy));
    }
    return STATUS_OK;
}

static enum status run_copies(struct run *run, struct error *error)
{
    struct copies_request request = {.where = copy_request_filter(run),
                                     .wants_near = run_has_option(run, "min-score"),
                                     .limit = USUAL_LIMIT,
                                     .timeout = run->akin->settings.timeout};
    TRY(run_option_fraction(run, "min-score", &request.min_score, error));
    TRY(run_option_whole(run, "limit", &request.limit, error));
    struct operand operand;
    TRY(operand_resolve(run, run->arguments[0], PARTS_SEPARATE, &operand, error));

    // Each further part would wait for the missing shards again.
    run_set(run, "copies", json_array());
    uint64_t total = 0;
    const struct extract_result *extracted = &operand.revision.extracted;
    EACH_IN (part, extracted->parts, extracted->part_count) {
        uint64_t count = 0;
        if (operand_includes(&operand, part) && !json_object_get(run->result, "errors"))
            TRY(add_copies_of(run, &operand, part, request, &count, error));
        total += count;
    }
    run_set_count(run, "total", total);
    return STATUS_OK;
}

const struct operation operation_copies = {
    .name = "copies",
    .usage = "FILE|NAME",
    .summary = "Find the copies of one part: does the library have it already?",
    .examples = "akin copies bracket.step\n"
                "akin copies lib/plate.step --min-score 0.9",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            NEAR_OPTION,
            WHERE_OPTION,
            {.name = "limit", .value = "N", .help = "At most this many for each part (50)"},
            UNITS_OPTION,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "part", .takes_uploads = true, .result_schema = &copies_reply_schema},
    .run = run_copies,
};
