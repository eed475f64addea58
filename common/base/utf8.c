// The functions of text.h that check and repair UTF-8 (RFC 3629). A character beyond ASCII is a
// lead byte, which tells its length, and then continuation bytes of six bits each:
//
//     110xxxxx 10xxxxxx                      from U+0080
//     1110xxxx 10xxxxxx 10xxxxxx             from U+0800
//     11110xxx 10xxxxxx 10xxxxxx 10xxxxxx    from U+10000
#include "common/base/text.h"

enum {
    FIRST_NON_ASCII = 0x80,
    FIRST_SURROGATE = 0xd800,
    LAST_SURROGATE = 0xdfff,
    LAST_CODE_POINT = 0x10ffff,

    TWO_BYTE_TAG = 0xc0,
    CONTINUATION_TAG = 0x80,
    CONTINUATION_BITS = 6,
    CONTINUATION_PAYLOAD = 0x3f,

    // The control characters are those below the space, DEL, and U+0080 to U+009F (the C1 set). In
    // UTF-8 one of the last is this lead byte and then its own number.
    DELETE = 0x7f,
    C1_LEAD = 0xc2,
    LAST_C1 = 0x9f,
};

// One row of the table above.
struct sequence_form {
    size_t length;
    unsigned char tag;     // the bits that mark its lead byte
    unsigned char payload; // the bits of the lead byte that belong to the code point
    uint32_t least;        // anything below this has a shorter form, which must be used
};

static const struct sequence_form sequence_forms[] = {
    {.length = 2, .tag = TWO_BYTE_TAG, .payload = 0x1f, .least = FIRST_NON_ASCII},
    {.length = 3, .tag = 0xe0, .payload = 0x0f, .least = 0x800},
    {.length = 4, .tag = 0xf0, .payload = 0x07, .least = 0x10000},
};

// Whether the bytes, whose first is a lead byte of this form, make a character. It stops at a NUL,
// which is no continuation byte.
static bool is_valid_sequence(const unsigned char *at, const struct sequence_form *form)
{
    uint32_t code_point = at[0] & form->payload;
    for (size_t i = 1; i < form->length; i++) {
        if ((at[i] & ~CONTINUATION_PAYLOAD) != CONTINUATION_TAG)
            return false;
        code_point = code_point << CONTINUATION_BITS | (at[i] & CONTINUATION_PAYLOAD);
    }

    bool is_surrogate = code_point >= FIRST_SURROGATE && code_point <= LAST_SURROGATE;
    return code_point >= form->least && code_point <= LAST_CODE_POINT && !is_surrogate;
}

// Returns the length of the character that starts here, or 0 where the bytes are not UTF-8.
static size_t character_length(const unsigned char *at)
{
    if (at[0] < FIRST_NON_ASCII)
        return 1;
    for (size_t i = 0; i < COUNT_OF(sequence_forms); i++) {
        const struct sequence_form *form = &sequence_forms[i];
        if ((at[0] & ~form->payload) == form->tag && is_valid_sequence(at, form))
            return form->length;
    }
    return 0;
}

bool text_is_utf8(const char *text)
{
    while (*text) {
        size_t length = character_length((const unsigned char *)text);
        if (length == 0)
            return false;
        text += length;
    }
    return true;
}

// Appends the character whose code point is this byte beyond ASCII, which is how Latin-1 reads it.
static void append_latin1(struct buffer *out, unsigned char byte)
{
    buffer_format(out, "%c%c", TWO_BYTE_TAG | byte >> CONTINUATION_BITS,
                  CONTINUATION_TAG | (byte & CONTINUATION_PAYLOAD));
}

const char *text_as_utf8(struct arena *arena, const char *text)
{
    if (text_is_utf8(text))
        return text;

    struct buffer repaired = {0};
    const unsigned char *at = (const unsigned char *)text;
    while (*at) {
        size_t length = character_length(at);
        if (length > 0) {
            buffer_append(&repaired, at, length);
            at += length;
        } else {
            append_latin1(&repaired, *at);
            at++;
        }
    }
    return (const char *)buffer_finish(&repaired, arena).data;
}

const char *text_printable(struct arena *arena, const char *text)
{
    struct buffer safe = {0};
    for (const unsigned char *at = (const unsigned char *)text_as_utf8(arena, text); *at; at++) {
        bool is_c1 = at[0] == C1_LEAD && at[1] <= LAST_C1;
        if (is_c1)
            at++;
        if (is_c1 || *at < ' ' || *at == DELETE)
            buffer_format(&safe, "\\x%02x", *at);
        else
            buffer_append(&safe, at, 1);
    }
    return (const char *)buffer_finish(&safe, arena).data;
}
