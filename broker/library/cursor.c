#include "broker/library/cursor.h"

#include "common/codec/pack.h"

#include <sodium.h>
#include <string.h>

static const int variant = sodium_base64_VARIANT_URLSAFE_NO_PADDING;

const char *cursor_write(struct arena *arena, const struct schema *schema, const void *cursor)
{
    struct bytes packed = pack(arena, schema, cursor);
    size_t size = sodium_base64_encoded_len(packed.size, variant);
    return sodium_bin2base64(ARENA_ARRAY(arena, char, size), size, packed.data, packed.size,
                             variant);
}

enum status cursor_read(struct arena *arena, const char *text, const struct schema *schema,
                        void *cursor, struct error *error)
{
    size_t length = strlen(text);
    uint8_t *data = ARENA_ARRAY(arena, uint8_t, length);
    struct bytes packed = {.data = data};
    if (sodium_base642bin(data, length, text, length, NULL, &packed.size, NULL, variant) != 0 ||
        unpack(arena, packed, schema, cursor, error) != STATUS_OK)
        return FAIL(error, STATUS_USAGE, "--from takes the `next` of the page before");
    return STATUS_OK;
}
