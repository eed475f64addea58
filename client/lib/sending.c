// A file on its way to the broker, with the files that belong with it.
#include "client/lib/files.h"

#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/protocol/transfer.h"

#include <string.h>
#include <sys/stat.h>

static void add_file(struct arena *arena, struct source *source, const char *path)
{
    EACH_IN (file, source->files, source->file_count)
        if (text_equal(file->path, path))
            return;
    ARENA_PUSH(arena, source->files, source->file_count)->path = arena_text(arena, path);
}

// What is missing or out of bounds is left to the extractor, which knows whether it is needed.
static enum status add_referenced(struct run *run, struct arena *scratch, const char *folder,
                                  const char *file, struct source *source, struct error *error)
{
    struct bytes text;
    struct reference *references;
    const char *found;
    TRY(source_read(scratch, arena_format(scratch, "%s/%s", folder, file), SOURCE_OTHER,
                    &run->akin->settings.limits, &text, error));
    if (step_tidy(scratch, &text, error) != STATUS_OK)
        return STATUS_OK;
    size_t count = step_references(scratch, (const char *)text.data, &references);
    EACH_IN (reference, references, count)
        if (source_locate(scratch, folder, file, reference->file, &found, error) == STATUS_OK &&
            source_classify(arena_format(scratch, "%s/%s", folder, found), error) == SOURCE_STEP)
            add_file(run->arena, source, found);
    return STATUS_OK;
}

static enum status gather(struct run *run, const char *folder, struct source *source,
                          struct error *error)
{
    for (size_t i = 0; i < source->file_count; i++) {
        const char *file = source->files[i].path,
                   *path = arena_format(run->arena, "%s/%s", folder, file), *sidecar;
        if (i && source_is_sidecar(file))
            continue;
        enum source_format format = source_classify(path, error);
        if (!source_format_is_readable(format))
            return error->code;
        for (enum sidecar which = 0; which < SIDECAR_COUNT; which++)
            if ((sidecar = source_sidecar(run->arena, path, which)))
                add_file(run->arena, source, sidecar + strlen(folder) + 1);
        struct arena scratch = {0};
        enum status status = format == SOURCE_STEP
                                 ? add_referenced(run, &scratch, folder, file, source, error)
                                 : STATUS_OK;
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}

enum status source_send(struct run *run, const char *path, struct source *source,
                        struct error *error)
{
    const char *folder = path_parent(run->arena, path);
    struct stat facts;
    if (stat(path, &facts) != 0)
        return file_failure(error, path);
    if (!S_ISREG(facts.st_mode))
        return FAIL(error, STATUS_INVALID, "not a regular file");
    *source = (struct source){0};
    *ARENA_PUSH(run->arena, source->files, source->file_count) =
        (struct source_file){.path = path_base(path), .size = (uint64_t)facts.st_size};
    TRY(source_check(source, &run->akin->settings.limits, error));
    TRY(gather(run, folder, source, error));
    EACH_IN (file, source->files, source->file_count) {
        const char *whole = arena_format(run->arena, "%s/%s", folder, file->path);
        TRY(digest_of_file(whole, &file->content, &file->size, error));
        TRY(transfer_put_file(run->akin->link, whole, file->content, file->size, error));
    }
    return STATUS_OK;
}

// A # would pick a part of it, so the name is escaped.
const char *upload_reference(struct arena *arena, struct digest content, const char *name)
{
    return arena_format(arena, UPLOAD_PREFIX "%s/%s", digest_text(content).hex,
                        text_with_percent(arena, name, "._-/ ()"));
}

static enum status lay_out(struct run *run, const char *folder, const char *reference,
                           const char **path, struct error *error)
{
    const char *slash = text_starts_with(reference, UPLOAD_PREFIX) ? strchr(reference, '/') : NULL;
    struct source_file file = {.path = slash ? text_without_percent(run->arena, slash + 1) : ""};
    if (!slash ||
        !digest_parse(arena_slice(run->arena, reference + strlen(UPLOAD_PREFIX),
                                  (size_t)(slash - reference) - strlen(UPLOAD_PREFIX)),
                      &file.content) ||
        !path_stays_inside(file.path))
        return FAIL(
            error, STATUS_USAGE,
            "'%s' is no upload; a server opens no path, so send the file to /api/v1/uploads first",
            reference);
    *path = arena_format(run->arena, "%s/%s", folder, file.path);
    return file_exists(*path)
               ? STATUS_OK
               : transfer_get_source(run->akin->link, &(struct source){&file, 1}, folder, error);
}

enum status upload_lay_out(struct run *run, const char *reference, const char **path,
                           struct error *error)
{
    // Two uploads may have one name, so each argument gets a folder of its own.
    const char *folder;
    if (!run->uploads)
        TRY(folder_make_temporary(run->arena, NULL, &run->uploads, error));
    TRY(folder_make_temporary(run->arena, run->uploads, &folder, error));
    TRY(lay_out(run, folder, reference, path, error));
    EACH_IN (option, run->options, run->option_count)
        if (text_equal(option->key, "with"))
            TRY(lay_out(run, folder, option->value, &(const char *){NULL}, error));
    return STATUS_OK;
}
