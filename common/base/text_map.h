// A hash table from texts to pointers, in an arena. A zeroed one is empty and ready. It does not
// copy its keys, so they have to last as long as it does.
#pragma once

#include "common/base/arena.h"

struct text_map {
    struct text_map_slot *slots;
    size_t capacity, count;
};

// The key's value, or NULL.
void *text_map_get(const struct text_map *map, const char *key);

// Gives the key a value, which may not be NULL.
void text_map_set(struct arena *arena, struct text_map *map, const char *key, void *value);
