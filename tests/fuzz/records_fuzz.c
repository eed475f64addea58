// The input is a stored blob: a part's record or its mesh.
#include "client/lib/output/mdaam.h"
#include "common/codec/pack.h"
#include "common/formats/gltf.h"
#include "common/model/catalog.h"
#include "common/shape/alignment.h"
#include "common/shape/fdag.h"
#include "support.h"

// Does with the part all that the broker, a worker and a client do with a record.
static void use_part(struct arena *arena, struct bytes record, struct part *part)
{
    struct error error;
    struct part box = small_part(arena);
    const struct change changes[] = {
        {.sequence = 1, .name = "a", .record = record},
        {.sequence = 2, .name = "b", .record = pack(arena, &part_schema, &box)}};
    struct shard_set *shard_set = shard_set_new(1);
    require(shard_set_apply(shard_set, changes, COUNT_OF(changes), &error) == STATUS_OK);
    search_with(arena, shard_set, part);
    shard_set_destroy(shard_set);

    part_entry_of(part, NULL, (struct digest){0}, signature_of(part));
    parts_compare(arena, part, part);
    parts_compare(arena, &box, part);
    mdaam_of(arena, part);
    fdag_find_subparts(arena, &part->history);
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct mesh mesh;
    if (mesh_unpack(arena, input, &mesh, error) == STATUS_OK && mesh_triangle_count(&mesh) > 0)
        mesh_as_gltf(arena, &mesh);

    struct part part;
    TRY(part_unpack(arena, input, &part, error));
    use_part(arena, input, &part);
    return STATUS_OK;
}
