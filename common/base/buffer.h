// Runs of bytes: `struct bytes` looks at memory that belongs to someone else, and `struct buffer`
// owns memory that grows as it is written to.
#pragma once

#include "common/base/arena.h"

#include <stdbool.h>
#include <stdint.h>

struct bytes {
    const uint8_t *data; // may be NULL if the size is 0
    size_t size;
};

// Looks at a string, without its NUL.
struct bytes bytes_of_text(const char *text);

// Copies the bytes into the arena. A NUL follows the copy, and is not counted in its size.
struct bytes bytes_copy(struct arena *arena, struct bytes bytes);

// Whether the two have the same size and content.
bool bytes_equal(struct bytes a, struct bytes b);

// A zeroed buffer is empty and ready. A NUL always follows what has been written to it.
struct buffer {
    uint8_t *data;
    size_t size, capacity;
};

// Frees the buffer's memory, and leaves it ready for use again.
void buffer_clear(struct buffer *buffer);

// Adds `size` bytes for the caller to fill. Earlier pointers into the buffer become invalid.
void *buffer_extend(struct buffer *buffer, size_t size) __attribute__((returns_nonnull));

// Adds a copy of some bytes.
void buffer_append(struct buffer *buffer, const void *data, size_t size);

// Adds text, formatted as printf does.
void buffer_format(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

// These look at the contents, and are valid until the buffer changes. The text is never NULL.
struct bytes buffer_bytes(const struct buffer *buffer);
const char *buffer_text(const struct buffer *buffer);

// Moves the contents, with their NUL, into the arena and clears the buffer.
struct bytes buffer_finish(struct buffer *buffer, struct arena *arena);
