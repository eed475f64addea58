// The input is a STEP file with tolerances, fits or roughness for the faces of small_part.
#include "common/formats/cad/source.h"
#include "support.h"
#include "worker/analyze/process/process.h"

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    TRY(step_tidy(arena, &input, error));

    struct part part = small_part(arena);
    process_from_step(arena, (const char *)input.data, &part, 1);
    require_storable(arena, &part);

    // This reader refuses nothing, and warns of what it has passed over.
    if (part.warning_count > 0)
        return FAIL(error, STATUS_INVALID, "%s", part.warnings[0]);
    return STATUS_OK;
}
