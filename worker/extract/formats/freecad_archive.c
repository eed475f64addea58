// Unpacks the ZIP archive of a FreeCAD file.
#include "worker/extract/formats/freecad.h"

#include "common/formats/archive.h"

static enum status read_if_there(struct arena *arena, struct archive *archive,
                                 struct freecad_entry *entry, struct error *error)
{
    if (!archive_has(archive, entry->name))
        return STATUS_OK;
    return archive_read(arena, archive, entry->name, &entry->content, error);
}

static enum status read_entries(struct arena *arena, struct archive *archive,
                                struct freecad_file *file, struct error *error)
{
    struct bytes document;
    struct freecad_entry gui_document = {.name = "GuiDocument.xml"};
    TRY(archive_read(arena, archive, "Document.xml", &document, error));
    TRY(read_if_there(arena, archive, &gui_document, error));
    TRY(freecad_parse(arena, document, gui_document.content, file, error));

    EACH_IN (object, file->objects, file->object_count) {
        TRY(read_if_there(arena, archive, &object->shape, error));
        TRY(read_if_there(arena, archive, &object->placements, error));
        TRY(read_if_there(arena, archive, &object->scales, error));
    }
    return STATUS_OK;
}

enum status freecad_read(struct arena *arena, struct bytes packed, const struct limits *limits,
                         struct freecad_file *file, struct error *error)
{
    struct archive *archive;
    TRY(archive_open(packed, limits, &archive, error));
    enum status status = read_entries(arena, archive, file, error);
    archive_close(archive);
    return status;
}
