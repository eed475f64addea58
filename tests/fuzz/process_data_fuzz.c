#include "common/codec/pack.h"
#include "common/formats/cad/source.h"
#include "support.h"
#include "worker/analyze/process/process.h"

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part = small_part(arena);
    if (step_tidy(arena, &input, error) != STATUS_OK)
        return;
    process_from_step(arena, (const char *)input.data, &part, 1);
    require(part_unpack(arena, pack(arena, &part_schema, &part), &part, error) == STATUS_OK);
}
