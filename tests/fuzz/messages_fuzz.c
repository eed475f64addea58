// The first byte picks a message's request or reply, and the rest is its body.
#include "common/codec/json.h"
#include "common/codec/pack.h"
#include "common/protocol/messages.h"
#include "support.h"

static void scan_with(struct arena *arena, const struct query *query, struct error *error)
{
    struct part part = small_part(arena);
    struct shard_set *shard_set = shard_set_new(1);
    shard_set_apply(
        shard_set,
        &(struct change){.sequence = 1, .name = "a", .record = pack(arena, &part_schema, &part)}, 1,
        error);
    if (query_check(query, &default_limits, error) == STATUS_OK)
        shard_set_scan(shard_set, &(struct scan){query, shards_all(), 1, 0, NULL}, arena,
                       &(struct ranking){0}, error);
    shard_set_destroy(shard_set);
}

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    if (!input.size)
        return;
    size_t type = input.data[0] / 2;
    struct message_schemas bodies = type < MESSAGE_TYPE_COUNT
                                        ? message_schemas_for(type)
                                        : (struct message_schemas){&query_schema, &header_schema};
    const struct schema *schema = input.data[0] % 2 ? bodies.reply : bodies.request;
    void *body = schema ? arena_alloc(arena, schema->size, 1) : NULL;
    if (!schema || unpack(arena, (struct bytes){input.data + 1, input.size - 1}, schema, body,
                          error) != STATUS_OK)
        return;
    json_decref(json_of(schema, body));
    struct bytes packed = pack(arena, schema, body);
    require(unpack(arena, packed, schema, body, error) == STATUS_OK &&
            bytes_equal(packed, pack(arena, schema, body)));
    if (schema == &query_schema)
        scan_with(arena, body, error);
}
