// Heap memory that is never NULL. Sizes are checked against the limits before they get here, so
// running out is not a fault of the input, and ends the process. Release with free().
#pragma once

#include <stddef.h>

// Allocates zeroed room for `count` items of `size` bytes. Either may be 0.
void *memory_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));

// Resizes a block as realloc does, or allocates one if it is NULL. New room is not zeroed.
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));

// Copies a string.
char *memory_text(const char *text) __attribute__((returns_nonnull));

#define NEW(type) ((type *)memory_zeroed(1, sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)memory_zeroed((count), sizeof(type)))
