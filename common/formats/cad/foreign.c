// Names the formats that akin only knows of, so that a refusal can say what to do.
#include "common/formats/cad/file_head.h"

#include <string.h>
#include <strings.h>

enum foreign_kind {
    FOREIGN_MODEL,   // has a solid, which its CAD system can export
    FOREIGN_DRAWING, // has no solid as a rule, and so is skipped in a folder
    FOREIGN_ARCHIVE,
};

struct foreign_format {
    const char *name; // as a message has it
    enum foreign_kind kind;
    const char *suffixes; // with spaces between them; or NULL
    const char *start;    // the bytes that it starts with; or NULL
    const char *marker;   // others that its head must have then too; or NULL
};

// Microsoft's compound file, which Office documents use too.
static const char compound_file_start[] = "\xd0\xcf\x11\xe0";

static const struct foreign_format foreign_formats[] = {
    {.name = "SolidWorks", .suffixes = "sldprt sldasm"},
    {.name = "CATIA", .suffixes = "catpart catproduct cgr 3dxml", .start = "V5_CFV2"},
    {.name = "Creo", .start = "#UGC:"},
    {.name = "NX", .start = "SPLMSSTR"},
    {.name = "NX or Creo", .suffixes = "prt"},
    {.name = "Inventor", .suffixes = "ipt iam"},
    {.name = "Fusion 360", .suffixes = "f3d f3z"},
    {.name = "SpaceClaim", .suffixes = "scdoc"},
    {.name = "KOMPAS-3D", .suffixes = "m3d a3d"},
    {.name = "Alibre", .suffixes = "ad_prt ad_asm"},
    {.name = "Shapr3D", .suffixes = "shapr"},
    {.name = "SketchUp", .suffixes = "skp"},
    {.name = "Rhino", .suffixes = "3dm", .start = "3D Geometry File Format"},
    {.name = "SolveSpace", .suffixes = "slvs"},
    {.name = "Parasolid",
     .suffixes = "x_t x_b xmt_txt",
     .start = "**ABCDEFGHIJ",
     .marker = "PARASOLID"},
    {.name = "ACIS", .suffixes = "sat sab", .start = "ACIS BinaryFile"},
    {.name = "JT", .suffixes = "jt"},

    {.name = "SolidWorks", .kind = FOREIGN_DRAWING, .suffixes = "slddrw"},
    {.name = "Inventor", .kind = FOREIGN_DRAWING, .suffixes = "idw"},
    {.name = "DWG", .kind = FOREIGN_DRAWING, .suffixes = "dwg", .start = "AC10"},
    {.name = "DXF", .kind = FOREIGN_DRAWING, .suffixes = "dxf"},

    {.name = "ZIP", .kind = FOREIGN_ARCHIVE, .start = "PK\3\4"},
    {.name = "7-Zip", .kind = FOREIGN_ARCHIVE, .start = "7z\xbc\xaf\x27\x1c"},
    {.name = "RAR", .kind = FOREIGN_ARCHIVE, .start = "Rar!\x1a\x07"},
    {.name = "gzip", .kind = FOREIGN_ARCHIVE, .start = "\x1f\x8b"},
    {.name = "bzip2", .kind = FOREIGN_ARCHIVE, .start = "BZh", .marker = "1AY&SY"},
    {.name = "xz",
     .kind = FOREIGN_ARCHIVE,
     .start = "\375"
              "7zXZ"},
    {.name = "Zstandard", .kind = FOREIGN_ARCHIVE, .start = "\x28\xb5\x2f\xfd"},
};

// Bytes of the version line with which a JT file starts.
enum { JT_VERSION_SIZE = 80 };

// Where a tar archive has its signature, in bytes.
enum { TAR_SIGNATURE_OFFSET = 257 };

static bool is_tar(const struct file_head *head)
{
    return head->raw.size > TAR_SIGNATURE_OFFSET &&
           text_starts_with((const char *)head->raw.data + TAR_SIGNATURE_OFFSET, "ustar");
}

bool head_is_ifc(const struct file_head *head)
{
    const char *schema = strstr(head->text, "FILE_SCHEMA");
    const char *name = schema ? strchr(schema, '\'') : NULL;
    return name && text_starts_with(name, "'IFC");
}

static bool has_any_suffix(const char *path, const char *suffixes)
{
    struct arena arena = {0};
    const char **pieces;
    size_t count = text_split(&arena, suffixes, " ", &pieces);
    bool found = false;
    for (size_t i = 0; i < count && !found; i++)
        found = path_has_suffix(path, pieces[i]);
    arena_clear(&arena);
    return found;
}

