#include "common/formats/cad/mesh_kinds.h"

#include "common/formats/archive.h"

#include <assert.h>
#include <endian.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { STL_TRIANGLE_SIZE = 50 }; // bytes

static const char spaces[] = " \t\r\n";

uint64_t stl_binary_size(uint32_t triangle_count)
{
    return STL_HEADER_SIZE + sizeof triangle_count + (uint64_t)STL_TRIANGLE_SIZE * triangle_count;
}

uint32_t stl_declared_count(struct bytes start)
{
    assert(start.size >= stl_binary_size(0));
    uint32_t count;
    memcpy(&count, start.data + STL_HEADER_SIZE, sizeof count);
    return le32toh(count);
}

static bool starts_with_word(const char *text, const char *word)
{
    size_t length = strlen(word);
    return strncasecmp(text, word, length) == 0 && text[length] && strchr(spaces, text[length]);
}

bool stl_is_text(const char *text)
{
    text += strspn(text, spaces);
    if (!starts_with_word(text, "solid"))
        return false;
    const char *next_line = text + strcspn(text, "\r\n");
    next_line += strspn(next_line, spaces);
    return starts_with_word(next_line, "facet") ||
           strncasecmp(next_line, "endsolid", strlen("endsolid")) == 0 ||
           strcasestr(text, "outer loop");
}

// It is known by its size. That of a packed or cut-off one is not at hand, and there the name
// tells.
static bool is_binary_stl(const struct file_head *head)
{
    if (head->raw.size < stl_binary_size(0))
        return false;
    uint32_t count = stl_declared_count(head->raw);
    struct stat file;
    if (count > 0 && stat(head->path, &file) == 0 &&
        (uint64_t)file.st_size == stl_binary_size(count))
        return true;

    bool is_named = path_has_suffix(head->path, "stl") || path_has_suffix(head->path, "stl.gz");
    return is_named && memchr(head->raw.data, '\0', head->raw.size) && !head_is_foreign(head);
}

// All its lines are comments or start with a keyword, and one is a vertex. The head may end within
// its last line, or within the comments before the first vertex.
static bool is_obj(const struct file_head *head)
{
    static const char *const keywords[] = {"v", "vn", "vt", "vp", "f",      "l",
                                           "p", "o",  "g",  "s",  "mtllib", "usemtl"};
    bool is_named = path_has_suffix(head->path, "obj");
    bool has_vertex = false;
    for (const char *line = head->text + strspn(head->text, spaces); *line;) {
        const char *end = line + strcspn(line, "\r\n");
        bool is_known = line[0] == '#' || !*end;
        EACH_IN (keyword, keywords, COUNT_OF(keywords))
            is_known = is_known || starts_with_word(line, *keyword);
        if (starts_with_word(line, "v") &&
            strspn(line + 1, " \t0123456789+-.,eE") >= strlen(" 0 0 0"))
            has_vertex = true;
        if (!is_known && !is_named)
            return false;
        line = end + strspn(end, spaces);
    }
    return has_vertex || (is_named && head->text[0] == '#');
}

static bool is_gltf(const struct file_head *head)
{
    if (head_starts_with(head, "glTF\2") || head_starts_with(head, "glTF\1"))
        return true;
    const char *start = head->text + strspn(head->text, spaces);
    bool has_its_keys = strstr(start, "\"bufferView\"") && strstr(start, "\"componentType\"");
    has_its_keys = has_its_keys || (strstr(start, "\"asset\"") && strstr(start, "\"scenes\""));
    return *start == '{' && (has_its_keys || path_has_suffix(head->path, "gltf"));
}

bool archive_is_3mf(const char *path)
{
    struct archive *archive;
    struct error ignored;
    if (archive_open_file(path, &default_limits, &archive, &ignored) != STATUS_OK)
        return false;

    struct arena arena = {0};
    const char **names;
    size_t count = archive_list(&arena, archive, &names);
    bool has_model = false;
    EACH_IN (name, names, count)
        if (strncasecmp(*name, "3D/", strlen("3D/")) == 0 && path_has_suffix(*name, "model"))
            has_model = true;
    arena_clear(&arena);
    archive_close(archive);
    return has_model;
}

enum source_format mesh_format_by_content(const struct file_head *head)
{
    if (archive_has_signature(head->raw)) {
        bool is_3mf = path_has_suffix(head->path, "3mf") || archive_is_3mf(head->path);
        return is_3mf ? SOURCE_3MF : SOURCE_OTHER;
    }
    if (starts_with_word(head->text, "ply") && strstr(head->text, "format "))
        return SOURCE_PLY;
    if (is_gltf(head))
        return SOURCE_GLTF;
    if (stl_is_text(head->text))
        return SOURCE_STL;
    if (is_obj(head))
        return SOURCE_OBJ;
    return is_binary_stl(head) ? SOURCE_STL : SOURCE_OTHER;
}
