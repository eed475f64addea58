// Lays a STEP file's text out anew, with one entity on each line.
//
// In STEP a line break means nothing, even inside a token, and some exporters wrap lines anywhere.
// OCCT takes a break for a space, and fails on such files. So all breaks are dropped, and one is
// put after each semicolon that ends an entity. That also lets entities.c index the text by lines.
#include "common/formats/cad/source.h"

#include <string.h>

// Copies the text without its line breaks and NULs, and with a space in place of each comment. It
// gives the length of the copy.
static size_t copy_tidied(struct bytes text, char *copy)
{
    size_t length = 0;
    bool in_string = false;
    bool in_comment = false;
    char previous = '\0';

    for (size_t i = 0; i < text.size; i++) {
        char character = (char)text.data[i];
        if (character == '\r' || character == '\n' || character == '\0')
            continue;

        bool opens_comment = !in_comment && !in_string && previous == '/' && character == '*';
        bool closes_comment = in_comment && previous == '*' && character == '/';
        if (opens_comment || closes_comment) {
            // The slash that opens a comment has been copied already.
            if (opens_comment)
                copy[length - 1] = ' ';
            in_comment = opens_comment;
            // This character is used up, so that "/*/" closes nothing and "*/*" opens nothing.
            previous = '\0';
            continue;
        }

        previous = character;
        if (in_comment)
            continue;

        // A quote within a string is doubled, which closes the string and opens it again.
        if (character == '\'')
            in_string = !in_string;
        copy[length++] = character;
        if (character == ';' && !in_string)
            copy[length++] = '\n';
    }
    return length;
}

enum status step_tidy(struct arena *arena, struct bytes *text, struct error *error)
{
    // At worst each character is a semicolon and gets a break. The last byte stays a NUL.
    char *copy = ARENA_ARRAY(arena, char, 2 * text->size + 1);
    size_t length = copy_tidied(*text, copy);
    *text = (struct bytes){.data = (const uint8_t *)copy, .size = length};

    if (!strstr(copy, "END-ISO-10303-21"))
        return FAIL(error, STATUS_INVALID, "the file is cut off: it has no END-ISO-10303-21");
    return STATUS_OK;
}
