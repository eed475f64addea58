// The input is a STEP file, for all that reads one before OCCT does.
#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/formats/cad/step_escapes.h"
#include "support.h"

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    const char *path = arena_format(arena, "%s/part.step", scratch_folder());
    require(file_write(path, input, error) == STATUS_OK);
    source_classify(path, error);

    struct limits limits = default_limits;
    limits.max_file_size = 1 << 20;
    struct bytes text;
    TRY(source_read(arena, path, SOURCE_STEP, &limits, &text, error));
    struct code_page code_page = {.given = input.size % 2 ? "CP949" : NULL};
    text = source_decode(arena, text, &code_page);
    step_unescape(arena, (const char *)text.data);

    struct missing_entity missing = step_find_missing(arena, (const char *)text.data);
    require((missing.weight == MISSING_HARMLESS) == (missing.name == NULL));

    struct file_reference *references;
    size_t count = step_references(arena, (const char *)text.data, &references);
    enum status status = STATUS_OK;
    EACH_IN (reference, references, count) {
        const char *found;
        status =
            source_locate(arena, scratch_folder(), "part.step", reference->file, &found, error);
        require(status != STATUS_OK || path_stays_inside(found));
    }
    return status;
}
