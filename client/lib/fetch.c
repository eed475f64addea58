#include "client/lib/fetch.h"

#include "common/codec/pack.h"
#include "common/protocol/transfer.h"

enum status fetch_record(struct run *run, struct arena *arena, struct digest blob,
                         struct part *part, struct error *error)
{
    struct bytes packed;
    TRY(transfer_get(run->akin->link, arena, blob, &packed, error));
    return part_unpack(arena, packed, part, error);
}

enum status fetch_mesh(struct run *run, struct arena *arena, struct digest blob, struct mesh *mesh,
                       struct error *error)
{
    struct bytes packed;
    TRY(transfer_get(run->akin->link, arena, blob, &packed, error));
    return mesh_unpack(arena, packed, mesh, error);
}

enum status fetch_taag(struct run *run, struct arena *arena, struct digest blob, struct taag *taag,
                       struct error *error)
{
    struct bytes packed;
    TRY(transfer_get(run->akin->link, arena, blob, &packed, error));
    return unpack(arena, packed, &taag_schema, taag, error);
}
