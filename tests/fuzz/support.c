#include "support.h"

#include "broker/library/probe.h"
#include "common/base/file.h"
#include "common/codec/pack.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct buffer input = {0};
    buffer_append(&input, data, size);
    fuzz_one(&arena, buffer_finish(&input, &arena), &(struct error){0});
    arena_clear(&arena);
    return 0;
}

void require(bool promise)
{
    if (!promise)
        abort();
}

static struct arena lasting;
static const char *scratch;

static void remove_scratch(void)
{
    folder_remove(scratch);
}

const char *scratch_folder(void)
{
    if (!scratch) {
        require(folder_make_temporary(&lasting, NULL, &scratch, &(struct error){0}) == STATUS_OK);
        atexit(remove_scratch);
    }
    return scratch;
}

struct part small_part(struct arena *arena)
{
    struct part part = {.area = 28, .size = {2, 2, 2}};
    for (uint32_t id = 1; id <= 7; id++) {
        struct face *face = ARENA_PUSH(arena, part.faces, part.face_count);
        *face = (struct face){.id = id,
                              .type = id == 7 ? FACE_CYLINDER : FACE_PLANE,
                              .convexity = id == 7 ? CONCAVE : TRANSITORY,
                              .area = 4,
                              .perimeter = 8,
                              .centre = {id}};
        *ARENA_PUSH(arena, face->members, face->member_count) = id;
        *ARENA_PUSH(arena, face->step_ids, face->step_id_count) = id;
        for (uint32_t other = 1; other <= 7; other++)
            if (id == 7 || other == 7 ? id + other < 10 : (id - 1) / 2 != (other - 1) / 2)
                *ARENA_PUSH(arena, face->neighbours, face->neighbour_count) =
                    (struct neighbour){other, CONVEX, CURVE_LINE, 2};
    }
    return part;
}

void search_with(struct arena *arena, struct shard_set *shard_set, const struct part *part)
{
    struct error error;
    struct limits limits = default_limits;
    limits.max_query_faces = 40;
    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++) {
        struct query query = {.kind = kind,
                              .method = part->count % 2,
                              .weights = {0.5, 0.25, 0.25},
                              .top = 2,
                              .any_size = part->count & 2,
                              .every_place = part->count & 4};
        struct ranking rankings[2];
        struct scan scan = {&query, shards_all(), INT64_MAX, 0, NULL};
        if (query_resolve(arena, &query, part, NULL, &(struct selection){0}, &limits, &error) !=
                STATUS_OK ||
            shard_set_scan(shard_set, &scan, arena, &rankings[0], &error) != STATUS_OK)
            continue;
        query.exhaustive = true;
        require(shard_set_scan(shard_set, &scan, arena, &rankings[1], &error) == STATUS_OK);
        require(bytes_equal(pack(arena, &ranking_schema, &rankings[0]),
                            pack(arena, &ranking_schema, &rankings[1])));
    }
}
