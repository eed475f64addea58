// `akin revisions` lists the revisions of a file that the library has, or keeps after a removal.
#include "client/lib/catalog_pages.h"
#include "client/lib/operation.h"

#include <inttypes.h>

struct listed_revision {
    uint32_t revision;
    const char *name; // FILE@REVISION
    double time;      // of its check-in, in seconds since 1970
    const char *user; // NULL where that is not known
    uint64_t bytes;   // of its main file
    uint32_t parts;
};

SCHEMA(listed_revision, SCHEMA_MAP, FIELD(listed_revision, revision), FIELD(listed_revision, name),
       FIELD(listed_revision, time), FIELD(listed_revision, user, .flags = FIELD_NULLABLE),
       FIELD(listed_revision, bytes), FIELD(listed_revision, parts));

static struct listed_revision describe(struct arena *arena, const char *file,
                                       const struct revision *revision)
{
    struct listed_revision listed = {
        .revision = revision->number,
        .name = arena_format(arena, "%s@%" PRIu32, file, revision->number),
        .time = revision->time,
        .user = revision->user,
        .parts = (uint32_t)revision->extracted.part_count,
    };
    if (revision->source.file_count > 0)
        listed.bytes = revision->source.files[0].size;
    return listed;
}

// The name of a part or of a revision stands for its file.
static enum status read_named_file(struct run *run, const char *name, struct file_entry *file,
                                   struct error *error)
{
    TRY(catalog_read_file(run, name, file, error));
    if (file->revision_count > 0 || file->kept)
        return STATUS_OK;
    if (file->moved_to) {
        error_set(error, STATUS_NOT_FOUND, "it was moved to %s", file->moved_to);
        error_blame(error, name);
        return STATUS_NOT_FOUND;
    }

    struct name_request request = {.name = name};
    struct lookup lookup;
    TRY(run_call(run, MESSAGE_LOOKUP, &request, &lookup, error));
    return catalog_read_file(run, lookup.file, file, error);
}

static enum status run_revisions(struct run *run, struct error *error)
{
    struct file_entry file;
    TRY(read_named_file(run, run->arguments[0], &file, error));
    if (file.kept)
        run_warn(run, arena_format(run->arena, "%s was removed; `akin undelete` brings it back",
                                   file.name));

    struct revision *revisions;
    size_t count = file_entry_history(&file, &revisions);
    run_set(run, "revisions", json_array());
    EACH_IN (revision, revisions, count) {
        struct listed_revision listed = describe(run->arena, file.name, revision);
        run_append(run, "revisions", json_of(&listed_revision_schema, &listed));
    }
    return STATUS_OK;
}

const struct operation operation_revisions = {
    .name = "revisions",
    .usage = "NAME",
    .summary = "List a file's revisions, with when and by whom each was checked in",
    .examples = "akin revisions lib/plate.step",
    .min_arguments = 1,
    .max_arguments = 1,
    .needs = NEEDS_LIBRARY,
    .http = {.argument_keys = "name",
             .result_schema = &listed_revision_schema,
             .result_list = "revisions"},
    .run = run_revisions,
};
