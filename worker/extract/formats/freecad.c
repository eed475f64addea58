#include "worker/extract/formats/freecad.h"

#include <inttypes.h>
#include <zip.h>

struct archive {
    zip_t *zip;
    uint64_t room, limit; // bytes that may still be unpacked, and in all
};

// It counts what comes out, since the sizes that an archive declares may lie.
static enum status unzip(struct arena *arena, struct archive *archive, const char *name,
                         struct bytes *content, struct error *error)
{
    zip_file_t *file = zip_fopen(archive->zip, name, 0);
    struct buffer whole = {0};
    char chunk[1 << 14];
    zip_int64_t length = 0;
    if (!file)
        return FAIL(error, STATUS_INVALID,
                    "its archive lacks %s, or that is damaged; save it again in FreeCAD", name);
    zip_stat_t facts;
    bool fits = zip_stat(archive->zip, name, 0, &facts) == 0 && facts.size <= archive->room;
    while (fits && (length = zip_fread(file, chunk, sizeof chunk)) > 0 &&
           (fits = whole.size + (size_t)length <= facts.size))
        buffer_append(&whole, chunk, (size_t)length);
    zip_fclose(file);
    *content = buffer_finish(&whole, arena);
    if (!fits && !content->size)
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")",
                    archive->limit);
    archive->room -= content->size;
    return length < 0 || !fits ? FAIL(error, STATUS_INVALID, "its archive is damaged at %s", name)
                               : STATUS_OK;
}

static enum status read_archive(struct arena *arena, struct archive *archive,
                                struct freecad_file *file, struct error *error)
{
    struct bytes document, views = {0};
    TRY(unzip(arena, archive, "Document.xml", &document, error));
    if (zip_name_locate(archive->zip, "GuiDocument.xml", 0) >= 0)
        TRY(unzip(arena, archive, "GuiDocument.xml", &views, error));
    TRY(freecad_parse(arena, document, views, file, error));
    EACH_IN (object, file->objects, file->object_count)
        if (object->shape_file && object->shape_file[0] &&
            zip_name_locate(archive->zip, object->shape_file, 0) >= 0)
            TRY(unzip(arena, archive, object->shape_file, &object->shape, error));
    return STATUS_OK;
}

enum status freecad_read(struct arena *arena, struct bytes packed, const struct limits *limits,
                         struct freecad_file *file, struct error *error)
{
    zip_source_t *source = zip_source_buffer_create(packed.data, packed.size, 0, NULL);
    struct archive archive = {source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL,
                              limits->max_file_size, limits->max_file_size};
    if (!archive.zip) {
        zip_source_free(source);
        return FAIL(error, STATUS_INVALID, "its archive is broken (is the file cut off?)");
    }
    enum status status = read_archive(arena, &archive, file, error);
    zip_discard(archive.zip);
    return status;
}
