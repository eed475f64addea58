// Readies an OBJ file for Assimp. Each line is a keyword and its words, such as `o Pin` for an
// object, `v 0 0 1` for a vertex, and `f 1 2 3` for a face. Assimp passes over a line that is
// indented, and a vertex that it can't read, after which all indices name the wrong ones.
#include "worker/extract/mesh/mesh_file.h"

#include <string.h>

static const char blanks[] = " \t";

static bool has_keyword(const char *line, char keyword)
{
    return line[0] == keyword && strchr(" \t\r\n", line[1]);
}

// Counts the words after the keyword, up to three, as long as they have only these characters.
static size_t count_numbers(const char *line, const char *characters)
{
    size_t count = 0;
    for (const char *at = line + 1; count < 3; count++) {
        at += strspn(at, blanks);
        size_t length = strcspn(at, " \t\r\n");
        if (length == 0 || strspn(at, characters) != length)
            break;
        at += length;
    }
    return count;
}

// The file has no counts and no end mark, so a cut shows only where it falls within a line.
static enum status check_line(const char *line, size_t length, struct error *error)
{
    bool is_short_vertex = has_keyword(line, 'v') && count_numbers(line, NUMBER_CHARACTERS) < 3;
    bool is_short_face = has_keyword(line, 'f') && count_numbers(line, "0123456789/-") < 3;
    if (line[length] == '\0' && (is_short_vertex || is_short_face))
        return FAIL(error, STATUS_INVALID, "it is cut off within its last line");
    return is_short_vertex ? refuse_coordinate(error) : STATUS_OK;
}

static void replace_all(char *text, size_t length, char old, char replacement)
{
    EACH_IN (letter, text, length)
        if (*letter == old)
            *letter = replacement;
}

static enum status tidy_lines(const char *text, struct buffer *tidy, struct error *error)
{
    for (const char *line = text; *(line += strspn(line, " \t\r\n"));) {
        size_t length = strcspn(line, "\r\n");
        TRY(check_line(line, length, error));
        const char *next = line + length;
        while (strchr(blanks, line[length - 1]))
            length--;

        char *copy = memcpy(buffer_extend(tidy, length), line, length);
        size_t name_start = 1 + strspn(line + 1, blanks);
        if (has_keyword(line, 'o') && name_start < length)
            replace_all(copy + name_start, length - name_start, ' ', STAND_IN_FOR_SPACE);
        if (has_keyword(line, 'v'))
            replace_all(copy, length, ',', '.');
        buffer_append(tidy, "\n", 1);
        line = next;
    }
    return STATUS_OK;
}

enum status obj_prepare(struct arena *arena, struct bytes *content, struct error *error)
{
    const char *text = (const char *)content->data;
    if (strlen(text) + 1 < content->size)
        return FAIL(error, STATUS_INVALID, "it is damaged: it has bytes that are no text");

    struct buffer tidy = {0};
    enum status status = tidy_lines(text, &tidy, error);
    *content = buffer_finish(&tidy, arena);
    return status;
}
