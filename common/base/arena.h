// An arena is memory that is handed out piece by piece and released all at once. Each request and
// each record has one, so the code that builds them never frees anything, not even when it fails.
//
//     struct arena arena = {0};
//     const char *path = arena_format(&arena, "%s/%s", folder, name);
//     ...
//     arena_clear(&arena);
//
// A zeroed arena is empty and ready. It belongs to one thread at a time. Nothing here returns NULL:
// running out of memory ends the process, as memory.h explains.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

struct arena {
    struct arena_block *newest;
};

// Releases all that the arena gave out, and leaves it ready for use again.
void arena_clear(struct arena *arena);

// Returns room for `count` items of `size` bytes, zeroed and aligned for any type.
void *arena_alloc(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));

#define ARENA_NEW(arena, type) ((type *)arena_alloc((arena), 1, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_alloc((arena), (count), sizeof(type)))

// Copies `size` bytes into the arena. `data` may be NULL if there are none.
void *arena_copy(struct arena *arena, const void *data, size_t size)
    __attribute__((returns_nonnull));

// Copies a string into the arena.
char *arena_text(struct arena *arena, const char *text) __attribute__((returns_nonnull));

// Copies the first `length` bytes of a string, and ends the copy with a NUL.
char *arena_slice(struct arena *arena, const char *text, size_t length)
    __attribute__((returns_nonnull));

// Formats a new string as printf does.
char *arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3)
    __attribute__((returns_nonnull));

// A list is a pointer to items and a count of them. An empty list may have a NULL pointer.

// Makes room for one more zeroed item after the `count` in a list, and returns the list, which may
// have moved. No capacity is stored: it follows from the count. So a list that is not empty must
// have got all its room from this function. It costs O(1), amortised.
void *arena_grow(struct arena *arena, void *items, size_t count, size_t size)
    __attribute__((returns_nonnull));

// Appends a zeroed item to a list and gives its address: `*ARENA_PUSH(arena, ids, id_count) = 7`.
// It evaluates its arguments more than once, and invalidates earlier pointers into the list.
#define ARENA_PUSH(arena, items, count)                                                            \
    ((items) = (__typeof__(items))arena_grow((arena), (items), (count), sizeof *(items)),          \
     &(items)[(count)++])

// Loops over a list, with `item` declared as a pointer to each item in turn.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_IN(item, items, count)                                                                \
    for (__typeof__(&*(items)) item = (items); item && item < (items) + (count); item++)
// NOLINTEND(bugprone-macro-parentheses)
