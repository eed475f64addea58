#include "common/model/source_files.h"

#include "common/base/file.h"
#include "common/codec/pack.h"

#include <inttypes.h>

SCHEMA(source_file, SCHEMA_MAP, FIELD(source_file, path), FIELD(source_file, content),
       FIELD(source_file, size));

SCHEMA(source, SCHEMA_MAP, FIELD_LIST(source, files, file_count, .schema = &source_file_schema),
       FIELD(source, encoding, .flags = FIELD_OPTIONAL),
       FIELD(source, units, .flags = FIELD_OPTIONAL));

const char *const source_unit_names[] = {"mm", "cm", "m", "in", NULL};

struct digest source_key(const struct source *source)
{
    if (source->file_count == 1 && !source->encoding && !source->units)
        return source->files[0].content;

    // Several files find each other by their paths, so those are part of the key, as the
    // encoding and the units are.
    struct buffer packed = {0};
    pack_into(&packed, &source_schema, source);
    struct digest key = digest_of(buffer_bytes(&packed));
    buffer_clear(&packed);
    return key;
}

bool source_same_content(const struct source *a, const struct source *b)
{
    if (a->file_count != b->file_count)
        return false;

    struct arena arena = {0};
    struct source renamed = *b;
    renamed.files = ARENA_ARRAY(&arena, struct source_file, b->file_count);
    for (size_t i = 0; i < b->file_count; i++) {
        renamed.files[i] = b->files[i];
        renamed.files[i].path = a->files[i].path;
    }
    bool same = digest_equal(source_key(a), source_key(&renamed));
    arena_clear(&arena);
    return same;
}

enum status source_check(const struct source *source, const struct limits *limits,
                         struct error *error)
{
    if (source->file_count == 0)
        return FAIL(error, STATUS_INVALID, "no file was sent");
    if (source->units && text_choice(source->units, source_unit_names) < 0)
        return FAIL(error, STATUS_INVALID, "its units are not known");

    EACH_IN (file, source->files, source->file_count) {
        if (!file->path || !path_stays_inside(file->path))
            return FAIL(error, STATUS_INVALID, "a path leads out of the file's folder");
        if (file->size > limits->max_file_size)
            return FAIL(error, STATUS_LIMIT,
                        "%" PRIu64 " bytes are over max-file-size (%" PRIu64 ")", file->size,
                        limits->max_file_size);
    }
    return STATUS_OK;
}

enum status source_visit(const struct source *source, blob_visitor *visit, void *context,
                         struct error *error)
{
    EACH_IN (file, source->files, source->file_count)
        TRY(visit(context, file->content, error));
    return STATUS_OK;
}
