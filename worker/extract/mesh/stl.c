// Checks an STL file before Assimp reads it. A binary one is a header, a count and the triangles. A
// text is one or more of these:
//
//     solid NAME
//       facet normal 0 0 1
//         outer loop
//           vertex 0 0 0
//           vertex 1 0 0
//           vertex 0 1 0
//         endloop
//       endfacet
//     endsolid NAME
#include "worker/extract/mesh/mesh_file.h"

#include "common/formats/cad/mesh_kinds.h"
#include "common/unicode/encoding.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

static const char spaces[] = " \t\r\n";

static enum status check_binary(struct bytes content, const struct limits *limits,
                                struct error *error)
{
    if (content.size < stl_binary_size(0))
        return FAIL(error, STATUS_INVALID, "it is cut off within its header");
    uint32_t count = stl_declared_count(content);
    if (content.size != stl_binary_size(count))
        return FAIL(error, STATUS_INVALID,
                    "it declares %" PRIu32 " triangles, which take %" PRIu64
                    " bytes, but has %zu (is the file cut off?)",
                    count, stl_binary_size(count), content.size);
    if (count == 0)
        return FAIL(error, STATUS_INVALID, "it has no triangles");
    return check_triangle_count(count, limits, error);
}

struct word {
    const char *start;
    size_t length; // 0 at the end of the text
};

static struct word next_word(const char **at)
{
    struct word word = {.start = *at + strspn(*at, spaces)};
    word.length = strcspn(word.start, spaces);
    *at = word.start + word.length;
    return word;
}

static bool word_is(struct word word, const char *keyword)
{
    return word.length == strlen(keyword) && strncasecmp(word.start, keyword, word.length) == 0;
}

// Whether a word has only what a number may have.
static bool could_be_number(struct word word)
{
    return word.length > 0 && strspn(word.start, NUMBER_CHARACTERS) == word.length;
}

// Copies the rest of a facet, after its first word. Its normal is not needed, and is often no
// number.
static enum status copy_facet(const char **at, struct buffer *tidy, struct error *error)
{
    static const char start[] = "facet normal 0 0 0";
    static const char vertex[] = " vertex";
    buffer_append(tidy, start, strlen(start));

    size_t corner_count = 0;
    struct word word;
    while ((word = next_word(at)).length > 0 && !word_is(word, "endfacet")) {
        if (!word_is(word, "vertex"))
            continue;
        corner_count++;
        buffer_append(tidy, vertex, strlen(vertex));
        for (size_t i = 0; i < 3; i++) {
            struct word number = next_word(at);
            if (**at && !could_be_number(number))
                return refuse_coordinate(error);
            buffer_append(tidy, " ", 1);
            buffer_append(tidy, number.start, number.length);
        }
    }
    buffer_append(tidy, "\n", 1);
    if (word.length > 0 && corner_count != 3)
        return FAIL(error, STATUS_INVALID, "it has a facet with %zu vertices", corner_count);
    return STATUS_OK;
}

// Takes the name that follows `solid` or `endsolid` on its line.
static const char *take_name(struct arena *arena, const char **at)
{
    *at += strspn(*at, " \t");
    char *name = arena_slice(arena, *at, strcspn(*at, "\r\n"));
    char *facet = strcasestr(name, "facet normal");
    if (facet)
        *facet = '\0';
    size_t length = strlen(name);
    *at += length;

    while (length > 0 && strchr(spaces, name[length - 1]))
        name[--length] = '\0';
    for (char *space = name; (space = strpbrk(space, spaces));)
        *space = STAND_IN_FOR_SPACE;
    return name;
}

static enum status tidy_text(struct arena *arena, const char *at, const struct limits *limits,
                             struct buffer *tidy, struct error *error)
{
    enum { LONGEST_NAME = 200 }; // bytes; Assimp refuses a far longer one
    uint64_t count = 0;
    bool is_in_solid = false;
    for (struct word word; (word = next_word(&at)).length > 0;) {
        if (is_in_solid && word_is(word, "facet")) {
            TRY(copy_facet(&at, tidy, error));
            TRY(check_triangle_count(++count, limits, error));
        } else if (!is_in_solid && word_is(word, "solid")) {
            buffer_format(tidy, "solid %.*s\n", LONGEST_NAME, take_name(arena, &at));
            is_in_solid = true;
        } else if (is_in_solid && word_is(word, "endsolid")) {
            take_name(arena, &at);
            buffer_format(tidy, "endsolid\n");
            is_in_solid = false;
        } else if (is_in_solid && *at) {
            return FAIL(error, STATUS_INVALID,
                        "after %" PRIu64 " facets it has text that is no STL", count);
        }
    }

    if (is_in_solid)
        return FAIL(error, STATUS_INVALID, "it is cut off before its `endsolid`");
    if (count == 0)
        return FAIL(error, STATUS_INVALID, "it has no triangles");
    return STATUS_OK;
}

enum status stl_prepare(struct arena *arena, struct bytes *content, const struct limits *limits,
                        struct error *error)
{
    // The header of a binary file may start with "solid" too.
    bool has_binary_size = content->size >= stl_binary_size(0) &&
                           content->size == stl_binary_size(stl_declared_count(*content));
    if (has_binary_size)
        return check_binary(*content, limits, error);
    const char *text = (const char *)unicode_as_utf8(arena, *content).data;
    if (!stl_is_text(text))
        return check_binary(*content, limits, error);

    struct buffer tidy = {0};
    enum status status = tidy_text(arena, text, limits, &tidy, error);
    *content = buffer_finish(&tidy, arena);
    return status;
}
