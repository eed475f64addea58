// `akin compare` lays one part over another, and tells which faces differ.
#include "client/lib/fetch.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"
#include "common/shape/alignment.h"

static enum status fetch_part(struct run *run, const char *argument, struct part *part,
                              struct error *error)
{
    struct operand operand;
    const struct part_entry *entry;
    TRY(operand_resolve(run, argument, PARTS_AS_ONE, &operand, error));
    TRY(operand_only_part(&operand, &entry, error));
    return fetch_record(run, run->arena, entry->record, part, error);
}

static enum status run_compare(struct run *run, struct error *error)
{
    struct part a;
    struct part b;
    TRY(fetch_part(run, run->arguments[0], &a, error));
    TRY(fetch_part(run, run->arguments[1], &b, error));
    struct comparison comparison = parts_compare(run->arena, &a, &b);

    run_set(run, "a", json_of_text(run->arguments[0]));
    run_set(run, "b", json_of_text(run->arguments[1]));
    run_set_fields(run, &comparison_schema, &comparison);
    return STATUS_OK;
}

const struct operation operation_compare = {
    .name = "compare",
    .usage = "A B",
    .summary = "Compare two parts, or two revisions, face by face",
    .examples = "akin compare bracket.step lib/bracket.step\n"
                "akin compare lib/plate.step@1 lib/plate.step",
    .min_arguments = 2,
    .max_arguments = 2,
    .options = {UNITS_OPTION},
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "a b", .takes_uploads = true, .result_schema = &comparison_schema},
    .run = run_compare,
};
