#include "client/lib/backup_folder.h"

#include "common/base/file.h"
#include "common/codec/pack.h"
#include "common/model/store_format.h"
#include "common/protocol/transfer.h"

SCHEMA(backup, SCHEMA_MAP, FIELD(backup, format), FIELD_LIST(backup, files, file_count),
       FIELD_LIST(backup, jobs, job_count, .schema = &job_schema),
       FIELD(backup, aliases, .schema = &alias_list_schema));

enum status backup_folder_make(struct arena *arena, const struct backup_folder *folder,
                               struct error *error)
{
    // A folder of blobs writes each new one here, before it gives it its name.
    return folder_make(arena_format(arena, "%s/uploads", folder->blobs.folder), error);
}

enum status backup_save_blob(void *context, struct digest blob, struct error *error)
{
    const struct backup_folder *folder = context;
    if (blob_verify(&folder->blobs, blob, error) == STATUS_OK)
        return STATUS_OK;

    struct arena arena = {0};
    struct bytes content;
    enum status status = transfer_get(folder->library, &arena, blob, &content, error);
    if (status == STATUS_OK)
        status = blob_put(&folder->blobs, content, &blob, error);
    arena_clear(&arena);
    return status;
}

enum status backup_restore_blob(void *context, struct digest blob, struct error *error)
{
    const struct backup_folder *folder = context;
    struct arena arena = {0};
    struct bytes content;
    enum status status = blob_get(&arena, &folder->blobs, blob, &content, error);
    if (status == STATUS_OK)
        status = transfer_put(folder->library, content, &blob, error);
    arena_clear(&arena);
    return status;
}

static const char *manifest_path(struct arena *arena, const struct backup_folder *folder)
{
    return arena_format(arena, "%s/manifest", folder->blobs.folder);
}

enum status backup_write_manifest(struct arena *arena, const struct backup_folder *folder,
                                  const struct backup *manifest, struct error *error)
{
    return file_replace(manifest_path(arena, folder), pack(arena, &backup_schema, manifest), error);
}

enum status backup_read_manifest(struct arena *arena, const struct backup_folder *folder,
                                 struct backup *manifest, struct error *error)
{
    struct bytes packed;
    TRY(file_read(arena, manifest_path(arena, folder), &packed, error));
    TRY(unpack(arena, packed, &backup_schema, manifest, error));
    return store_check_format(manifest->format, error);
}
