#include "common/model/catalog.h"

#include "common/base/file.h"
#include "common/codec/pack.h"

#include <inttypes.h>
#include <string.h>

const char *const outcome_status_names[] = {"queued",    "added",      "revised", "updated",
                                            "unchanged", "superseded", "refused", NULL};

SCHEMA(source_file, SCHEMA_MAP, FIELD(source_file, path), FIELD(source_file, content),
       FIELD(source_file, size));

SCHEMA(source, SCHEMA_MAP, FIELD_LIST(source, files, file_count, .schema = &source_file_schema));

SCHEMA(signature, SCHEMA_ROW, FIELD(signature, type_counts), FIELD(signature, proportion));

SCHEMA(part_entry, SCHEMA_MAP, FIELD(part_entry, product, .flags = FIELD_OPTIONAL),
       FIELD(part_entry, file, .flags = FIELD_INTERNAL),
       FIELD(part_entry, record, .flags = FIELD_INTERNAL),
       FIELD(part_entry, mesh, .flags = FIELD_INTERNAL),
       FIELD(part_entry, output, .flags = FIELD_INTERNAL),
       FIELD(part_entry, signature, .schema = &signature_schema, .flags = FIELD_INTERNAL),
       FIELD(part_entry, shape, .schema = &descriptor_schema, .flags = FIELD_INTERNAL),
       FIELD(part_entry, faces), FIELD(part_entry, lost_faces), FIELD(part_entry, area),
       FIELD(part_entry, volume), FIELD_ARRAY(part_entry, size), FIELD(part_entry, count),
       FIELD_LIST(part_entry, used_in, use_count, .schema = &assembly_use_schema),
       FIELD_LIST(part_entry, warnings, warning_count));

SCHEMA(extract_result, SCHEMA_MAP, FIELD(extract_result, version),
       FIELD_LIST(extract_result, warnings, warning_count),
       FIELD_LIST(extract_result, parts, part_count, .schema = &part_entry_schema));

SCHEMA(revision, SCHEMA_MAP, FIELD(revision, number), FIELD(revision, time),
       FIELD(revision, source, .schema = &source_schema),
       FIELD(revision, extracted, .key = "findings", .schema = &extract_result_schema),
       FIELD_LIST(revision, removed, removed_count));

SCHEMA(file_entry, SCHEMA_MAP, FIELD(file_entry, name), FIELD(file_entry, ticket),
       FIELD(file_entry, last_number),
       FIELD_LIST(file_entry, revisions, revision_count, .schema = &revision_schema),
       FIELD_LIST(file_entry, metadata, metadata_count));

SCHEMA(logged_part, SCHEMA_MAP, FIELD(logged_part, name), FIELD(logged_part, record));

SCHEMA(log_entry, SCHEMA_MAP, FIELD(log_entry, file),
       FIELD_LIST(log_entry, parts, part_count, .schema = &logged_part_schema),
       FIELD_LIST(log_entry, metadata, metadata_count));

SCHEMA(job, SCHEMA_MAP, FIELD(job, name), FIELD(job, source, .schema = &source_schema),
       FIELD_LIST(job, metadata, metadata_count), FIELD(job, reanalyse));

SCHEMA(alias, SCHEMA_MAP, FIELD(alias, system), FIELD(alias, source), FIELD(alias, target),
       FIELD(alias, learnt));
SCHEMA(alias_list, SCHEMA_MAP,
       FIELD_LIST(alias_list, aliases, alias_count, .schema = &alias_schema));
SCHEMA(copy, SCHEMA_MAP, FIELD(copy, part), FIELD(copy, same_as));
SCHEMA(outcome, SCHEMA_MAP, FIELD(outcome, name),
       FIELD(outcome, status, .choices = outcome_status_names),
       FIELD(outcome, ticket, .key = "job", .flags = FIELD_OPTIONAL),
       FIELD(outcome, revision, .flags = FIELD_OPTIONAL), FIELD_LIST(outcome, parts, part_count),
       FIELD_LIST(outcome, warnings, warning_count),
       FIELD_LIST(outcome, copies, copy_count, .key = "duplicates", .schema = &copy_schema,
                  .flags = FIELD_OPTIONAL),
       FIELD_POINTER(outcome, failure, .schema = &failure_schema, .flags = FIELD_INTERNAL),
       FIELD(outcome, time, .flags = FIELD_INTERNAL));

