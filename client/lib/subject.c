#include "client/lib/subject.h"

#include "client/lib/files.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/protocol/transfer.h"

#include <string.h>

enum status subject_path(struct run *run, const char *argument, const char **path,
                         const char **product, struct error *error)
{
    size_t length = run->akin->remote ? strcspn(argument, "#") : strlen(argument);
    *path = NULL;
    if (run->akin->remote && text_starts_with(argument, UPLOAD_PREFIX))
        TRY(upload_lay_out(run, arena_slice(run->arena, argument, length), path, error));
    while (!run->akin->remote && length && !*path)
        if ((argument[length] == '\0' || argument[length] == '#') &&
            file_exists(arena_slice(run->arena, argument, length)))
            *path = arena_slice(run->arena, argument, length);
        else
            length--;
    *product = *path && argument[length] ? argument + length + 1 : NULL;
    return STATUS_OK;
}

bool subject_has(const struct subject *subject, const struct part_entry *part)
{
    return (part->file || revision_holds(&subject->revision, part)) &&
           (!subject->product || text_equal(subject->product, part->product));
}

static size_t part_count(const struct subject *subject, const struct part_entry **last)
{
    size_t count = 0;
    EACH_IN (part, subject->revision.extracted.parts, subject->revision.extracted.part_count)
        if (subject_has(subject, part)) {
            *last = part;
            count++;
        }
    return count;
}

enum status subject_part(const struct subject *subject, const struct part_entry **part,
                         struct error *error)
{
    size_t count = part_count(subject, part);
    return count == 1 ? STATUS_OK
                      : FAIL(error, STATUS_USAGE,
                             "%s holds %zu parts, and this needs one; pick it as FILE#PRODUCT",
                             subject->file, count);
}

enum status subject_extract(struct run *run, const struct subject *subject,
                            struct extract_task task, struct extract_result *extracted,
                            struct error *error)
{
    task.whole |= subject->whole;
    task.product = task.output ? subject->product : NULL;
    return run_call(run, MESSAGE_ANALYSE,
                    &(struct extract_job){.source = subject->revision.source, .task = task},
                    extracted, error);
}

static enum status find(struct run *run, const char *argument, bool whole, struct subject *subject,
                        struct error *error)
{
    const char *path, *product;
    const struct part_entry *last;
    struct extract_result *extracted = &subject->revision.extracted;
    TRY(subject_path(run, argument, &path, &product, error));
    if (path) {
        *subject = (struct subject){.file = path_base(path), .product = product};
        TRY(source_send(run, path, &subject->revision.source, error));
        TRY(subject_extract(run, subject, (struct extract_task){0}, extracted, error));
    } else {
        struct lookup lookup;
        TRY(run_call(run, MESSAGE_LOOKUP, &(struct name_request){argument}, &lookup, error));
        *subject = (struct subject){lookup.file,     lookup.product,        lookup.revision,
                                    lookup.metadata, lookup.metadata_count, false};
    }
    size_t count = part_count(subject, &last);
    if (count == 0)
        return FAIL(error, STATUS_NOT_FOUND,
                    "the file has no such part; `akin inspect` lists its parts");
    subject->whole = whole && count > 1;
    return subject->whole
               ? subject_extract(run, subject, (struct extract_task){0}, extracted, error)
               : STATUS_OK;
}

static enum status blame(enum status status, const char *argument, struct error *error)
{
    if (status != STATUS_OK && !error->subject[0])
        error_blame(error,
                    text_starts_with(argument, UPLOAD_PREFIX) ? path_base(argument) : argument);
    return status;
}

enum status subject_find(struct run *run, const char *argument, bool whole, struct subject *subject,
                         struct error *error)
{
    return blame(find(run, argument, whole, subject, error), argument, error);
}

enum status record_fetch(struct run *run, struct arena *arena, struct digest record,
                         struct part *part, struct error *error)
{
    struct bytes packed;
    TRY(transfer_get(run->akin->link, arena, record, &packed, error));
    return part_unpack(arena, packed, part, error);
}

enum status mesh_fetch(struct run *run, struct arena *arena, struct digest blob, struct mesh *mesh,
                       struct error *error)
{
    struct bytes packed;
    TRY(transfer_get(run->akin->link, arena, blob, &packed, error));
    return mesh_unpack(arena, packed, mesh, error);
}

static enum status find_document(struct run *run, const char *argument, struct document *document,
                                 struct error *error)
{
    const char *path, *product, *head;
    struct bytes text;
    struct subject subject;
    const struct part_entry *last;
    TRY(subject_path(run, argument, &path, &product, error));
    if (path && source_classify(path, error) == SOURCE_OTHER &&
        source_read_head(run->arena, path, &text, &head, error) == STATUS_OK &&
        (source_is_sidecar(path) || document_looks_like(head))) {
        TRY(source_read(run->arena, path, SOURCE_OTHER, &run->akin->settings.limits, &text, error));
        return document_read(run->arena, text, document, error);
    }
    TRY(find(run, argument, false, &subject, error));
    *document = (struct document){0};
    bool several = part_count(&subject, &last) > 1;
    EACH_IN (entry, subject.revision.extracted.parts, subject.revision.extracted.part_count) {
        struct part part;
        if (!subject_has(&subject, entry))
            continue;
        TRY(record_fetch(run, run->arena, entry->record, &part, error));
        *ARENA_PUSH(run->arena, document->designs, document->design_count) =
            design_of_part(run->arena, &part, several ? entry->product : NULL);
    }
    return STATUS_OK;
}

enum status document_find(struct run *run, const char *argument, struct document *document,
                          struct error *error)
{
    return blame(find_document(run, argument, document, error), argument, error);
}
