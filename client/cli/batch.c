#include "client/cli/batch.h"

#include "client/cli/show.h"
#include "common/codec/json.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum akin_status print_failure(const char *code, const char *message, int as_json)
{
    struct arena arena = {0};
    json_t *result = json_pack("{s{ss ss sn}}", "error", "code", code, "message",
                               text_as_utf8(&arena, message), "subject");
    show_problems(result);
    if (as_json) {
        json_dumpf(result, stdout, 0);
        putchar('\n');
    }
    json_decref(result);
    arena_clear(&arena);
    return text_equal(code, "usage") ? AKIN_USAGE : AKIN_FAILED;
}

static enum akin_status search_line(struct akin *akin, struct arena *arena, json_t *query,
                                    const char *kind, const char *const *shared)
{
    const char **options = NULL;
    size_t count = 0;
    for (; *shared; shared++)
        *ARENA_PUSH(arena, options, count) = *shared;
    for (void *at = json_object_iter(query); at; at = json_object_iter_next(query, at)) {
        const char *key = json_object_iter_key(at),
                   *value = json_as_word(arena, json_object_iter_value(at));
        if (value && !text_equal(key, "part"))
            *ARENA_PUSH(arena, options, count) = arena_format(arena, "%s=%s", key, value);
    }
    *ARENA_PUSH(arena, options, count) = NULL;
    struct akin_result *result = akin_run(
        akin, "search",
        (const char *[]){kind, json_string_value(json_object_get(query, "part")), NULL}, options);
    enum akin_status status = akin_result_status(result);
    puts(akin_result_json(result));
    akin_result_free(result);
    return status;
}

enum akin_status batch_search(struct akin *akin, const char *path, const char *kind,
                              const char *const *options)
{
    struct arena arena = {0};
    FILE *file = text_equal(path, "-") ? stdin : fopen(path, "re");
    enum akin_status status =
        file ? AKIN_DONE
             : print_failure("not_found", arena_format(&arena, "%s: %s", path, strerror(errno)),
                             true);
    char *line = NULL;
    size_t room = 0;
    for (size_t number = 1; file && getline(&line, &room, file) > 0; number++) {
        const char *text = line + (text_starts_with(line, "\xef\xbb\xbf") ? 3 : 0);
        if (text[strspn(text, " \t\r\n")] == '\0')
            continue;
        json_t *query = json_loads(text, 0, NULL);
        if (json_is_string(json_object_get(query, "part"))
                ? search_line(akin, &arena, query, kind, options)
                : print_failure(
                      "invalid",
                      arena_format(&arena,
                                   "%s: line %zu is not {\"part\": ..., \"faces\": [...]} in UTF-8",
                                   path, number),
                      true))
            status = AKIN_PARTLY_DONE;
        fflush(stdout);
        json_decref(query);
        arena_clear(&arena);
    }
    free(line);
    if (file)
        fclose(file);
    arena_clear(&arena);
    return status;
}
