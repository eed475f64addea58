// Reads part records straight from their blobs, without a library.
#include "common/base/file.h"
#include "tests/bench/probe/probe.h"

enum status read_record(struct arena *arena, const char *path, struct part *part,
                        struct error *error)
{
    struct bytes record;
    TRY(file_read(arena, path, &record, error));
    return part_unpack(arena, record, part, error);
}

enum status read_records(struct arena *arena, const char *list, struct part **parts, size_t *count,
                         struct error *error)
{
    struct bytes text;
    const char **paths;
    TRY(file_read(arena, list, &text, error));
    *count = text_split(arena, (const char *)text.data, "\n", &paths);
    *parts = ARENA_ARRAY(arena, struct part, *count);
    for (size_t i = 0; i < *count; i++)
        TRY(read_record(arena, paths[i], &(*parts)[i], error));
    return *count ? STATUS_OK : FAIL(error, STATUS_INVALID, "%s lists no record", list);
}
