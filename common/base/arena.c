// An arena is a chain of blocks from the heap. Memory is cut from the newest block until a request
// does not fit, and then a new block is added.
#include "common/base/arena.h"

#include "common/base/memory.h"

#include <sanitizer/asan_interface.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    // Bytes. Blocks double in size, so a small arena stays small and a large one needs few blocks.
    // The doubling stops in order to bound the unused end of the newest block.
    FIRST_BLOCK_SIZE = 4096,
    LARGEST_BLOCK_SIZE = 1 << 20,

    // The items that a list has room for at first. It must be a power of two.
    FIRST_LIST_CAPACITY = 4,
};

// Bytes. Refusing anything larger keeps the sums of sizes below from overflowing.
static const size_t largest_request = SIZE_MAX / 4;

struct arena_block {
    struct arena_block *older;
    size_t size, used; // bytes of `data`
    alignas(max_align_t) unsigned char data[];
};

void arena_clear(struct arena *arena)
{
    while (arena->newest) {
        struct arena_block *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
}

static void add_block(struct arena *arena, size_t needed)
{
    size_t size = arena->newest ? 2 * arena->newest->size : FIRST_BLOCK_SIZE;
    if (size > LARGEST_BLOCK_SIZE)
        size = LARGEST_BLOCK_SIZE;
    if (size < needed)
        size = needed;

    struct arena_block *block = memory_resize(NULL, 1, sizeof *block + size);
    *block = (struct arena_block){.older = arena->newest, .size = size};
    ASAN_POISON_MEMORY_REGION(block->data, size);
    arena->newest = block;
}

// Returns aligned memory that is not yet zeroed.
static void *reserve(struct arena *arena, size_t size)
{
    if (size > largest_request)
        abort();

    // This always adds some padding, which stays poisoned so that AddressSanitizer sees an overrun.
    size_t padded = (size + alignof(max_align_t)) & ~(alignof(max_align_t) - 1);
    if (!arena->newest || arena->newest->size - arena->newest->used < padded)
        add_block(arena, padded);

    struct arena_block *block = arena->newest;
    void *start = block->data + block->used;
    block->used += padded;
    ASAN_UNPOISON_MEMORY_REGION(start, size);
    return start;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        abort();
    return memset(reserve(arena, total), 0, total);
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *copy = reserve(arena, size);
    if (size > 0)
        memcpy(copy, data, size);
    return copy;
}

char *arena_slice(struct arena *arena, const char *text, size_t length)
{
    char *copy = reserve(arena, length + 1);
    if (length > 0)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

char *arena_text(struct arena *arena, const char *text)
{
    return arena_slice(arena, text, strlen(text));
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        abort();

    char *copy = arena_slice(arena, text, (size_t)length);
    free(text);
    return copy;
}

// A list's capacity is always a power of two, so it may be full only when its count is one. It then
// moves to twice the room, and the old room lies unused until the arena is cleared.
void *arena_grow(struct arena *arena, void *items, size_t count, size_t size)
{
    if (count == 0)
        return arena_alloc(arena, FIRST_LIST_CAPACITY, size);

    bool is_power_of_two = (count & (count - 1)) == 0;
    if (is_power_of_two && count >= FIRST_LIST_CAPACITY)
        return memcpy(arena_alloc(arena, 2 * count, size), items, count * size);

    // The room may hold an old item, if the caller has shortened the list.
    memset((char *)items + count * size, 0, size);
    return items;
}
