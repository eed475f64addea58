#include "client/cli/batch.h"

#include "client/cli/problems.h"
#include "common/codec/json.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Some editors on Windows put this before UTF-8 text.
static const char byte_order_mark[] = "\xef\xbb\xbf";

struct batch {
    struct akin *akin;
    const char *path;
    const char *kind;
    const char *const *shared_options;
};

// The options of one query, which end with NULL. Its own come last, and so override the shared.
static const char **options_for(struct arena *arena, const struct batch *batch, json_t *query)
{
    const char **options = NULL;
    size_t count = 0;
    for (size_t i = 0; batch->shared_options[i]; i++)
        *ARENA_PUSH(arena, options, count) = batch->shared_options[i];

    const char *key;
    json_t *value;
    json_object_foreach (query, key, value) {
        const char *text = json_as_word(arena, value);
        if (text && !text_equal(key, "part"))
            *ARENA_PUSH(arena, options, count) = arena_format(arena, "%s=%s", key, text);
    }
    *ARENA_PUSH(arena, options, count) = NULL;
    return options;
}

// Prints the answer to one query, which is NULL where its line was no JSON.
static enum akin_status answer_query(struct arena *arena, const struct batch *batch, json_t *query,
                                     size_t line_number)
{
    const char *part = json_string_value(json_object_get(query, "part"));
    if (!part) {
        const char *message =
            arena_format(arena, "%s: line %zu is not {\"part\": ..., \"faces\": [...]} in UTF-8",
                         batch->path, line_number);
        return print_failure("invalid", message, true);
    }

    const char *arguments[] = {batch->kind, part, NULL};
    struct akin_result *result =
        akin_run(batch->akin, "search", arguments, options_for(arena, batch, query));
    puts(akin_result_json(result));
    enum akin_status status = akin_result_status(result);
    akin_result_free(result);
    return status;
}

// A blank line gets no answer.
static enum akin_status answer_line(const struct batch *batch, const char *line, size_t line_number)
{
    if (text_starts_with(line, byte_order_mark))
        line += strlen(byte_order_mark);
    if (line[strspn(line, " \t\r\n")] == '\0')
        return AKIN_DONE;

    struct arena arena = {0};
    json_t *query = json_loads(line, 0, NULL);
    enum akin_status status = answer_query(&arena, batch, query, line_number);
    json_decref(query);
    arena_clear(&arena);

    // A program at the other end of a pipe may wait for this answer before it sends more.
    fflush(stdout);
    return status;
}

static enum akin_status answer_lines(const struct batch *batch, FILE *file)
{
    enum akin_status status = AKIN_DONE;
    char *line = NULL;
    size_t capacity = 0;
    for (size_t number = 1; getline(&line, &capacity, file) > 0; number++)
        if (answer_line(batch, line, number) != AKIN_DONE)
            status = AKIN_PARTLY_DONE;
    free(line);
    return status;
}

enum akin_status batch_search(struct akin *akin, const char *path, const char *kind,
                              const char *const *options)
{
    FILE *file = text_equal(path, "-") ? stdin : fopen(path, "re");
    if (!file) {
        struct arena arena = {0};
        const char *message = arena_format(&arena, "%s: %s", path, strerror(errno));
        enum akin_status status = print_failure("not_found", message, true);
        arena_clear(&arena);
        return status;
    }

    struct batch batch = {.akin = akin, .path = path, .kind = kind, .shared_options = options};
    enum akin_status status = answer_lines(&batch, file);
    fclose(file);
    return status;
}
