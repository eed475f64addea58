// The input is a ZIP archive, which is read as a zipped STEP file and as a FreeCAD file. A checksum
// would stop nearly every change to an entry, so any other input is first packed as a Document.xml.
#include "common/base/file.h"
#include "common/formats/archive.h"
#include "common/formats/cad/source.h"
#include "support.h"
#include "worker/extract/formats/freecad.h"

#include <zip.h>

static struct bytes pack_as_document(struct arena *arena, const char *path, struct bytes document)
{
    zip_t *zip = zip_open(path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    require(zip != NULL);
    zip_source_t *source = zip_source_buffer(zip, document.data, document.size, 0);
    require(zip_file_add(zip, "Document.xml", source, 0) == 0);
    require(zip_set_file_compression(zip, 0, ZIP_CM_STORE, 0) == 0 && zip_close(zip) == 0);

    struct bytes packed;
    struct error error;
    require(file_read(arena, path, &packed, &error) == STATUS_OK);
    return packed;
}

static enum status read_freecad(struct arena *arena, struct bytes packed,
                                const struct limits *limits, struct error *error)
{
    struct freecad_file file;
    TRY(freecad_read(arena, packed, limits, &file, error));
    EACH_IN (object, file.objects, file.object_count) {
        size_t last = freecad_element_count(object) - 1;
        if (!transform_is_usable(freecad_element_transform(object, last)))
            return FAIL(error, STATUS_INVALID, "an element of %s is not usable", object->name);
    }
    return STATUS_OK;
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct limits limits = default_limits;
    limits.max_file_size = 1 << 20;
    const char *path = arena_format(arena, "%s/part.stpZ", scratch_folder());
    if (archive_has_signature(input))
        require(file_write(path, input, error) == STATUS_OK);
    else
        input = pack_as_document(arena, path, input);

    struct file_reference *references;
    size_t count = freecad_references(arena, input, &limits, &references);
    EACH_IN (reference, references, count)
        require(reference->file[0] != '\0');

    enum source_format format = source_classify(path, error);
    if (format == SOURCE_FREECAD) {
        return read_freecad(arena, input, &limits, error);
    }
    if (!source_format_is_readable(format))
        return error->code;

    struct bytes text;
    return source_read(arena, path, format, &limits, &text, error);
}
