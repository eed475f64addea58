#include "client/lib/operand.h"

#include "client/lib/fetch.h"
#include "client/lib/library_files.h"
#include "client/lib/send_source.h"
#include "client/lib/upload.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"

#include <string.h>

// The length of the start of the argument that is the path of a file, or 0. A path may have a # of
// its own, so the whole argument is tried first, and then what comes before each #, from the last.
static size_t existing_path_length(struct arena *arena, const char *argument)
{
    for (size_t length = strlen(argument); length > 0; length--) {
        bool may_end_here = argument[length] == '\0' || argument[length] == '#';
        if (may_end_here && file_exists(arena_slice(arena, argument, length)))
            return length;
    }
    return 0;
}

enum status operand_find_file(struct run *run, const char *argument, const char **path,
                              const char **product, struct error *error)
{
    *path = NULL;
    *product = NULL;

    size_t length = 0;
    if (!run->akin->remote)
        length = existing_path_length(run->arena, argument);
    else if (upload_is_reference(argument))
        length = strcspn(argument, "#");
    if (length == 0)
        return STATUS_OK;

    if (argument[length] == '#')
        *product = argument + length + 1;
    TRY(upload_local_path(run, arena_slice(run->arena, argument, length), path, error));
    return database_files_refuse(run->akin, *path, error);
}

bool operand_includes(const struct operand *operand, const struct part_entry *part)
{
    // A part with a file of its own belongs to its assembly too, though the revision does not hold
    // it: it is searched under that file's name.
    bool is_present = part->file || revision_lists_part(&operand->revision, part);
    bool is_picked = !operand->product || text_equal(operand->product, part->product);
    return is_present && is_picked;
}

static size_t count_parts(const struct operand *operand)
{
    const struct extract_result *extracted = &operand->revision.extracted;
    size_t count = 0;
    EACH_IN (part, extracted->parts, extracted->part_count)
        if (operand_includes(operand, part))
            count++;
    return count;
}

enum status operand_only_part(const struct operand *operand, const struct part_entry **part,
                              struct error *error)
{
    size_t count = count_parts(operand);
    if (count != 1)
        return FAIL(error, STATUS_USAGE,
                    "%s holds %zu parts, and this needs one; pick it as FILE#PRODUCT",
                    operand->file, count);

    *part = operand->revision.extracted.parts;
    while (!operand_includes(operand, *part))
        (*part)++;
    return STATUS_OK;
}

enum status operand_extract(struct run *run, const struct operand *operand,
                            struct extract_task task, struct extract_result *result,
                            struct error *error)
{
    if (operand->whole)
        task.whole = true;
    task.product = task.output == OUTPUT_NONE ? NULL : operand->product;

    struct extract_job job = {
        .source = operand->revision.source, .task = task, .name = operand->file};
    return run_call(run, MESSAGE_ANALYSE, &job, result, error);
}

// Fills the parts of the operand's revision by an analysis of its source.
static enum status analyse(struct run *run, struct operand *operand, struct error *error)
{
    struct extract_task task = {.output = OUTPUT_NONE};
    return operand_extract(run, operand, task, &operand->revision.extracted, error);
}

static enum status resolve_file(struct run *run, const char *path, const char *product,
                                struct operand *operand, struct error *error)
{
    *operand = (struct operand){.file = path_base(path), .product = product};
    struct sidecar_finder sidecars = {.arena = run->arena};
    TRY(send_source(run, &sidecars, path, &operand->revision.source, error));
    return analyse(run, operand, error);
}

static enum status resolve_name(struct run *run, const char *name, struct operand *operand,
                                struct error *error)
{
    struct name_request request = {.name = name, .whole_file = run_has_option(run, "whole")};
    struct lookup lookup;
    TRY(run_call(run, MESSAGE_LOOKUP, &request, &lookup, error));
    *operand = (struct operand){.file = lookup.file,
                                .product = lookup.product,
                                .revision = lookup.revision,
                                .metadata = lookup.metadata,
                                .is_current = !lookup.is_numbered};
    return STATUS_OK;
}

static enum status resolve(struct run *run, const char *argument, enum several_parts several,
                           struct operand *operand, struct error *error)
{
    const char *path;
    const char *product;
    TRY(operand_find_file(run, argument, &path, &product, error));
    if (path)
        TRY(resolve_file(run, path, product, operand, error));
    else
        TRY(resolve_name(run, argument, operand, error));

    size_t count = count_parts(operand);
    if (count == 0)
        return FAIL(error, STATUS_NOT_FOUND,
                    "the file has no such part; `akin inspect` lists its parts");
    if (count == 1 || several == PARTS_SEPARATE)
        return STATUS_OK;

    operand->whole = true;
    return analyse(run, operand, error);
}

// Makes the argument the subject of a failure that has none yet, and returns the status.
static enum status blame_argument(enum status status, const char *argument, struct error *error)
{
    if (status != STATUS_OK && !error->subject[0])
        error_blame(error, upload_display_name(argument));
    return status;
}

enum status operand_resolve(struct run *run, const char *argument, enum several_parts several,
                            struct operand *operand, struct error *error)
{
    enum status status = resolve(run, argument, several, operand, error);
    return blame_argument(status, argument, error);
}

// Whether the file is no CAD file, and is named as a sidecar or starts as RDF does.
static bool is_feature_document(struct arena *arena, const char *path)
{
    struct error ignored;
    if (source_classify(path, &ignored) != SOURCE_OTHER)
        return false;

    struct bytes raw_head;
    const char *head;
    if (source_read_head(arena, path, &raw_head, &head, &ignored) != STATUS_OK)
        return false;
    return source_is_sidecar(path) || document_looks_like(head);
}

// A document with a design for each of the operand's parts.
static enum status document_of_operand(struct run *run, const struct operand *operand,
                                       struct document *document, struct error *error)
{
    const struct extract_result *extracted = &operand->revision.extracted;
    bool has_several = count_parts(operand) > 1;
    *document = (struct document){0};
    EACH_IN (entry, extracted->parts, extracted->part_count) {
        if (!operand_includes(operand, entry))
            continue;
        struct part part;
        TRY(fetch_record(run, run->arena, entry->record, &part, error));
        const char *name = has_several ? entry->product : NULL;
        *ARENA_PUSH(run->arena, document->designs, document->design_count) =
            design_of_part(run->arena, &part, name);
    }
    return STATUS_OK;
}

static enum status resolve_document(struct run *run, const char *argument,
                                    struct document *document, struct error *error)
{
    const char *path;
    const char *product;
    TRY(operand_find_file(run, argument, &path, &product, error));
    if (path && is_feature_document(run->arena, path)) {
        struct bytes text;
        TRY(source_read(run->arena, path, SOURCE_OTHER, &run->akin->settings.limits, &text, error));
        return document_read(run->arena, text, document, error);
    }

    struct operand operand;
    TRY(resolve(run, argument, PARTS_SEPARATE, &operand, error));
    return document_of_operand(run, &operand, document, error);
}

enum status operand_resolve_document(struct run *run, const char *argument,
                                     struct document *document, struct error *error)
{
    enum status status = resolve_document(run, argument, document, error);
    return blame_argument(status, argument, error);
}
