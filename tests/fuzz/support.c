#include "support.h"

#include "broker/library/probe.h"
#include "common/base/file.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum {
    BOX_FACES = 6,
    HOLE_FACE = 7,
    MOST_QUERY_FACES = 40, // a larger query would make the fuzzer slow
};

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

void require_storable(struct arena *arena, const struct part *part)
{
    struct part stored;
    struct error error;
    require(part_unpack(arena, pack(arena, &part_schema, part), &stored, &error) == STATUS_OK);
}

static struct arena scratch_arena;
static const char *scratch;

static void remove_scratch(void)
{
    folder_remove(scratch);
}

const char *scratch_folder(void)
{
    if (!scratch) {
        struct error error;
        require(folder_make_temporary(&scratch_arena, NULL, &scratch, &error) == STATUS_OK);
        atexit(remove_scratch);
    }
    return scratch;
}

// The box's opposite sides are 1 and 2, 3 and 4, and 5 and 6. The hole runs from 1 to 2.
static bool faces_touch(uint32_t a, uint32_t b)
{
    if (a == HOLE_FACE)
        return b <= 2;
    if (b == HOLE_FACE)
        return a <= 2;
    return (a - 1) / 2 != (b - 1) / 2;
}

struct part small_part(struct arena *arena)
{
    struct part part = {.area = 28, .size = {2, 2, 2}};
    for (uint32_t id = 1; id <= HOLE_FACE; id++) {
        struct face *face = ARENA_PUSH(arena, part.faces, part.face_count);
        *face = (struct face){.id = id,
                              .type = id <= BOX_FACES ? FACE_PLANE : FACE_CYLINDER,
                              .convexity = id <= BOX_FACES ? TRANSITORY : CONCAVE,
                              .area = 4,
                              .perimeter = 8,
                              .centre = {id}};
        *ARENA_PUSH(arena, face->members, face->member_count) = id;
        *ARENA_PUSH(arena, face->step_ids, face->step_id_count) = id;

        for (uint32_t other = 1; other <= HOLE_FACE; other++)
            if (faces_touch(id, other))
                *ARENA_PUSH(arena, face->neighbours, face->neighbour_count) = (struct neighbour){
                    .face = other, .convexity = CONVEX, .curve = CURVE_LINE, .length = 2};
    }
    return part;
}

struct scan scan_of_everything(const struct query *query)
{
    return (struct scan){.query = query, .shards = shards_all(), .sequence = INT64_MAX};
}

static void require_pruning_changes_nothing(struct arena *arena, struct shard_set *shard_set,
                                            struct query *query)
{
    struct error error;
    struct ranking pruned;
    struct ranking exhaustive;
    struct scan scan = scan_of_everything(query);
    enum status status = shard_set_scan(shard_set, &scan, arena, &pruned, &error);

    query->exhaustive = true;
    require(shard_set_scan(shard_set, &scan, arena, &exhaustive, &error) == status);
    if (status == STATUS_OK)
        require(bytes_equal(pack(arena, &ranking_schema, &pruned),
                            pack(arena, &ranking_schema, &exhaustive)));
}

void search_with(struct arena *arena, struct shard_set *shard_set, const struct part *part)
{
    struct limits limits = default_limits;
    limits.max_query_faces = MOST_QUERY_FACES;

    // No search reads a part's count, so the fuzzer can use its bits to choose the options.
    uint32_t options = part->count;
    for (enum search_kind kind = 0; kind < SEARCH_KIND_COUNT; kind++) {
        struct query query = {.kind = kind,
                              .method = options & 1 ? METHOD_PAPER : METHOD_AKIN,
                              .weights = {0.5, 0.25, 0.25},
                              .top = 2,
                              .any_size = options & 2,
                              .every_place = options & 4,
                              .same_size = options & 8};
        struct selection all_faces = {0};
        struct mesh no_mesh = {0};
        struct error error;
        if (query_resolve(arena, &query, part, &no_mesh, &all_faces, &limits, &error) == STATUS_OK)
            require_pruning_changes_nothing(arena, shard_set, &query);
    }
}

struct bytes packed_as_zip(struct arena *arena, struct bytes input)
{
    const char **pieces;
    size_t count = text_split(arena, (const char *)input.data, "\f", &pieces);
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(memory);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    for (size_t i = 0; i + 1 < count; i += 2) {
        zip_source_t *content = zip_source_buffer(archive, pieces[i + 1], strlen(pieces[i + 1]), 0);
        zip_int64_t index = zip_file_add(archive, pieces[i], content, 0);
        if (index < 0)
            zip_source_free(content);
        else
            zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0);
    }
    if (zip_close(archive) != 0)
        zip_discard(archive);

    struct buffer bytes = {0};
    if (zip_source_open(memory) == 0) {
        char chunk[4096];
        for (zip_int64_t size; (size = zip_source_read(memory, chunk, sizeof chunk)) > 0;)
            buffer_append(&bytes, chunk, (size_t)size);
        zip_source_close(memory);
    }
    zip_source_free(memory);
    return buffer_finish(&bytes, arena);
}
