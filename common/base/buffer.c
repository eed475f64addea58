#include "common/base/buffer.h"

#include "common/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Bytes that a buffer gains beyond half its size when it grows, so that a small one does not have
// to grow at every write.
enum { EXTRA_CAPACITY = 64 };

struct bytes bytes_of_text(const char *text)
{
    return (struct bytes){.data = (const uint8_t *)text, .size = strlen(text)};
}

struct bytes bytes_copy(struct arena *arena, struct bytes bytes)
{
    const char *copy = arena_slice(arena, (const char *)bytes.data, bytes.size);
    return (struct bytes){.data = (const uint8_t *)copy, .size = bytes.size};
}

bool bytes_equal(struct bytes a, struct bytes b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

void buffer_clear(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

void *buffer_extend(struct buffer *buffer, size_t size)
{
    size_t needed = buffer->size + size + 1; // with the NUL
    if (!buffer->data || needed > buffer->capacity) {
        buffer->capacity = needed + needed / 2 + EXTRA_CAPACITY;
        buffer->data = memory_resize(buffer->data, buffer->capacity, 1);
    }

    uint8_t *start = buffer->data + buffer->size;
    buffer->size += size;
    start[size] = '\0';
    return start;
}

void buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    if (size > 0)
        memcpy(buffer_extend(buffer, size), data, size);
}

void buffer_format(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length <= 0)
        return;

    char *room = buffer_extend(buffer, (size_t)length);
    va_start(arguments, format);
    vsnprintf(room, (size_t)length + 1, format, arguments);
    va_end(arguments);
}

struct bytes buffer_bytes(const struct buffer *buffer)
{
    return (struct bytes){.data = buffer->data, .size = buffer->size};
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->size ? (const char *)buffer->data : "";
}

struct bytes buffer_finish(struct buffer *buffer, struct arena *arena)
{
    struct bytes copy = bytes_copy(arena, buffer_bytes(buffer));
    buffer_clear(buffer);
    return copy;
}
