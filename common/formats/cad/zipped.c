#include "common/formats/cad/zipped.h"

#include "common/base/file.h"
#include "common/formats/archive.h"
#include "common/formats/cad/file_head.h"
#include "common/formats/cad/mesh_kinds.h"

// Bytes. They reach past the name of an archive's first entry, which in a FreeCAD file is
// Document.xml.
enum { FIRST_ENTRY_SIZE = 64 };

bool is_zipped_cad(const char *path)
{
    if (!path_has_readable_suffix(path) || path_has_suffix(path, "fcstd") ||
        path_has_suffix(path, "3mf"))
        return false;

    struct arena arena = {0};
    struct file_head head = {.path = path};
    struct error ignored;
    bool is_zipped =
        file_read_range(&arena, path, 0, FIRST_ENTRY_SIZE, &head.raw, &ignored) == STATUS_OK &&
        archive_has_signature(head.raw) && !head_contains(&head, SIZE_MAX, "Document.xml");
    arena_clear(&arena);
    return is_zipped && !archive_is_3mf(path);
}

// macOS adds a hidden file beside each one that it packs.
static bool is_hidden(const char *name)
{
    return path_base(name)[0] == '.';
}

// Finds the one entry that is named like a CAD file, or else the only one that there is.
static enum status find_cad_entry(struct arena *arena, const struct archive *archive,
                                  const char **entry, struct error *error)
{
    const char **names;
    size_t count = archive_list(arena, archive, &names);
    size_t cad_count = 0;
    EACH_IN (name, names, count) {
        if (count == 1 || (path_has_readable_suffix(*name) && !is_hidden(*name))) {
            *entry = *name;
            cad_count++;
        }
    }

    if (cad_count == 0)
        return FAIL(error, STATUS_INVALID, "it is a ZIP archive with no CAD file in it");
    if (cad_count > 1)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "it is a ZIP archive of %zu CAD files; unpack it, and add those", cad_count);
    return STATUS_OK;
}

enum status zipped_read(struct arena *arena, const char *path, const struct limits *limits,
                        struct bytes *content, struct error *error)
{
    struct archive *archive;
    TRY(archive_open_file(path, limits, &archive, error));
    const char *entry = NULL;
    enum status status = find_cad_entry(arena, archive, &entry, error);
    if (status == STATUS_OK)
        status = archive_read(arena, archive, entry, content, error);
    archive_close(archive);
    return status;
}

enum status zipped_read_head(struct arena *arena, const char *path, size_t size, struct bytes *head,
                             struct error *error)
{
    struct archive *archive;
    TRY(archive_open_file(path, &default_limits, &archive, error));
    const char *entry = NULL;
    enum status status = find_cad_entry(arena, archive, &entry, error);
    if (status == STATUS_OK)
        status = archive_read_head(arena, archive, entry, size, head, error);
    archive_close(archive);

    if (status == STATUS_OK && archive_has_signature(*head))
        return FAIL(error, STATUS_UNSUPPORTED, "it is an archive within an archive; unpack it");
    return status;
}
