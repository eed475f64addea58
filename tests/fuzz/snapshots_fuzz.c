// The input damages a real snapshot. Its first byte picks a file. Each three that follow are an
// offset and the byte to put there, and one byte left over cuts the file short. The manifest's own
// hash is then put right, so that its parser is reached.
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
    require(shard_set_apply(shard_set, changes, COUNT_OF(changes), error) == STATUS_OK);
    require(shard_set_save(shard_set, scratch_folder(), bytes_of_text("here"), error) == STATUS_OK);
    shard_set_destroy(shard_set);
}

static struct bytes damaged_copy(struct arena *arena, struct bytes sound, struct bytes input,
                                 bool is_manifest)
{
    uint8_t *copy = arena_copy(arena, sound.data, sound.size);
    for (size_t i = 1; i + 2 < input.size; i += 3) {
        size_t offset = (size_t)(input.data[i] << 8 | input.data[i + 1]);
        copy[offset % sound.size] = input.data[i + 2];
    }

    size_t size = sound.size;
    if (input.size % 3 == 2)
        size = input.data[input.size - 1] * sound.size / UINT8_MAX;

    const size_t hash_size = sizeof(struct digest);
    if (is_manifest && size >= hash_size) {
        struct bytes hashed = {.data = copy + hash_size, .size = size - hash_size};
        memcpy(copy, digest_of(hashed).bytes, hash_size);
    }
    return (struct bytes){.data = copy, .size = size};
}

static enum status load_and_search(struct arena *arena, const struct part *part,
                                   struct error *error)
{
    struct shard_set *shard_set = shard_set_new(1);
    struct bytes checkpoint;
    enum status status = shard_set_load(shard_set, scratch_folder(), arena, &checkpoint, error);
    if (status == STATUS_OK) {
        search_with(arena, shard_set, part);
        shard_set_drop(shard_set, shards_all());
    }
    shard_set_destroy(shard_set);
    return status;
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part = small_part(arena);
    if (!file_exists(arena_format(arena, "%s/manifest", scratch_folder())))
        save_snapshot(arena, &part, error);

    const char **names;
    size_t count;
    require(folder_list(arena, scratch_folder(), &names, &count, error) == STATUS_OK);
    const char *name = names[input.data[0] % count];
    const char *path = arena_format(arena, "%s/%s", scratch_folder(), name);

    struct bytes sound;
    require(file_read(arena, path, &sound, error) == STATUS_OK);
    struct bytes damaged = damaged_copy(arena, sound, input, text_equal(name, "manifest"));
    require(file_write(path, damaged, error) == STATUS_OK);

    enum status status = load_and_search(arena, &part, error);
    require(file_write(path, sound, error) == STATUS_OK);
    return status;
}