// The name of a model's format that takes more than its first bytes to tell, or NULL.
static const char *model_by_structure(const struct file_head *head)
{
    if (head_starts_with(head, "Version ") && head_contains(head, JT_VERSION_SIZE, " JT"))
        return "JT";
    if (head_is_ifc(head))
        return "IFC";

    // Files that are no CAD have Solid Edge's suffixes too.
    bool is_compound_file = head_starts_with(head, compound_file_start);
    if (is_compound_file && has_any_suffix(head->path, "par psm asm"))
        return "Solid Edge";
    if (is_compound_file && path_has_readable_suffix(head->path))
        return "SolidWorks or Inventor";
    return NULL;
}

static const struct foreign_format *format_by_start(const struct file_head *head)
{
    EACH_IN (format, foreign_formats, COUNT_OF(foreign_formats)) {
        if (!format->start || !head_starts_with(head, format->start))
            continue;
        if (!format->marker || head_contains(head, SIZE_MAX, format->marker))
            return format;
    }
    return NULL;
}

bool head_is_foreign(const struct file_head *head)
{
    return format_by_start(head) || model_by_structure(head) || is_tar(head);
}

static const struct foreign_format *format_by_suffix(const char *path)
{
    EACH_IN (format, foreign_formats, COUNT_OF(foreign_formats))
        if (format->suffixes && has_any_suffix(path, format->suffixes))
            return format;
    return NULL;
}

// The format of a file, which has no name where it is unknown. The content counts before the
// suffix, but for archives: many native formats are ZIP archives inside.
static struct foreign_format find_format(const struct file_head *head)
{
    const struct foreign_format *by_start = format_by_start(head);
    if (by_start && by_start->kind != FOREIGN_ARCHIVE)
        return *by_start;

    const char *model = model_by_structure(head);
    if (model)
        return (struct foreign_format){.name = model, .kind = FOREIGN_MODEL};

    const struct foreign_format *by_suffix = format_by_suffix(head->path);
    if (by_suffix)
        return *by_suffix;
    if (by_start)
        return *by_start;
    return (struct foreign_format){.name = is_tar(head) ? "tar" : NULL, .kind = FOREIGN_ARCHIVE};
}

// What lies under a file's name when the file itself was never fetched: the cause, or NULL.
static const char *explain_placeholder(const struct file_head *head)
{
    if (text_starts_with(head->text, "version https://git-lfs.github.com/spec/"))
        return "it is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`";

    const char *start = head->text + strspn(head->text, " \t\r\n");
    static const char html[] = "<!DOCTYPE html";
    if (strncasecmp(start, html, strlen(html)) == 0)
        return "it is a web page, not a CAD file; download the file itself";
    return NULL;
}

static void explain_format(struct foreign_format format, struct error *error)
{
    switch (format.kind) {
    case FOREIGN_MODEL:
        error_set(error, STATUS_UNSUPPORTED, "akin can't read %s files; export it as STEP",
                  format.name);
        break;
    case FOREIGN_DRAWING:
        error_set(error, STATUS_INVALID, "akin can't read %s drawings; export the solid as STEP",
                  format.name);
        break;
    case FOREIGN_ARCHIVE:
        error_set(error, STATUS_INVALID,
                  "it is an archive (%s), not a STEP, IGES, BREP, FreeCAD or mesh file; unpack it, "
                  "and add "
                  "what it holds",
                  format.name);
        break;
    }
}

enum source_format explain_unreadable(const struct file_head *head, struct error *error)
{
    struct foreign_format format = find_format(head);
    const char *placeholder = explain_placeholder(head);
    bool is_named_as_cad =
        path_has_readable_suffix(head->path) || (placeholder && path_has_suffix(head->path, "obj"));
    if (placeholder)
        error_set(error, STATUS_INVALID, "%s", placeholder);
    else if (format.name)
        explain_format(format, error);
    else if (head->raw.size == 0)
        error_set(error, STATUS_INVALID, "the file is empty");
    else
        error_set(error, STATUS_INVALID, "not a STEP, IGES, BREP, FreeCAD or mesh file");

    bool is_model = format.name && format.kind == FOREIGN_MODEL;
    return is_model || is_named_as_cad ? SOURCE_REFUSED : SOURCE_OTHER;
}
