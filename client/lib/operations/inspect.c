// `akin inspect` shows all that the analysis found in each part of a file.
#include "client/lib/fetch.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"

// Appends one part to the result.
static enum status inspect_part(struct run *run, const struct operand *operand,
                                const struct part_entry *entry, struct error *error)
{
    struct part part;
    TRY(fetch_record(run, run->arena, entry->record, &part, error));

    const char *name = part_name(run->arena, operand->file, entry);
    EACH_IN (warning, part.warnings, part.warning_count)
        run_warn(run, arena_format(run->arena, "%s: %s", name, *warning));

    struct pairs metadata = metadata_of_product(run->arena, &operand->metadata, entry->product);
    json_t *described = json_pack("{so so}", "name", json_of_text(name), "metadata",
                                  json_of_pairs(metadata.items, metadata.count));
    json_object_update_new(described, json_of(&part_schema, &part));
    if (metadata_marks(&operand->metadata, entry->product).is_preferred && !operand->whole)
        json_object_set_new(described, "preferred", json_true());
    run_append(run, "parts", described);

    bool has_taag = !digest_is_none(entry->output);
    if (has_taag) {
        struct taag taag;
        TRY(fetch_taag(run, run->arena, entry->output, &taag, error));
        json_object_set_new(described, "taag", json_of(&taag_schema, &taag));
    }
    return STATUS_OK;
}

static enum status run_inspect(struct run *run, struct error *error)
{
    enum several_parts several = run_has_option(run, "whole") ? PARTS_AS_ONE : PARTS_SEPARATE;
    struct operand operand;
    TRY(operand_resolve(run, run->arguments[0], several, &operand, error));

    // No record holds the TAAG, so the source is read again for it.
    struct extract_result *extracted = &operand.revision.extracted;
    if (run_has_option(run, "taag")) {
        struct extract_task task = {.output = OUTPUT_TAAG};
        TRY(operand_extract(run, &operand, task, extracted, error));
    }

    run_set(run, "warnings", json_array());
    EACH_IN (warning, extracted->warnings, extracted->warning_count)
        run_warn(run, arena_format(run->arena, "%s: %s", operand.file, *warning));
    EACH_IN (entry, extracted->parts, extracted->part_count)
        if (operand_includes(&operand, entry))
            TRY(inspect_part(run, &operand, entry, error));
    return STATUS_OK;
}

const struct operation operation_inspect = {
    .name = "inspect",
    .usage = "FILE|NAME",
    .summary = "Show a part's faces, features and history",
    .examples = "akin inspect bracket.step\n"
                "akin inspect lib/plate.step@2 --taag --json",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            {.name = "taag", .help = "Also its TAAG: clusters, loops, boundaries and subgraphs"},
            {.name = "whole", .help = "Take a file's parts as one, as a search does"},
            UNITS_OPTION,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .full_precision = true,
    .http = {.argument_keys = "part",
             .takes_uploads = true,
             .result_schema = &part_schema,
             .result_list = "parts"},
    .run = run_inspect,
};