SCHEMA(parked_job, SCHEMA_MAP,
       FIELD(parked_job, job, .schema = &job_schema, .flags = FIELD_INTERNAL),
       FIELD(parked_job, failure, .schema = &failure_schema, .flags = FIELD_INLINE),
       FIELD(parked_job, tries), FIELD(parked_job, time));

struct part_entry part_entry_of(const struct part *part, const char *product, struct digest record,
                                struct signature signature)
{
    return (struct part_entry){.product = product,
                               .file = part->file,
                               .record = record,
                               .mesh = part->mesh,
                               .signature = signature,
                               .shape = part->history.level_count
                                            ? part->history.levels[0].descriptor
                                            : (struct descriptor){.size = 0},
                               .faces = (uint32_t)part->face_count,
                               .lost_faces = part->lost_faces,
                               .area = part->area,
                               .volume = part->volume,
                               .size = {part->size[0], part->size[1], part->size[2]},
                               .count = part->count,
                               .used_in = part->used_in,
                               .use_count = part->use_count,
                               .warnings = part->warnings,
                               .warning_count = part->warning_count};
}

struct digest source_key(const struct source *source)
{
    if (source->file_count == 1)
        return source->files[0].content;
    struct buffer packed = {0};
    pack_into(&packed, &source_schema, source);
    struct digest key = digest_of(buffer_bytes(&packed));
    buffer_clear(&packed);
    return key;
}

enum status source_check(const struct source *source, const struct limits *limits,
                         struct error *error)
{
    if (source->file_count == 0)
        return FAIL(error, STATUS_INVALID, "no file was sent");
    for (size_t i = 0; i < source->file_count; i++) {
        const struct source_file *file = &source->files[i];
        if (!file->path || !path_stays_inside(file->path))
            return FAIL(error, STATUS_INVALID, "a path leads out of the file's folder");
        if (file->size > limits->max_file_size)
            return FAIL(error, STATUS_LIMIT,
                        "%" PRIu64 " bytes are over max-file-size (%" PRIu64 ")", file->size,
                        limits->max_file_size);
    }
    return STATUS_OK;
}

enum status name_check(const char *name, struct error *error)
{
    enum { LONGEST_NAME = 1000 };
    if (!name || !path_stays_inside(name) || !text_is_utf8(name) || strlen(name) > LONGEST_NAME)
        return FAIL(error, STATUS_USAGE,
                    "a name is a relative path in UTF-8, of at most %d bytes, without . or ..",
                    LONGEST_NAME);
    return STATUS_OK;
}

const char *part_name(struct arena *arena, const char *file, const struct part_entry *part)
{
    if (part->file)
        return arena_format(arena, "%.*s%s", (int)(path_base(file) - file), file, part->file);
    return part->product ? arena_format(arena, "%s#%s", file, part->product) : file;
}

bool revision_holds(const struct revision *revision, const struct part_entry *part)
{
    for (size_t i = 0; i < revision->removed_count; i++)
        if (text_equal(revision->removed[i], part->product))
            return false;
    return !part->file;
}

enum status source_visit(const struct source *source, blob_visitor *visit, void *context,
                         struct error *error)
{
    for (size_t i = 0; i < source->file_count; i++)
        TRY(visit(context, source->files[i].content, error));
    return STATUS_OK;
}

enum status extract_result_visit(const struct extract_result *extracted, blob_visitor *visit,
                                 void *context, struct error *error)
{
    EACH_IN (part, extracted->parts, extracted->part_count) {
        const struct digest blobs[] = {part->record, part->mesh, part->output};
        for (size_t i = 0; i < COUNT_OF(blobs); i++)
            if (!digest_is_none(blobs[i]))
                TRY(visit(context, blobs[i], error));
    }
    return STATUS_OK;
}

enum status file_entry_visit(const struct file_entry *entry, blob_visitor *visit, void *context,
                             struct error *error)
{
    for (size_t i = 0; i < entry->revision_count; i++) {
        TRY(source_visit(&entry->revisions[i].source, visit, context, error));
        TRY(extract_result_visit(&entry->revisions[i].extracted, visit, context, error));
    }
    return STATUS_OK;
}
