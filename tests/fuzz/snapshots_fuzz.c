// The input is laid over a real snapshot: its first byte picks a file, and each three that follow
// change a byte of it. The manifest's own hash is then put right, so that its parser is reached.
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "support.h"

#include <string.h>

static void save_snapshot(struct arena *arena, const struct part *part, struct error *error)
{
    const struct change changes[] = {
        {.sequence = 1, .name = "a", .record = pack(arena, &part_schema, part)},
        {.sequence = 2, .name = "b", .record = pack(arena, &part_schema, part)},
        {.sequence = 3, .name = "a"}};
    struct shard_set *shard_set = shard_set_new(1);
    require(shard_set_apply(shard_set, changes, COUNT_OF(changes), error) == STATUS_OK &&
            shard_set_save(shard_set, scratch_folder(), bytes_of_text("here"), error) == STATUS_OK);
    shard_set_destroy(shard_set);
}

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part = small_part(arena);
    struct bytes sound;
    const char **names;
    size_t count;
    if (!file_exists(arena_format(arena, "%s/manifest", scratch_folder())))
        save_snapshot(arena, &part, error);
    require(folder_list(arena, scratch_folder(), &names, &count, error) == STATUS_OK);
    const char *name = names[input.data[0] % count],
               *path = arena_format(arena, "%s/%s", scratch_folder(), name);
    require(file_read(arena, path, &sound, error) == STATUS_OK);
    uint8_t *changed = arena_copy(arena, sound.data, sound.size);
    size_t size = input.size % 3 == 2 ? input.data[input.size - 1] * sound.size / 255 : sound.size;
    for (size_t i = 1; i + 2 < input.size; i += 3)
        changed[(size_t)(input.data[i] << 8 | input.data[i + 1]) % sound.size] = input.data[i + 2];
    if (text_equal(name, "manifest") && size >= sizeof(struct digest))
        memcpy(
            changed,
            digest_of((struct bytes){changed + sizeof(struct digest), size - sizeof(struct digest)})
                .bytes,
            sizeof(struct digest));
    require(file_write(path, (struct bytes){changed, size}, error) == STATUS_OK);
    struct shard_set *shard_set = shard_set_new(1);
    if (shard_set_load(shard_set, scratch_folder(), arena, &(struct bytes){0}, error) ==
        STATUS_OK) {
        search_with(arena, shard_set, &part);
        shard_set_drop(shard_set, shards_all());
    }
    shard_set_destroy(shard_set);
    require(file_write(path, sound, error) == STATUS_OK);
}
