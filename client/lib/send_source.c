// Here `folder` is the one that holds the main file, and each `file` is a path from there.
#include "client/lib/send_source.h"

#include "client/lib/converters.h"
#include "common/base/file.h"
#include "common/formats/cad/gltf_document.h"
#include "common/formats/cad/source.h"
#include "common/protocol/transfer.h"

#include <assert.h>
#include <string.h>
#include <sys/stat.h>

// Adds a file to the source, unless it is there already.
static void add_file(struct arena *arena, struct source *source, const char *file)
{
    EACH_IN (known, source->files, source->file_count)
        if (text_equal(known->path, file))
            return;
    *ARENA_PUSH(arena, source->files, source->file_count) =
        (struct source_file){.path = arena_text(arena, file)};
}

static void add_sidecars(struct arena *arena, struct sidecar_finder *sidecars, const char *folder,
                         const char *file, struct source *source)
{
    const char *path = arena_format(arena, "%s/%s", folder, file);
    for (enum sidecar kind = 0; kind < SIDECAR_COUNT; kind++) {
        const char *sidecar = sidecar_find(sidecars, path, kind);
        if (!sidecar)
            continue;
        assert(text_starts_with(sidecar, folder));
        add_file(arena, source, sidecar + strlen(folder) + strlen("/"));
    }
}

// The user's --encoding is kept only where a file needs it. Else it would make a new revision of
// each file of a folder that it was given for.
static void note_encoding(struct run *run, struct bytes text, struct source *source)
{
    if (!text_is_utf8((const char *)text.data))
        source->encoding = run_option(run, "encoding");
}

// Lists the references of a file's content. One that is damaged has none.
static size_t list_references(struct run *run, struct arena *scratch, enum source_format format,
                              struct bytes content, struct file_reference **references)
{
    if (format == SOURCE_FREECAD)
        return freecad_references(scratch, content, &run->akin->settings.limits, references);

    struct code_page code_page = {.given = run_option(run, "encoding")};
    struct error ignored;
    if (format != SOURCE_STEP || step_tidy(scratch, &content, &ignored) != STATUS_OK)
        return 0;
    content = source_decode(scratch, content, &code_page);
    return step_references(scratch, (const char *)content.data, references);
}

// Adds the files of its own format that a file refers to. A damaged file, and a reference that is
// missing or leads out of the folder, are left for the extractor to report: it knows what is
// needed.
static enum status add_referenced_files(struct run *run, struct arena *scratch, const char *folder,
                                        const char *file, enum source_format format,
                                        struct source *source, struct error *error)
{
    const char *path = arena_format(scratch, "%s/%s", folder, file);
    enum source_format untidied = format == SOURCE_STEP ? SOURCE_OTHER : format;
    struct bytes content;
    TRY(source_read(scratch, path, untidied, &run->akin->settings.limits, &content, error));
    if (format != SOURCE_FREECAD)
        note_encoding(run, content, source);

    struct file_reference *references = NULL;
    size_t reference_count = list_references(run, scratch, format, content, &references);
    EACH_IN (reference, references, reference_count) {
        const char *found;
        if (source_locate(scratch, folder, file, reference->file, &found, error) != STATUS_OK)
            continue;
        if (source_classify(arena_format(scratch, "%s/%s", folder, found), error) == format)
            add_file(run->arena, source, found);
    }
    return STATUS_OK;
}

// Lists the URIs of a glTF file's buffers. One that is damaged has none.
static size_t list_buffers(struct arena *arena, struct bytes content, const char ***uris)
{
    json_t *document;
    struct error ignored;
    if (gltf_document_parse(arena, &content, &document, &ignored) != STATUS_OK)
        return 0;
    size_t count = gltf_buffer_uris(arena, document, uris);
    json_decref(document);
    return count;
}

// Adds the buffers of a glTF file. What is damaged or missing is left for the extractor to report.
static enum status add_buffers(struct run *run, struct arena *scratch, const char *folder,
                               const char *file, struct source *source, struct error *error)
{
    const char *path = arena_format(scratch, "%s/%s", folder, file);
    struct bytes content;
    TRY(source_read(scratch, path, SOURCE_GLTF, &run->akin->settings.limits, &content, error));

    const char **uris = NULL;
    size_t count = list_buffers(scratch, content, &uris);
    EACH_IN (uri, uris, count) {
        const char *found;
        if (gltf_locate_buffer(scratch, folder, file, *uri, &found))
            add_file(run->arena, source, found);
    }
    return STATUS_OK;
}

