// Memory that is released all at once: one arena for each request and each record.
// A zeroed arena is empty and ready. It belongs to one thread at a time.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

struct arena {
    struct arena_block *newest;
};

// Releases all that the arena gave out, and leaves it ready again.
void arena_clear(struct arena *arena);

// Zeroed, aligned for any type, and never NULL.
void *arena_alloc(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(struct arena *arena, const void *data, size_t size)
    __attribute__((returns_nonnull));

char *arena_text(struct arena *arena, const char *text) __attribute__((returns_nonnull));
char *arena_slice(struct arena *arena, const char *text, size_t length)
    __attribute__((returns_nonnull));
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3)
    __attribute__((returns_nonnull));

// Room for one more zeroed item. The capacity follows from the count, so the list must have been
// built by this alone, from empty.
void *arena_grow(struct arena *arena, void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));

#define ARENA_NEW(arena, type) ((type *)arena_alloc((arena), 1, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_alloc((arena), (count), sizeof(type)))

// Points `item` at each item of a list in turn. An empty list may be NULL.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_IN(item, items, count)                                                                \
    for (__typeof__(&*(items)) item = (items); item && item < (items) + (count); item++)
// NOLINTEND(bugprone-macro-parentheses)

// Appends a zeroed item to a list and gives its address: `*ARENA_PUSH(arena, ids, id_count) = 7`.
#define ARENA_PUSH(arena, items, count)                                                            \
    ((items) = (__typeof__(items))arena_grow((arena), (items), (count), sizeof *(items)),          \
     &(items)[(count)++])
