// Also the other JSON that users write: sketches and feature libraries.
#include "common/codec/pack.h"
#include "common/formats/design/mapping.h"
#include "support.h"
#include "worker/analyze/process/process.h"
#include "worker/extract/formats/sketch.h"

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part = small_part(arena);
    struct system system;
    if (process_from_sidecar(arena, input, &part, 1, error) == STATUS_OK)
        require(part_unpack(arena, pack(arena, &part_schema, &part), &part, error) == STATUS_OK);
    sketch_parse(arena, input, &(struct primitive *){0}, &(size_t){0}, error);
    if (system_parse(arena, "ours", input, &system, error) == STATUS_OK)
        map_feature(arena, &(struct mapper){.from = &system, .to = &system},
                    &(struct node){.name = "Pad", .type = "Pad"});
}