size_t source_references(struct run *run, const char *path, enum source_format format,
                         const char ***paths)
{
    *paths = NULL;
    if (format != SOURCE_STEP && format != SOURCE_FREECAD && format != SOURCE_GLTF)
        return 0;

    struct arena *arena = run->arena;
    struct bytes content;
    struct error ignored;
    enum source_format untidied = format == SOURCE_STEP ? SOURCE_OTHER : format;
    if (source_read(arena, path, untidied, &run->akin->settings.limits, &content, &ignored) !=
        STATUS_OK)
        return 0;
    if (format == SOURCE_GLTF)
        return list_buffers(arena, content, paths);

    struct file_reference *references = NULL;
    size_t count = list_references(run, arena, format, content, &references);
    *paths = ARENA_ARRAY(arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        (*paths)[i] = references[i].file;
    return count;
}

// Checks that the file is CAD, and adds the files that it needs directly.
static enum status add_dependencies(struct run *run, struct sidecar_finder *sidecars,
                                    const char *folder, const char *file, struct source *source,
                                    struct error *error)
{
    const char *path = arena_format(run->arena, "%s/%s", folder, file);
    enum source_format format = source_classify(path, error);
    if (!source_format_is_readable(format)) {
        struct error refusal = *error;
        bool converts;
        TRY(library_converts(run, path, &converts, error));
        *error = refusal;
        if (!converts)
            return refusal.code;
    }

    add_sidecars(run->arena, sidecars, folder, file, source);
    if (source_format_lacks_unit(format))
        source->units = run_option(run, "units");

    // A file's text can be large, so it is not kept for the rest of the run.
    struct arena scratch = {0};
    enum status status = STATUS_OK;
    if (format == SOURCE_STEP || format == SOURCE_IGES || format == SOURCE_FREECAD)
        status = add_referenced_files(run, &scratch, folder, file, format, source, error);
    else if (format == SOURCE_GLTF)
        status = add_buffers(run, &scratch, folder, file, source, error);
    arena_clear(&scratch);
    return status;
}

bool source_file_is_cad(const char *file)
{
    return !source_is_sidecar(file) && !gltf_is_buffer(file);
}

// Completes a source that has only its main file. The list of files is also the queue of a
// breadth-first search: it grows as the loop goes through it.
static enum status complete_source(struct run *run, struct sidecar_finder *sidecars,
                                   const char *folder, struct source *source, struct error *error)
{
    for (size_t i = 0; i < source->file_count; i++) {
        const char *file = source->files[i].path;
        bool is_main_file = i == 0;
        if (is_main_file || source_file_is_cad(file))
            TRY(add_dependencies(run, sidecars, folder, file, source, error));
    }
    return STATUS_OK;
}

enum status send_source(struct run *run, struct sidecar_finder *sidecars, const char *path,
                        struct source *source, struct error *error)
{
    struct stat info;
    if (stat(path, &info) != 0)
        return file_failure(error, path);
    if (!S_ISREG(info.st_mode))
        return FAIL(error, STATUS_INVALID, "not a regular file");

    // The size is checked before anything reads the file.
    *source = (struct source){0};
    *ARENA_PUSH(run->arena, source->files, source->file_count) =
        (struct source_file){.path = path_base(path), .size = (uint64_t)info.st_size};
    TRY(source_check(source, &run->akin->settings.limits, error));

    const char *folder = path_parent(run->arena, path);
    TRY(complete_source(run, sidecars, folder, source, error));

    EACH_IN (file, source->files, source->file_count) {
        const char *full_path = arena_format(run->arena, "%s/%s", folder, file->path);
        TRY(digest_of_file(full_path, &file->content, &file->size, error));
        TRY(transfer_put_file(run->akin->link, full_path, file->content, file->size, error));
    }
    return STATUS_OK;
}
