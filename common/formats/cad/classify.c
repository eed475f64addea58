// Tells a file's format from its first bytes. foreign.c names those that akin can't read.
#include "common/formats/cad/source.h"

#include "common/formats/archive.h"
#include "common/formats/cad/file_head.h"
#include "common/formats/cad/mesh_kinds.h"

#include <string.h>

// An IGES file has lines of 80 columns. Column 73 has the letter of the line's section, and the
// rest its number in that section. The first line is number 1 of the start or the global section:
//
//     ...text...S      1
enum { IGES_LINE_LENGTH = 80, IGES_SECTION_INDEX = 72, IGES_NUMBER_PADDING = 6 };

static bool is_iges(const char *text)
{
    if (strcspn(text, "\r\n") < IGES_LINE_LENGTH)
        return false;
    char section = text[IGES_SECTION_INDEX];
    const char *number = &text[IGES_SECTION_INDEX + 1];
    return (section == 'S' || section == 'G') && strspn(number, " 0") == IGES_NUMBER_PADDING &&
           number[IGES_NUMBER_PADDING] == '1';
}

// A STEP file may start with comments.
static const char *skip_spaces_and_comments(const char *text)
{
    for (;;) {
        text += strspn(text, " \t\r\n");
        const char *end = text_starts_with(text, "/*") ? strstr(text, "*/") : NULL;
        if (!end)
            return text;
        text = end + strlen("*/");
    }
}

// The readable format that the file has, or else SOURCE_OTHER.
static enum source_format readable_format(const struct file_head *head)
{
    const char *start = skip_spaces_and_comments(head->text);
    if (text_starts_with(start, "ISO-10303-21"))
        return head_is_ifc(head) ? SOURCE_OTHER : SOURCE_STEP;
    if (text_starts_with(start, "DBRep_DrawableShape") ||
        text_starts_with(start, "CASCADE Topology V") ||
        text_starts_with(start, "Open CASCADE Topology V"))
        return SOURCE_BREP;
    if (is_iges(head->text))
        return SOURCE_IGES;
    if (archive_has_signature(head->raw) && head_contains(head, SIZE_MAX, "Document.xml"))
        return SOURCE_FREECAD;
    if (*start == '{' && strstr(start, "\"akin_sketch\""))
        return SOURCE_SKETCH;

    // A zip archive need not have Document.xml near its start, and then only its name can tell.
    if (head_starts_with(head, "PK") && path_has_suffix(head->path, "fcstd"))
        return SOURCE_FREECAD;
    return mesh_format_by_content(head);
}

enum source_format source_classify(const char *path, struct error *error)
{
    struct arena arena = {0};
    struct file_head head = {.path = path};
    enum source_format format = SOURCE_REFUSED;

    if (source_read_head(&arena, path, &head.raw, &head.text, error) == STATUS_OK) {
        format = readable_format(&head);
        if (format == SOURCE_OTHER)
            format = explain_unreadable(&head, error);
    }
    arena_clear(&arena);
    return format;
}
