// Tells a file's format from its first bytes. Of a format that akin can't read it still tries to
// tell the CAD system, so that the refusal can say what to do.
#include "common/formats/cad/source.h"

#include "common/base/file.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

// The start of a file, as source_read_head gives it.
struct head {
    struct bytes raw;
    const char *text;
};

static bool head_starts_with(const struct head *head, const char *start)
{
    return text_starts_with((const char *)head->raw.data, start);
}

// Whether the marker occurs in the first `within` bytes.
static bool head_contains(const struct head *head, size_t within, const char *marker)
{
    size_t size = head->raw.size < within ? head->raw.size : within;
    return memmem(head->raw.data, size, marker, strlen(marker)) != NULL;
}

// Whether what follows a suffix is nothing, or the version that Creo and others add: part.prt.3.
static bool is_end_or_version(const char *rest)
{
    if (rest[0] == '.')
        rest += 1 + strspn(rest + 1, "0123456789");
    return rest[0] == '\0';
}

// The suffix is given without its dot, and its case does not count.
static bool has_suffix(const char *path, const char *suffix)
{
    size_t length = strlen(suffix);
    for (const char *dot = strchr(path_base(path), '.'); dot; dot = strchr(dot + 1, '.'))
        if (strncasecmp(dot + 1, suffix, length) == 0 && is_end_or_version(dot + 1 + length))
            return true;
    return false;
}

// The formats that akin reads.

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
static enum source_format readable_format(const char *path, const struct head *head)
{
    const char *start = skip_spaces_and_comments(head->text);
    if (text_starts_with(start, "ISO-10303-21"))
        return SOURCE_STEP;
    if (text_starts_with(start, "DBRep_DrawableShape") ||
        text_starts_with(start, "CASCADE Topology V"))
        return SOURCE_BREP;
    if (is_iges(head->text))
        return SOURCE_IGES;
    if (head_starts_with(head, "PK\3\4") && head_contains(head, SIZE_MAX, "Document.xml"))
        return SOURCE_FREECAD;
    if (*start == '{' && strstr(start, "\"akin_sketch\""))
        return SOURCE_SKETCH;

    // A zip archive need not have Document.xml near its start, and then only its name can tell.
    if (head_starts_with(head, "PK") && has_suffix(path, "fcstd"))
        return SOURCE_FREECAD;
    return SOURCE_OTHER;
}

static bool has_readable_suffix(const char *path)
{
    static const char *const suffixes[] = {"step", "stp", "stpz", "p21",
                                           "iges", "igs", "brep", "fcstd"};
    EACH_IN (suffix, suffixes, COUNT_OF(suffixes))
        if (has_suffix(path, *suffix))
            return true;
    return false;
}

// The formats that akin only knows of. Each function gives the name that a message has for the
// format, or NULL.

// Bytes. A binary STL file has a header of free text, a count of triangles, and then those.
enum { STL_HEADER_SIZE = 80, STL_COUNT_SIZE = 4, STL_TRIANGLE_SIZE = 50 };

// Bytes of the version line with which a JT file starts.
enum { JT_VERSION_SIZE = 80 };

// It has no signature, and is known by its size alone.
static bool is_binary_stl(const char *path, const struct head *head)
{
    if (head->raw.size < STL_HEADER_SIZE + STL_COUNT_SIZE)
        return false;
    uint32_t count;
    memcpy(&count, head->raw.data + STL_HEADER_SIZE, STL_COUNT_SIZE);

    off_t expected = STL_HEADER_SIZE + STL_COUNT_SIZE + STL_TRIANGLE_SIZE * (off_t)count;
    struct stat file;
    return count > 0 && stat(path, &file) == 0 && file.st_size == expected;
}

static const char *foreign_by_content(const char *path, const struct head *head)
{
    if (head_starts_with(head, "V5_CFV2"))
        return "CATIA";
    if (head_starts_with(head, "#UGC:"))
        return "Creo";
    if (head_starts_with(head, "SPLMSSTR"))
        return "NX";
    if (head_starts_with(head, "**ABCDEFGHIJ") && head_contains(head, SIZE_MAX, "PARASOLID"))
        return "Parasolid";
    if (head_starts_with(head, "Version ") && head_contains(head, JT_VERSION_SIZE, " JT"))
        return "JT";
    if (head_starts_with(head, "solid") && head_contains(head, SIZE_MAX, "facet normal"))
        return "STL mesh";
    return is_binary_stl(path, head) ? "STL mesh" : NULL;
}

static const char *foreign_by_suffix(const char *path)
{
    static const struct {
        const char *suffix;
        const char *name;
    } formats[] = {
        {.suffix = "sldprt", .name = "SolidWorks"}, {.suffix = "sldasm", .name = "SolidWorks"},
        {.suffix = "catpart", .name = "CATIA"},     {.suffix = "catproduct", .name = "CATIA"},
        {.suffix = "prt", .name = "NX or Creo"},    {.suffix = "ipt", .name = "Inventor"},
        {.suffix = "iam", .name = "Inventor"},      {.suffix = "x_t", .name = "Parasolid"},
        {.suffix = "x_b", .name = "Parasolid"},     {.suffix = "jt", .name = "JT"},
        {.suffix = "stl", .name = "STL mesh"},
    };
    EACH_IN (format, formats, COUNT_OF(formats))
        if (has_suffix(path, format->suffix))
            return format->name;
    return NULL;
}

static const char *foreign_format(const char *path, const struct head *head)
{
    const char *name = foreign_by_content(path, head);
    if (!name)
        name = foreign_by_suffix(path);
    if (name)
        return name;

    // This starts Microsoft's compound file. Office documents use that too, so it counts only under
    // a CAD file's name.
    if (head_starts_with(head, "\xd0\xcf\x11\xe0") && has_readable_suffix(path))
        return "SolidWorks or Inventor";
    return NULL;
}

// Says why a file can't be read. It is refused if it is CAD, or is named as if it were.
static enum source_format explain_unreadable(const char *path, const struct head *head,
                                             struct error *error)
{
    const char *foreign = foreign_format(path, head);
    if (foreign) {
        error_set(error, STATUS_UNSUPPORTED, "akin can't read %s files; export it as STEP",
                  foreign);
        return SOURCE_REFUSED;
    }

    if (head->raw.size == 0)
        error_set(error, STATUS_INVALID, "the file is empty");
    else
        error_set(error, STATUS_INVALID, "not a STEP, IGES, BREP or FreeCAD file");
    return has_readable_suffix(path) ? SOURCE_REFUSED : SOURCE_OTHER;
}

enum source_format source_classify(const char *path, struct error *error)
{
    struct arena arena = {0};
    struct head head;
    enum source_format format = SOURCE_REFUSED;

    if (source_read_head(&arena, path, &head.raw, &head.text, error) == STATUS_OK) {
        format = readable_format(path, &head);
        if (format == SOURCE_OTHER)
            format = explain_unreadable(path, &head, error);
    }
    arena_clear(&arena);
    return format;
}
