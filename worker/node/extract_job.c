#include "worker/node/extract_job.h"

#include "common/base/file.h"
#include "common/protocol/transfer.h"
#include "common/shape/alignment.h"

static enum status send_part(struct bench *bench, struct arena *arena,
                             const struct extracted_part *extracted, struct part_entry *entry,
                             struct error *error)
{
    struct part part;
    TRY(part_unpack(arena, extracted->record, &part, error));
    *entry = part_entry_of(&part, extracted->product, (struct digest){0}, signature_of(&part));
    if (extracted->mesh.size)
        TRY(transfer_put(bench->link, extracted->mesh, &entry->mesh, error));
    if (extracted->output.size)
        TRY(transfer_put(bench->link, extracted->output, &entry->output, error));
    return transfer_put(bench->link, extracted->record, &entry->record, error);
}

static enum status extract(struct bench *bench, const struct extract_job *order, const char *folder,
                           const atomic_bool *cancelled, struct arena *arena,
                           struct extract_result *extracted, struct error *error)
{
    TRY(source_check(&order->source, &order->limits, error));
    TRY(transfer_get_source(bench->link, &order->source, folder, error));
    struct extract_request request = {folder, order->source.files[0].path, order->limits,
                                      order->task};
    struct extraction extraction;
    TRY(child_extract(&bench->child, bench->settings,
                      order->urgent ? 0 : (int)bench->settings->extractor_nice, &request, cancelled,
                      arena, &extraction, error));
    *extracted = (struct extract_result){.version = ANALYSIS_VERSION,
                                         .warnings = extraction.warnings,
                                         .warning_count = extraction.warning_count};
    for (size_t i = 0; i < extraction.part_count; i++)
        TRY(send_part(bench, arena, &extraction.parts[i],
                      ARENA_PUSH(arena, extracted->parts, extracted->part_count), error));
    return STATUS_OK;
}

void extract_job_run(struct bench *bench, const struct extract_job *order,
                     const atomic_bool *cancelled, struct arena *arena, struct extract_reply *reply)
{
    struct error error;
    const char *folder;
    enum status status = folder_make_temporary(arena, NULL, &folder, &error);
    if (status == STATUS_OK) {
        status = extract(bench, order, folder, cancelled, arena, &reply->result, &error);
        folder_remove(folder);
    }
    if (status != STATUS_OK) {
        *reply = (struct extract_reply){.failure = ARENA_NEW(arena, struct failure)};
        *reply->failure = failure_of(arena, &error);
    }
}
