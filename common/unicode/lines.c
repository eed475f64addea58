#include "common/unicode/lines.h"

#include "common/unicode/encoding.h"

#include <string.h>

// ASCII in UTF-16 is the same bytes with a NUL beside each.
static const char *without_nuls(struct arena *arena, struct bytes text)
{
    char *kept = ARENA_ARRAY(arena, char, text.size + 1);
    size_t length = 0;
    EACH_IN (byte, text.data, text.size)
        if (*byte != '\0')
            kept[length++] = (char)*byte;
    return kept;
}

// Files that were joined have a mark at the start of each piece.
static const char *past_byte_order_marks(const char *line)
{
    static const char *const marks[] = {"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"};
    EACH_IN (mark, marks, COUNT_OF(marks))
        while (text_starts_with(line, *mark))
            line += strlen(*mark);
    return line;
}

size_t typed_lines(struct arena *arena, struct bytes content, const char ***lines)
{
    *lines = NULL;
    size_t count = 0;
    const char *text = without_nuls(arena, unicode_as_utf8(arena, content));
    while (*text) {
        size_t length = strcspn(text, "\r\n");
        *ARENA_PUSH(arena, *lines, count) = past_byte_order_marks(arena_slice(arena, text, length));

        text += length;
        if (*text == '\r')
            text++;
        if (*text == '\n')
            text++;
    }
    return count;
}
