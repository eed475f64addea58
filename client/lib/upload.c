#include "client/lib/upload.h"

#include "common/base/file.h"
#include "common/protocol/transfer.h"

#include <string.h>

static const char reference_prefix[] = "upload:";

const char *upload_reference(struct arena *arena, struct digest content, const char *name)
{
    // The name is percent-encoded, or a # in it would be read as picking a part of the file.
    const char *encoded_name = text_with_percent(arena, name, "._-/ ()");
    return arena_format(arena, "%s%s/%s", reference_prefix, digest_text(content).hex, encoded_name);
}

bool upload_is_reference(const char *argument)
{
    return text_starts_with(argument, reference_prefix);
}

const char *upload_display_name(const char *argument)
{
    return upload_is_reference(argument) ? path_base(argument) : argument;
}

// False if the reference is malformed, or its name would lead out of a folder.
static bool parse_reference(struct arena *arena, const char *reference, struct source_file *file)
{
    if (!upload_is_reference(reference))
        return false;
    const char *hex = reference + strlen(reference_prefix);
    const char *slash = strchr(hex, '/');
    if (!slash || strstr(slash, "%00"))
        return false;

    *file = (struct source_file){.path = text_without_percent(arena, slash + 1)};
    return digest_parse(arena_slice(arena, hex, (size_t)(slash - hex)), &file->content) &&
           path_stays_inside(file->path);
}

// Copies an upload into the folder, unless that has a file of its name already.
static enum status copy_into(struct run *run, const char *folder, const char *reference,
                             const char **path, struct error *error)
{
    struct source_file file;
    if (!parse_reference(run->arena, reference, &file))
        return FAIL(
            error, STATUS_USAGE,
            "'%s' is no upload; a server opens no path, so send the file to /api/v1/uploads first",
            reference);

    *path = arena_format(run->arena, "%s/%s", folder, file.path);
    if (file_exists(*path))
        return STATUS_OK;
    struct source source = {.files = &file, .file_count = 1};
    return transfer_get_source(run->akin->link, &source, folder, error);
}

enum status upload_local_path(struct run *run, const char *argument, const char **path,
                              struct error *error)
{
    if (!run->akin->remote) {
        *path = argument;
        return STATUS_OK;
    }

    // Two uploads may have one name, so each argument gets a folder of its own.
    if (!run->upload_folder)
        TRY(folder_make_temporary(run->arena, NULL, &run->upload_folder, error));
    const char *folder;
    TRY(folder_make_temporary(run->arena, run->upload_folder, &folder, error));
    TRY(copy_into(run, folder, argument, path, error));

    EACH_IN (option, run->options, run->option_count) {
        const char *path_beside;
        if (text_equal(option->key, UPLOAD_WITH_OPTION))
            TRY(copy_into(run, folder, option->value, &path_beside, error));
    }
    return STATUS_OK;
}

void upload_remove_copies(struct run *run)
{
    if (run->upload_folder)
        folder_remove(run->upload_folder);
    run->upload_folder = NULL;
}
