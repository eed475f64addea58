#include "common/source/source.h"

#include "common/base/file.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

// Reads through gzip where the file is packed, and stops soon after `most` bytes.
static enum status read_unpacked(struct arena *arena, const char *path, uint64_t most,
                                 struct bytes *content, struct error *error)
{
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return FAIL(error, errno == ENOENT ? STATUS_NOT_FOUND : STATUS_IO, "%s", strerror(errno));
    struct buffer whole = {0};
    char chunk[1 << 14];
    int length = 0, code = Z_OK;
    while (whole.size <= most && (length = gzread(file, chunk, sizeof chunk)) > 0)
        buffer_append(&whole, chunk, (size_t)length);
    gzerror(file, &code);
    gzclose(file);
    *content = buffer_finish(&whole, arena);
    return length < 0 || code != Z_OK
               ? FAIL(error, STATUS_INVALID, "it can't be unpacked (is the file cut off?)")
               : STATUS_OK;
}

static struct bytes decoded(struct arena *arena, struct bytes raw)
{
    const uint8_t *at = raw.data;
    if (raw.size >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
        return (struct bytes){at + 3, raw.size - 3};
    const char *encoding = raw.size < 2                   ? NULL
                           : at[0] + at[1] == 0xfe + 0xff ? "UTF-16"
                           : at[0] && !at[1]              ? "UTF-16LE"
                           : !at[0] && at[1]              ? "UTF-16BE"
                                                          : NULL;
    if (!encoding)
        return raw;
    size_t unread = raw.size, room = 2 * raw.size;
    char *from = (char *)at, *start = arena_alloc(arena, room + 1, 1), *to = start;
    iconv_t converter = iconv_open("UTF-8", encoding);
    iconv(converter, &from, &unread, &to, &room);
    iconv_close(converter);
    return (struct bytes){(const uint8_t *)start, (size_t)(to - start)};
}

static enum source_format format_of(const char *text)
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
    return SOURCE_OTHER;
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

static enum source_format explain(const char *path, bool empty, struct error *error)
{
    static const char *const readable[] = {"step", "stp", "stpz", "p21", "iges", "igs", "brep"};
    static const struct pair foreign[] = {{"sldprt", "SolidWorks"}, {"sldasm", "SolidWorks"},
                                          {"catpart", "CATIA"},     {"catproduct", "CATIA"},
                                          {"prt", "NX or Creo"},    {"ipt", "Inventor"},
                                          {"iam", "Inventor"},      {"x_t", "Parasolid"},
                                          {"x_b", "Parasolid"},     {"jt", "JT"},
                                          {"fcstd", "FreeCAD"},     {"stl", "STL mesh"}};
    for (size_t i = 0; i < COUNT_OF(foreign); i++)
        if (has_suffix(path, foreign[i].key)) {
            error_set(error, STATUS_UNSUPPORTED, "akin can't read %s files; export it as STEP",
                      foreign[i].value);
            return SOURCE_REFUSED;
        }
    error_set(error, STATUS_INVALID, "%s",
              empty ? "the file is empty" : "not a STEP, IGES or BREP file");
    for (size_t i = 0; i < COUNT_OF(readable); i++)
        if (has_suffix(path, readable[i]))
            return SOURCE_REFUSED;
    return SOURCE_OTHER;
}

enum source_format source_classify(const char *path, struct error *error)
{
    struct arena arena = {0};
    struct bytes head = {0};
    enum status status = read_unpacked(&arena, path, 0, &head, error);
    enum source_format format =
        head.size ? format_of((const char *)decoded(&arena, head).data) : SOURCE_OTHER;
    arena_clear(&arena);
    if (status != STATUS_OK && status != STATUS_INVALID)
        return SOURCE_REFUSED;
    return format == SOURCE_OTHER ? explain(path, head.size == 0, error) : format;
}

// A line break means nothing in STEP, even inside a token, but OCCT takes it for a space.
static enum status relined(struct arena *arena, struct bytes *text, struct error *error)
{
    char *out = arena_alloc(arena, 2 * text->size + 1, 1), *to = out, previous = 0;
    bool quoted = false, comment = false;
    for (size_t i = 0; i < text->size; i++) {
        char letter = (char)text->data[i];
        if (letter == '\r' || letter == '\n' || letter == '\0')
            continue;
        if (comment) {
            comment = previous != '*' || letter != '/';
            letter = (char)(comment ? letter : ' ');
        } else if (!quoted && previous == '/' && letter == '*') {
            comment = true;
            letter = to[-1] = ' ';
        } else {
            quoted ^= letter == '\'';
            *to++ = letter;
            if (letter == ';' && !quoted)
                *to++ = '\n';
        }
        previous = letter;
    }
    *text = (struct bytes){(const uint8_t *)out, (size_t)(to - out)};
    return strstr(out, "END-ISO-10303-21")
               ? STATUS_OK
               : FAIL(error, STATUS_INVALID, "the file is cut off: it has no END-ISO-10303-21");
}

enum status source_read(struct arena *arena, const char *path, enum source_format format,
                        const struct limits *limits, struct bytes *text, struct error *error)
{
    TRY(read_unpacked(arena, path, limits->max_file_size, text, error));
    if (text->size > limits->max_file_size)
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")",
                    limits->max_file_size);
    *text = decoded(arena, *text);
    return format == SOURCE_STEP ? relined(arena, text, error) : STATUS_OK;
}

const char *source_sidecar(struct arena *arena, const char *path)
{
    char *stem = arena_text(arena, path), *name = stem + (path_base(path) - path);
    for (bool is_version = true; is_version && strchr(name, '.');) {
        char *dot = strrchr(name, '.');
        uint64_t version;
        is_version = text_to_whole(dot + 1, &version);
        *dot = '\0';
    }
    const char *sidecar = arena_format(arena, "%s" SIDECAR_SUFFIX, stem);
    return file_exists(sidecar) ? sidecar : NULL;
}
