// Bytes that belong to someone else, and a growing buffer that owns its own.
#pragma once

#include "common/base/arena.h"

#include <stdbool.h>
#include <stdint.h>

struct bytes {
    const uint8_t *data;
    size_t size;
};

struct bytes bytes_of_text(const char *text);
struct bytes bytes_copy(struct arena *arena, struct bytes bytes);
bool bytes_equal(struct bytes a, struct bytes b);

// A zeroed buffer is empty and ready. A NUL always follows its contents.
struct buffer {
    uint8_t *data;
    size_t size, capacity;
};

void buffer_clear(struct buffer *buffer);

// Adds `size` bytes for the caller to fill. Earlier pointers into the buffer become invalid.
void *buffer_extend(struct buffer *buffer, size_t size) __attribute__((returns_nonnull));
void buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_format(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);

struct bytes buffer_bytes(const struct buffer *buffer);
const char *buffer_text(const struct buffer *buffer);

// Moves the contents, with their NUL, into the arena and clears the buffer.
struct bytes buffer_finish(struct buffer *buffer, struct arena *arena);
