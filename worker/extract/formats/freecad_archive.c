// Unpacks the zip archive of a FreeCAD file. A small archive can unpack to a huge size, so all its
// entries together have to stay within max-file-size.
#include "worker/extract/formats/freecad.h"

#include <inttypes.h>
#include <zip.h>

enum { CHUNK_SIZE = 1 << 14 }; // bytes that are unpacked at a time, on the stack

struct archive {
    zip_t *zip;
    uint64_t limit;     // bytes that may be unpacked in all
    uint64_t remaining; // of those
};

enum unpack_result { UNPACK_DONE, UNPACK_TOO_LARGE, UNPACK_DAMAGED };

// Unpacks an open entry. It counts what comes out, since the size that an archive declares may lie.
static enum unpack_result unpack_entry(const struct archive *archive, const char *name,
                                       zip_file_t *entry, struct buffer *content)
{
    zip_stat_t declared;
    if (zip_stat(archive->zip, name, 0, &declared) != 0 || declared.size > archive->remaining)
        return UNPACK_TOO_LARGE;

    for (;;) {
        char chunk[CHUNK_SIZE];
        zip_int64_t length = zip_fread(entry, chunk, sizeof chunk);
        if (length < 0)
            return UNPACK_DAMAGED;
        if (length == 0)
            return UNPACK_DONE;
        if (content->size + (size_t)length > declared.size)
            return content->size ? UNPACK_DAMAGED : UNPACK_TOO_LARGE;
        buffer_append(content, chunk, (size_t)length);
    }
}

// Unpacks the entry of that name, and counts it against the limit.
static enum status read_entry(struct arena *arena, struct archive *archive, const char *name,
                              struct bytes *content, struct error *error)
{
    zip_file_t *entry = zip_fopen(archive->zip, name, 0);
    if (!entry)
        return FAIL(error, STATUS_INVALID,
                    "its archive lacks %s, or that is damaged; save it again in FreeCAD", name);

    struct buffer unpacked = {0};
    enum unpack_result result = unpack_entry(archive, name, entry, &unpacked);
    zip_fclose(entry);
    *content = buffer_finish(&unpacked, arena);

    if (result == UNPACK_TOO_LARGE)
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")",
                    archive->limit);
    if (result == UNPACK_DAMAGED)
        return FAIL(error, STATUS_INVALID, "its archive is damaged at %s", name);
    archive->remaining -= content->size;
    return STATUS_OK;
}

static bool has_entry(const struct archive *archive, const char *name)
{
    return name && name[0] && zip_name_locate(archive->zip, name, 0) >= 0;
}

static enum status read_archive(struct arena *arena, struct archive *archive,
                                struct freecad_file *file, struct error *error)
{
    struct bytes document;
    struct bytes gui_document = {0};
    TRY(read_entry(arena, archive, "Document.xml", &document, error));
    if (has_entry(archive, "GuiDocument.xml"))
        TRY(read_entry(arena, archive, "GuiDocument.xml", &gui_document, error));
    TRY(freecad_parse(arena, document, gui_document, file, error));

    EACH_IN (object, file->objects, file->object_count)
        if (has_entry(archive, object->shape_file))
            TRY(read_entry(arena, archive, object->shape_file, &object->shape, error));
    return STATUS_OK;
}

enum status freecad_read(struct arena *arena, struct bytes packed, const struct limits *limits,
                         struct freecad_file *file, struct error *error)
{
    // The archive takes the source over, but only if it opens.
    zip_source_t *source = zip_source_buffer_create(packed.data, packed.size, 0, NULL);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
    if (!zip) {
        zip_source_free(source);
        return FAIL(error, STATUS_INVALID, "its archive is broken (is the file cut off?)");
    }

    struct archive archive = {
        .zip = zip, .limit = limits->max_file_size, .remaining = limits->max_file_size};
    enum status status = read_archive(arena, &archive, file, error);
    zip_discard(zip);
    return status;
}
