// The input is any JSON that users write: a sidecar, a sketch or a system's library of features.
#include "common/formats/design/mapping.h"
#include "support.h"
#include "worker/analyze/process/process.h"
#include "worker/extract/formats/sketch.h"

static enum status read_as_system(struct arena *arena, struct bytes input, struct error *error)
{
    struct system system;
    TRY(system_parse(arena, "ours", input, &system, error));
    map_feature(arena, &(struct mapper){.from = &system, .to = &system},
                &(struct node){.name = "Pad", .type = "Pad"});
    return STATUS_OK;
}

static enum status read_as_sidecar(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part = small_part(arena);
    TRY(process_from_sidecar(arena, input, &part, 1, error));
    require_storable(arena, &part);
    return STATUS_OK;
}

// Every reader gets the input. If all refuse it, the error is the last one's.
enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct primitive *primitives;
    size_t count;
    bool is_sketch = sketch_parse(arena, input, &primitives, &count, error) == STATUS_OK;
    bool is_system = read_as_system(arena, input, error) == STATUS_OK;
    enum status status = read_as_sidecar(arena, input, error);
    return is_sketch || is_system ? STATUS_OK : status;
}
