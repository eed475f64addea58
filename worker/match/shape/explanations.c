// They are stored as their whole size, in 32 bits, and then as a stream of zlib.
#include "worker/match/shape/explanations.h"

#include "common/codec/pack.h"

#include <assert.h>
#include <zlib.h>

void explanations_append(struct buffer *frames, struct buffer *body)
{
    if (frames->size == 0)
        return;
    uint32_t size = (uint32_t)frames->size;
    buffer_append(body, &size, sizeof size);

    size_t start = body->size;
    uLongf written = compressBound(size);
    int status =
        compress2(buffer_extend(body, written), &written, frames->data, size, Z_BEST_SPEED);
    assert(status == Z_OK);
    body->size = start + written;
    buffer_clear(frames);
}

void explanations_read(struct arena *arena, struct index_entry entry, size_t index,
                       const struct schema *schema, void *explanation)
{
    struct bytes stored = entry_explanations(entry);
    uint32_t size;
    memcpy(&size, stored.data, sizeof size);

    uint8_t *frames = ARENA_ARRAY(arena, uint8_t, size);
    uLongf written = size;
    int status = uncompress(frames, &written, stored.data + sizeof size, stored.size - sizeof size);
    assert(status == Z_OK && written == size);
    unpack_framed(arena, (struct bytes){.data = frames, .size = size}, index, schema, explanation);
}
