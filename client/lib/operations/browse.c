// The operations that only show: list, inspect, compare and status.
#include "client/lib/embedded/embedded.h"
#include "client/lib/stock.h"
#include "client/lib/subject.h"
#include "common/codec/pack.h"
#include "common/model/taag.h"
#include "common/protocol/transfer.h"
#include "common/shape/alignment.h"

static enum status list(struct run *run, struct error *error)
{
    struct stock stock;
    uint32_t limit = UINT32_MAX;
    TRY(run_whole(run, "limit", &limit, error));
    TRY(stock_take(run, run_option(run, "from"), limit ? limit : 1, &stock, error));
    json_object_set_new(run->result, "parts", json_array());
    EACH_IN (part, stock.parts, stock.count)
        run_append(run, "parts", stocked_json(part));
    if (stock.next)
        json_object_set_new(run->result, "next", json_of_text(stock.next));
    return STATUS_OK;
}

const struct operation operation_list = {
    .name = "list",
    .arguments = "[PREFIX]",
    .summary = "List the parts in the library",
    .examples = "akin list\n"
                "akin list lib/pumps/ --where 'material = 6061 and length < 100'",
    .most = 1,
    .needs = NEEDS_LIBRARY,
    .run = list,
    .keys = "prefix",
    .options = {WHERE_OPTION,
                {"limit", "N", "Stop after the file that brings the list to this many"},
                {"from", "NEXT", "Go on where a list with a limit stopped"}},
};

static enum status inspect_part(struct run *run, const struct subject *subject,
                                const struct part_entry *entry, struct error *error)
{
    const char *name = part_name(run->arena, subject->file, entry);
    struct part part;
    TRY(record_fetch(run, run->arena, entry->record, &part, error));
    EACH_IN (warning, part.warnings, part.warning_count)
        run_append(run, "warnings",
                   json_of_text(arena_format(run->arena, "%s: %s", name, *warning)));
    json_t *row = json_pack("{so so}", "name", json_of_text(name), "metadata",
                            json_of_pairs(subject->metadata, subject->metadata_count));
    json_object_update_new(row, json_of(&part_schema, &part));
    run_append(run, "parts", row);
    if (digest_is_none(entry->output))
        return STATUS_OK;
    struct bytes packed;
    struct taag taag;
    TRY(transfer_get(run->akin->link, run->arena, entry->output, &packed, error));
    TRY(unpack(run->arena, packed, &taag_schema, &taag, error));
    json_object_set_new(row, "taag", json_of(&taag_schema, &taag));
    return STATUS_OK;
}

static enum status inspect(struct run *run, struct error *error)
{
    struct subject subject;
    TRY(subject_find(run, run->arguments[0], run_option(run, "whole"), &subject, error));
    if (run_option(run, "taag"))
        TRY(subject_extract(run, &subject, (struct extract_task){.output = OUTPUT_TAAG},
                            &subject.revision.extracted, error));
    json_object_set_new(run->result, "warnings", json_array());
    EACH_IN (entry, subject.revision.extracted.parts, subject.revision.extracted.part_count)
        if (subject_has(&subject, entry))
            TRY(inspect_part(run, &subject, entry, error));
    return STATUS_OK;
}

const struct operation operation_inspect = {
    .name = "inspect",
    .arguments = "FILE|NAME",
    .summary = "Show a part's faces, features and history",
    .examples = "akin inspect bracket.step\n"
                "akin inspect lib/plate.step@2 --taag --json",
    .least = 1,
    .most = 1,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = inspect,
    .keys = "part",
    .options = {{"taag", NULL, "Also its TAAG: clusters, loops, boundaries and subgraphs"},
                {"whole", NULL, "Take a file's parts as one, as a search does"}},
};

static enum status compare(struct run *run, struct error *error)
{
    struct part parts[2];
    for (size_t i = 0; i < 2; i++) {
        struct subject subject;
        const struct part_entry *entry;
        TRY(subject_find(run, run->arguments[i], true, &subject, error));
        TRY(subject_part(&subject, &entry, error));
        TRY(record_fetch(run, run->arena, entry->record, &parts[i], error));
        json_object_set_new(run->result, i ? "b" : "a", json_of_text(run->arguments[i]));
    }
    struct comparison comparison = parts_compare(run->arena, &parts[0], &parts[1]);
    json_object_update_new(run->result, json_of(&comparison_schema, &comparison));
    return STATUS_OK;
}

const struct operation operation_compare = {
    .name = "compare",
    .arguments = "A B",
    .summary = "Compare two parts, or two revisions, face by face",
    .examples = "akin compare bracket.step lib/bracket.step\n"
                "akin compare lib/plate.step@1 lib/plate.step",
    .least = 2,
    .most = 2,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = compare,
    .keys = "a b",
};

static enum status status(struct run *run, struct error *error)
{
    struct library_status found;
    // An embedded worker has only just started, and may have changes to catch up with.
    for (double waited = 0, pause = 0.01;; waited += pause) {
        TRY(run_call(run, MESSAGE_STATUS, NULL, &found, error));
        if (!embedded_has_worker(run->akin->embedded) || waited > run->akin->settings.timeout ||
            (found.worker_count && found.workers[0].sequence >= found.sequence &&
             found.shards.available))
            break;
        TRY(run_pause(run, pause, error));
    }
    json_object_update_new(run->result, json_of(&library_status_schema, &found));
    return STATUS_OK;
}

const struct operation operation_status = {
    .name = "status",
    .arguments = "",
    .summary = "Show workers, shards, jobs and failures",
    .examples = "akin --broker tcp://127.0.0.1:7470 status",
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = status,
    .keys = "",
};
