#include "client/lib/output/graphs.h"
#include "common/codec/pack.h"
#include "common/model/catalog.h"
#include "support.h"

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part, plain = small_part(arena);
    struct mesh mesh;
    if (mesh_unpack(arena, input, &mesh, error) == STATUS_OK && mesh_triangle_count(&mesh))
        mesh_as_gltf(arena, &mesh);
    if (part_unpack(arena, input, &part, error) != STATUS_OK)
        return;
    const struct change changes[] = {
        {.sequence = 1, .name = "a", .record = input},
        {.sequence = 2, .name = "b", .record = pack(arena, &part_schema, &plain)}};
    struct holdings *holdings = holdings_new(1);
    require(holdings_apply(holdings, changes, COUNT_OF(changes), error) == STATUS_OK);
    search_with(arena, holdings, &part);
    holdings_destroy(holdings);
    part_entry_of(&part, NULL, (struct digest){0});
    parts_compare(arena, &part, &part);
    parts_compare(arena, &plain, &part);
    mdaam_of(arena, &part);
    fdag_find_subparts(arena, &part.history);
}
