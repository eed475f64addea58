#include "common/access/roles.h"

#include "common/access/keys.h"
#include "common/base/file.h"
#include "common/base/text.h"

#include <assert.h>
#include <string.h>

static const struct {
    enum role role;
    const char *name;
} named_roles[] = {
    {.role = ROLE_READER, .name = "reader"},
    {.role = ROLE_WRITER, .name = "writer"},
    {.role = ROLE_WORKER, .name = "worker"},
};

const char *role_name(enum role role)
{
    for (size_t i = 0; i < COUNT_OF(named_roles); i++)
        if (named_roles[i].role == role)
            return named_roles[i].name;
    assert(role == ROLE_NONE);
    return "";
}

enum role role_from_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(named_roles); i++)
        if (strcmp(named_roles[i].name, name) == 0)
            return named_roles[i].role;
    return ROLE_NONE;
}

// Checks every line of the list, and sets `role` at each one that has the key.
static enum status search_list(struct arena *arena, const char *path, const char *key,
                               enum role *role, struct error *error)
{
    struct bytes content;
    TRY(file_read(arena, path, &content, error));

    const char **lines;
    size_t line_count = text_split(arena, (const char *)content.data, "\r\n", &lines);
    for (size_t i = 0; i < line_count; i++) {
        const char **words;
        size_t word_count = text_split(arena, lines[i], " \t", &words);
        if (word_count == 0 || words[0][0] == '#')
            continue;

        enum role listed_role = role_from_name(words[0]);
        struct key listed_key;
        if (listed_role == ROLE_NONE || word_count < 2 || !key_parse(words[1], &listed_key))
            return FAIL(error, STATUS_INVALID,
                        "%s: expected reader, writer or worker and a key, not '%s'", path,
                        lines[i]);
        if (strcmp(listed_key.text, key) == 0)
            *role = listed_role;
    }
    return STATUS_OK;
}

enum status allow_list_find(const char *path, const char *key, enum role *role, struct error *error)
{
    struct arena arena = {0};
    enum role found = ROLE_NONE;
    enum status status = search_list(&arena, path, key, &found, error);
    arena_clear(&arena);
    *role = status == STATUS_OK ? found : ROLE_NONE;
    return status;
}

enum status allow_list_check(const char *path, struct error *error)
{
    enum role ignored;
    return allow_list_find(path, "", &ignored, error);
}
