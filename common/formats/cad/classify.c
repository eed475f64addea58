#include "common/formats/cad/source.h"

#include "common/base/file.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool holds(struct bytes head, const char *mark)
{
    return memmem(head.data, head.size, mark, strlen(mark));
}

static enum source_format format_of(struct bytes head, const char *text)
{
    enum { IGES_SECTION_COLUMN = 72 };
    const char *start = text + strspn(text, " \t\r\n");
    while (text_starts_with(start, "/*") && strstr(start, "*/")) {
        start = strstr(start, "*/") + 2;
        start += strspn(start, " \t\r\n");
    }
    if (text_starts_with(start, "ISO-10303-21"))
        return SOURCE_STEP;
    if (text_starts_with(start, "DBRep_DrawableShape") ||
        text_starts_with(start, "CASCADE Topology V"))
        return SOURCE_BREP;
    if (strcspn(text, "\r\n") >= 80 && strchr("SG", text[IGES_SECTION_COLUMN]) &&
        strspn(text + IGES_SECTION_COLUMN + 1, " 0") == 6 && text[79] == '1')
        return SOURCE_IGES;
    if (text_starts_with((const char *)head.data, "PK\3\4") && holds(head, "Document.xml"))
        return SOURCE_FREECAD;
    return *start == '{' && strstr(start, "\"akin_sketch\"") ? SOURCE_SKETCH : SOURCE_OTHER;
}

// Creo and others put a version after the suffix: part.prt.3.
static bool has_suffix(const char *path, const char *suffix)
{
    for (const char *dot = strchr(path_base(path), '.'); dot; dot = strchr(dot + 1, '.')) {
        const char *rest =
            strncasecmp(dot + 1, suffix, strlen(suffix)) == 0 ? dot + 1 + strlen(suffix) : "no";
        if (!rest[0] || (rest[0] == '.' && !rest[1 + strspn(rest + 1, "0123456789")]))
            return true;
    }
    return false;
}

// It has 80 free bytes, a count, and then 50 bytes for each triangle.
static bool is_binary_stl(const char *path, struct bytes head)
{
    struct stat facts;
    uint32_t count = 0;
    if (head.size >= 84)
        memcpy(&count, head.data + 80, sizeof count);
    return count && stat(path, &facts) == 0 && facts.st_size == 84 + 50 * (off_t)count;
}

static const char *foreign_by_content(const char *path, struct bytes head)
{
    static const struct {
        const char *start, *mark, *name;
    } formats[] = {{"V5_CFV2", "", "CATIA"},  {"#UGC:", "", "Creo"},
                   {"SPLMSSTR", "", "NX"},    {"**ABCDEFGHIJ", "PARASOLID", "Parasolid"},
                   {"Version ", " JT", "JT"}, {"solid", "facet normal", "STL mesh"}};
    EACH_IN (format, formats, COUNT_OF(formats))
        if (text_starts_with((const char *)head.data, format->start) &&
            holds((struct bytes){head.data,
                                 format->start[0] == 'V' && head.size > 80 ? 80 : head.size},
                  format->mark))
            return format->name;
    return is_binary_stl(path, head) ? "STL mesh" : NULL;
}

static enum source_format explain(const char *path, struct bytes head, struct error *error)
{
    static const char *const readable[] = {"step", "stp", "stpz", "p21",
                                           "iges", "igs", "brep", "fcstd"};
    static const struct pair foreign[] = {{"sldprt", "SolidWorks"}, {"sldasm", "SolidWorks"},
                                          {"catpart", "CATIA"},     {"catproduct", "CATIA"},
                                          {"prt", "NX or Creo"},    {"ipt", "Inventor"},
                                          {"iam", "Inventor"},      {"x_t", "Parasolid"},
                                          {"x_b", "Parasolid"},     {"jt", "JT"},
                                          {"stl", "STL mesh"}};
    const char *name = foreign_by_content(path, head);
    bool claims_to_be_read = false;
    EACH_IN (format, foreign, COUNT_OF(foreign))
        name = !name && has_suffix(path, format->key) ? format->value : name;
    EACH_IN (suffix, readable, COUNT_OF(readable))
        claims_to_be_read |= has_suffix(path, *suffix);
    // Office files share this container, so it counts only under a CAD file's name.
    if (!name && claims_to_be_read && text_starts_with((const char *)head.data, "\xd0\xcf\x11\xe0"))
        name = "SolidWorks or Inventor";
    if (name)
        error_set(error, STATUS_UNSUPPORTED, "akin can't read %s files; export it as STEP", name);
    else
        error_set(error, STATUS_INVALID, "%s",
                  head.size ? "not a STEP, IGES, BREP or FreeCAD file" : "the file is empty");
    return name || claims_to_be_read ? SOURCE_REFUSED : SOURCE_OTHER;
}

enum source_format source_classify(const char *path, struct error *error)
{
    struct arena arena = {0};
    struct bytes head;
    const char *text;
    enum source_format format = SOURCE_REFUSED;
    if (source_read_head(&arena, path, &head, &text, error) == STATUS_OK)
        format = format_of(head, text);
    if (format == SOURCE_OTHER && has_suffix(path, "fcstd") &&
        text_starts_with((const char *)head.data, "PK"))
        format = SOURCE_FREECAD;
    if (format == SOURCE_OTHER)
        format = explain(path, head, error);
    arena_clear(&arena);
    return format;
}
