#include "common/model/catalog.h"

#include "common/base/file.h"

#include <string.h>

// Bytes. It leaves a name room in the subject of a struct error.
enum { LONGEST_NAME = 1000 };

SCHEMA(part_entry, SCHEMA_MAP, FIELD(part_entry, product, .flags = FIELD_OPTIONAL),
       FIELD(part_entry, file, .flags = FIELD_INTERNAL),
       FIELD(part_entry, record, .flags = FIELD_INTERNAL),
       FIELD(part_entry, mesh, .flags = FIELD_INTERNAL),
       FIELD(part_entry, output, .flags = FIELD_INTERNAL),
       FIELD(part_entry, signature, .schema = &signature_schema, .flags = FIELD_INTERNAL),
       FIELD(part_entry, shape, .schema = &descriptor_schema, .flags = FIELD_INTERNAL),
       FIELD_LIST(part_entry, bodies, body_count, .schema = &body_schema, .flags = FIELD_INTERNAL),
       FIELD(part_entry, geometry, .choices = geometry_kind_names), FIELD(part_entry, faces),
       FIELD(part_entry, lost_faces), FIELD(part_entry, area), FIELD(part_entry, volume),
       FIELD_ARRAY(part_entry, size), FIELD(part_entry, count),
       FIELD_LIST(part_entry, used_in, use_count, .schema = &assembly_use_schema),
       FIELD_LIST(part_entry, warnings, warning_count));

SCHEMA(extract_result, SCHEMA_MAP, FIELD(extract_result, version),
       FIELD_LIST(extract_result, warnings, warning_count),
       FIELD_LIST(extract_result, parts, part_count, .schema = &part_entry_schema));

SCHEMA(former_name, SCHEMA_MAP, FIELD(former_name, was), FIELD(former_name, is));

SCHEMA(revision, SCHEMA_MAP, FIELD(revision, number), FIELD(revision, time), FIELD(revision, user),
       FIELD(revision, source, .schema = &source_schema),
       FIELD(revision, extracted, .key = "findings", .schema = &extract_result_schema),
       FIELD_LIST(revision, removed, removed_count),
       FIELD_LIST(revision, former_names, former_name_count, .schema = &former_name_schema));

SCHEMA(kept_file, SCHEMA_MAP, FIELD(kept_file, removed_at), FIELD(kept_file, kept_until),
       FIELD_LIST(kept_file, revisions, revision_count, .schema = &revision_schema));

SCHEMA(followed_move, SCHEMA_MAP, FIELD(followed_move, from), FIELD(followed_move, time));

SCHEMA(file_entry, SCHEMA_MAP, FIELD(file_entry, name), FIELD(file_entry, ticket),
       FIELD(file_entry, last_number),
       FIELD_LIST(file_entry, revisions, revision_count, .schema = &revision_schema),
       FIELDS_OF_METADATA(file_entry, metadata),
       FIELD_POINTER(file_entry, kept, .schema = &kept_file_schema),
       FIELD_LIST(file_entry, origins, origin_count),
       FIELD_POINTER(file_entry, followed_move, .schema = &followed_move_schema),
       FIELD(file_entry, moved_to), FIELD(file_entry, amended_by));

struct part_entry part_entry_of(const struct part *part, const char *product, struct digest record,
                                struct signature signature)
{
    struct part_entry entry = {
        .product = product,
        .file = part->file,
        .record = record,
        .mesh = part->mesh,
        .signature = signature,
        .bodies = part->bodies,
        .body_count = part->body_count,
        .geometry = part->geometry,
        .faces = (uint32_t)part->face_count,
        .lost_faces = part->lost_faces,
        .area = part->area,
        .volume = part->volume,
        .size = {part->size[0], part->size[1], part->size[2]},
        .count = part->count,
        .used_in = part->used_in,
        .use_count = part->use_count,
        .warnings = part->warnings,
        .warning_count = part->warning_count,
    };
    if (part->history.level_count > 0)
        entry.shape = part->history.levels[0].descriptor;
    return entry;
}

enum status file_name_check(const char *name, struct error *error)
{
    if (!name || !path_stays_inside(name) || !text_is_utf8(name) || strlen(name) > LONGEST_NAME)
        return FAIL(error, STATUS_USAGE,
                    "a name is a relative path in UTF-8, of at most %d bytes, without . or ..",
                    LONGEST_NAME);
    return STATUS_OK;
}

const char *part_name(struct arena *arena, const char *file, const struct part_entry *part)
{
    if (part->file) {
        int folder_length = (int)(path_base(file) - file);
        return arena_format(arena, "%.*s%s", folder_length, file, part->file);
    }
    if (part->product)
        return arena_format(arena, "%s#%s", file, part->product);
    return file;
}

bool revision_lists_part(const struct revision *revision, const struct part_entry *part)
{
    EACH_IN (removed, revision->removed, revision->removed_count)
        if (text_equal(*removed, part->product))
            return false;
    return !part->file;
}

size_t file_entry_history(const struct file_entry *entry, struct revision **revisions)
{
    if (entry->revision_count == 0 && entry->kept) {
        *revisions = entry->kept->revisions;
        return entry->kept->revision_count;
    }
    *revisions = entry->revisions;
    return entry->revision_count;
}

enum status extract_result_visit(const struct extract_result *extracted, blob_visitor *visit,
                                 void *context, struct error *error)
{
    EACH_IN (part, extracted->parts, extracted->part_count) {
        const struct digest blobs[] = {part->record, part->mesh, part->output};
        EACH_IN (blob, blobs, COUNT_OF(blobs))
            if (!digest_is_none(*blob))
                TRY(visit(context, *blob, error));
    }
    return STATUS_OK;
}

enum status file_entry_visit(const struct file_entry *entry, blob_visitor *visit, void *context,
                             struct error *error)
{
    struct revision *revisions;
    size_t count = file_entry_history(entry, &revisions);
    EACH_IN (revision, revisions, count) {
        TRY(source_visit(&revision->source, visit, context, error));
        TRY(extract_result_visit(&revision->extracted, visit, context, error));
    }
    return STATUS_OK;
}
