// The first byte picks a schema, and the rest is a body in it. Twice the number of a type of
// message is its request, and one more its reply. Higher bytes give a query if even, and a header
// if odd.
#include "common/codec/json.h"
#include "common/codec/pack.h"
#include "common/protocol/messages.h"
#include "support.h"

static const struct schema *schema_for(uint8_t first_byte)
{
    size_t type = first_byte / 2;
    bool is_odd = first_byte % 2 == 1;
    if (type >= MESSAGE_TYPE_COUNT)
        return is_odd ? &header_schema : &query_schema;

    struct message_schemas bodies = message_schemas_for((enum message_type)type);
    return is_odd ? bodies.reply : bodies.request;
}

// Runs the query as a worker would, on a library of one part.
static enum status scan_with(struct arena *arena, const struct query *query, struct error *error)
{
    TRY(query_check(query, &default_limits, error));

    struct part part = small_part(arena);
    struct change change = {.sequence = 1, .name = "a", .record = pack(arena, &part_schema, &part)};
    struct shard_set *shard_set = shard_set_new(1);
    require(shard_set_apply(shard_set, &change, 1, error) == STATUS_OK);

    struct scan scan = scan_of_everything(query);
    struct ranking ranking;
    enum status status = shard_set_scan(shard_set, &scan, arena, &ranking, error);
    shard_set_destroy(shard_set);
    return status;
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    if (input.size == 0)
        return FAIL(error, STATUS_INVALID, "the input is empty");

    const struct schema *schema = schema_for(input.data[0]);
    struct bytes received = {.data = input.data + 1, .size = input.size - 1};
    void *body = arena_alloc(arena, schema->size, 1);
    TRY(unpack(arena, received, schema, body, error));
    json_decref(json_of(schema, body));

    // What was unpacked must pack, and come back the same.
    struct bytes packed = pack(arena, schema, body);
    require(unpack(arena, packed, schema, body, error) == STATUS_OK);
    require(bytes_equal(packed, pack(arena, schema, body)));

    if (schema == &query_schema)
        return scan_with(arena, body, error);
    return STATUS_OK;
}
