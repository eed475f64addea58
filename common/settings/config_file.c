// inih parses the file, and calls back for each key.
#include "common/settings/config_file.h"

#include "common/base/file.h"

#include <ini.h>
#include <string.h>

// Bytes. inih's own limit of 200 is too short for a long path or a list of brokers.
enum { LONGEST_LINE = 4096 };

struct reader {
    struct arena *arena;
    const char *own_section;
    struct pair *pairs;
    size_t count;
    const char *unknown; // describes the last section or setting that does not exist; or NULL
};

static const char *section_of(enum program program)
{
    if (program == PROGRAM_CLIENT)
        return "client";
    if (program == PROGRAM_BROKER)
        return "broker";
    return "worker";
}

static const char *with_hyphens(struct arena *arena, const char *key)
{
    char *name = arena_text(arena, key);
    for (char *at = name; *at; at++)
        if (*at == '_')
            *at = '-';
    return name;
}

// The callback of inih. It always returns success, so that an unknown key is told apart from a line
// that can't be parsed.
static int read_key(void *context, const char *section, const char *key, const char *value)
{
    static const char *const sections[] = {"", "client", "broker", "worker", NULL};
    struct reader *reader = context;
    struct arena *arena = reader->arena;
    const char *name = with_hyphens(arena, key);

    if (text_choice(section, sections) < 0)
        reader->unknown = arena_format(arena, "section [%s]", section);
    else if (!setting_find(name))
        reader->unknown = arena_format(arena, "setting '%s'", key);
    else if (section[0] == '\0' || text_equal(section, reader->own_section))
        *ARENA_PUSH(arena, reader->pairs, reader->count) =
            (struct pair){.key = name, .value = arena_text(arena, value)};
    return 1;
}

// Takes the indentation off each line, since inih would read an indented line as more of the value
// above it. Lines may end in LF, CRLF or CR, and come out with LF.
static const char *without_indentation(struct arena *arena, const char *text)
{
    struct buffer lines = {0};
    while (*text) {
        text += strspn(text, " \t");
        size_t length = strcspn(text, "\r\n");
        buffer_format(&lines, "%.*s\n", (int)length, text);

        text += length;
        if (*text == '\r')
            text++;
        if (*text == '\n')
            text++;
    }
    return (const char *)buffer_finish(&lines, arena).data;
}

enum status config_file_read(struct arena *arena, const char *path, enum program program,
                             struct pair **pairs, size_t *count, struct error *error)
{
    struct bytes content;
    TRY(file_read(arena, path, &content, error));
    const char *text = (const char *)content.data;
    // A file that was saved as UTF-16 is full of NULs.
    if (strlen(text) != content.size)
        return FAIL(error, STATUS_USAGE, "%s: not plain text; save it as UTF-8", path);

    struct reader reader = {.arena = arena, .own_section = section_of(program)};
    ini_max_line = LONGEST_LINE;
    int bad_line = ini_parse_string(without_indentation(arena, text), read_key, &reader);
    if (bad_line != 0)
        return FAIL(error, STATUS_USAGE, "%s: line %d is not `key = value`", path, bad_line);
    if (reader.unknown)
        return FAIL(error, STATUS_USAGE, "%s: there is no %s", path, reader.unknown);

    *pairs = reader.pairs;
    *count = reader.count;
    return STATUS_OK;
}
