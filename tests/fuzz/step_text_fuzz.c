#include "common/base/file.h"
#include "common/formats/cad/code_page.h"
#include "common/formats/cad/source.h"
#include "support.h"

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    const char *path = arena_format(arena, "%s/part.step", scratch_folder());
    struct limits limits = default_limits;
    struct reference *references;
    struct bytes text;
    limits.max_file_size = 1 << 20;
    require(file_write(path, input, error) == STATUS_OK);
    source_classify(path, error);
    if (source_read(arena, path, SOURCE_STEP, &limits, &text, error) != STATUS_OK)
        return;
    step_unescape(arena, (const char *)text.data);
    size_t count = step_references(arena, (const char *)text.data, &references);
    EACH_IN (reference, references, count) {
        const char *found;
        if (source_locate(arena, scratch_folder(), "part.step", reference->file, &found, error) ==
            STATUS_OK)
            require(path_stays_inside(found));
    }
}
