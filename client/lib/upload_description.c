#include "client/lib/upload_description.h"

#include "client/lib/check_in/exclusions.h"
#include "client/lib/converters.h"
#include "client/lib/send_source.h"
#include "client/lib/upload.h"
#include "common/formats/cad/source.h"

SCHEMA(upload_description, SCHEMA_MAP, FIELD(upload_description, kind),
       FIELD_LIST(upload_description, refers_to, reference_count));

// Whether the file or any folder in its name is clutter.
static bool is_clutter(struct run *run, const char *name)
{
    struct exclusions exclusions = exclusions_of(run);
    const char **steps;
    size_t step_count = text_split(run->arena, name, "/", &steps);
    for (size_t i = 0; i < step_count; i++) {
        struct excludable step = {
            .name = steps[i], .relative = steps[i], .is_folder = i + 1 < step_count};
        if (steps[i][0] == '.' || exclusions_match(&exclusions, &step))
            return true;
    }
    return false;
}

static enum status describe_content(struct run *run, const char *path,
                                    struct upload_description *description, struct error *error)
{
    enum source_format format = source_classify(path, error);
    bool is_cad = format != SOURCE_OTHER;
    if (!is_cad)
        TRY(library_converts(run, path, &is_cad, error));

    description->kind = is_cad ? "cad" : "other";
    description->reference_count = source_references(run, path, format, &description->refers_to);
    return STATUS_OK;
}

enum status upload_describe(struct run *run, const char *reference, const char *name,
                            struct upload_description *description, struct error *error)
{
    *description = (struct upload_description){0};
    if (is_clutter(run, name)) {
        description->kind = "clutter";
        return STATUS_OK;
    }
    if (!source_file_is_cad(name)) {
        description->kind = "sidecar";
        return STATUS_OK;
    }

    // Some formats are told with the help of the file's name, which only a copy has.
    const char *path;
    enum status status = upload_local_path(run, reference, &path, error);
    if (status == STATUS_OK)
        status = describe_content(run, path, description, error);
    upload_remove_copies(run);
    return status;
}
