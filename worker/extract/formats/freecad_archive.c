// Unpacks the ZIP archive of a FreeCAD file.
#include "worker/extract/formats/freecad.h"

#include "common/formats/archive.h"

static enum status read_entries(struct arena *arena, struct archive *archive,
                                struct freecad_file *file, struct error *error)
{
    struct bytes document;
    struct bytes gui_document = {0};
    TRY(archive_read(arena, archive, "Document.xml", &document, error));
    if (archive_has(archive, "GuiDocument.xml"))
        TRY(archive_read(arena, archive, "GuiDocument.xml", &gui_document, error));
    TRY(freecad_parse(arena, document, gui_document, file, error));

    EACH_IN (object, file->objects, file->object_count)
        if (archive_has(archive, object->shape_file))
            TRY(archive_read(arena, archive, object->shape_file, &object->shape, error));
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
