#include "worker/node/extract_job.h"

#include "common/base/file.h"
#include "common/protocol/transfer.h"
#include "common/shape/alignment.h"

// Sends the part's blobs to the broker, and fills in the catalog entry that names them.
static enum status upload_part(struct link *link, struct arena *arena,
                               const struct extracted_part *extracted, struct part_entry *entry,
                               struct error *error)
{
    // The extractor has read a user's file, so its record is checked like any outside data.
    struct part part;
    TRY(part_unpack(arena, extracted->record, &part, error));
    *entry = part_entry_of(&part, extracted->product, (struct digest){0}, signature_of(&part));

    if (extracted->mesh.size > 0)
        TRY(transfer_put(link, extracted->mesh, &entry->mesh, error));
    if (extracted->output.size > 0)
        TRY(transfer_put(link, extracted->output, &entry->output, error));
    return transfer_put(link, extracted->record, &entry->record, error);
}

static enum status run_in_folder(struct extract_slot *slot, const struct extract_job *job,
                                 const char *folder, const atomic_bool *cancelled,
                                 struct arena *arena, struct extract_result *result,
                                 struct error *error)
{
    TRY(source_check(&job->source, &job->limits, error));
    TRY(transfer_get_source(slot->link, &job->source, folder, error));

    // The first file is the CAD file, and any others go with it.
    struct extract_request request = {.folder = folder,
                                      .file = job->source.files[0].path,
                                      .encoding = job->source.encoding,
                                      .units = job->source.units,
                                      .limits = job->limits,
                                      .task = job->task};
    const struct settings *settings = slot->settings;
    const struct converter *converter =
        converter_for(settings->converters, settings->converter_count, request.file);
    if (converter) {
        request.converter = converter->words;
        request.converter_word_count = converter->word_count;
    }

    // Check-ins run at a lower priority, to leave the processor to searches.
    int niceness = job->urgent ? 0 : (int)slot->settings->extractor_nice;
    struct extraction extraction;
    TRY(extractor_run(&slot->extractor, slot->settings, niceness, &request, cancelled, arena,
                      &extraction, error));

    *result = (struct extract_result){.version = ANALYSIS_VERSION,
                                      .warnings = extraction.warnings,
                                      .warning_count = extraction.warning_count};
    EACH_IN (part, extraction.parts, extraction.part_count) {
        struct part_entry *entry = ARENA_PUSH(arena, result->parts, result->part_count);
        TRY(upload_part(slot->link, arena, part, entry, error));
    }
    return STATUS_OK;
}

void extract_job_run(struct extract_slot *slot, const struct extract_job *job,
                     const atomic_bool *cancelled, struct arena *arena, struct extract_reply *reply)
{
    struct error error;
    const char *folder;
    enum status status = folder_make_temporary(arena, NULL, &folder, &error);
    if (status == STATUS_OK) {
        status = run_in_folder(slot, job, folder, cancelled, arena, &reply->result, &error);
        folder_remove(folder);
    }

    if (status != STATUS_OK) {
        *reply = (struct extract_reply){.failure = ARENA_NEW(arena, struct failure)};
        *reply->failure = failure_of(arena, &error);
    }
}
