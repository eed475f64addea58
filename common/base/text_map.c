// Open addressing with linear probing. The table is kept at most half full.
#include "common/base/text_map.h"

#include "common/base/hash.h"

#include <assert.h>
#include <string.h>

enum { FIRST_CAPACITY = 16 }; // a power of two, as all later ones are

struct text_map_slot {
    const char *key; // NULL in a free slot
    void *value;
};

// The slot that has the key, or the free one where it belongs.
static struct text_map_slot *find_slot(const struct text_map *map, const char *key)
{
    size_t mask = map->capacity - 1;
    size_t index = quick_hash(key, strlen(key), 0) & mask;
    while (map->slots[index].key && strcmp(map->slots[index].key, key) != 0)
        index = (index + 1) & mask;
    return &map->slots[index];
}

void *text_map_get(const struct text_map *map, const char *key)
{
    return map->count > 0 ? find_slot(map, key)->value : NULL;
}

static void grow(struct arena *arena, struct text_map *map)
{
    struct text_map old = *map;
    map->capacity = old.capacity > 0 ? 2 * old.capacity : FIRST_CAPACITY;
    map->slots = ARENA_ARRAY(arena, struct text_map_slot, map->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key)
            *find_slot(map, old.slots[i].key) = old.slots[i];
}

void text_map_set(struct arena *arena, struct text_map *map, const char *key, void *value)
{
    assert(value);
    if (2 * (map->count + 1) > map->capacity)
        grow(arena, map);

    struct text_map_slot *slot = find_slot(map, key);
    if (!slot->key)
        map->count++;
    *slot = (struct text_map_slot){.key = key, .value = value};
}
