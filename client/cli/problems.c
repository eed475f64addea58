#include "client/cli/problems.h"

#include "client/cli/values.h"

static void print_warnings(struct arena *arena, const json_t *object)
{
    const json_t *warning;
    EACH (warning, json_object_get(object, "warnings"))
        fprintf(stderr, "akin: warning: %s\n", as_text(arena, warning));
}

static void print_error(struct arena *arena, const json_t *error)
{
    fprintf(stderr, "akin: %s\n", get_text(arena, error, "message"));
}

void print_problems(const json_t *result)
{
    struct arena arena = {0};

    // Each file that was checked in has warnings of its own.
    const json_t *file;
    EACH (file, json_object_get(result, "files"))
        print_warnings(&arena, file);
    print_warnings(&arena, result);

    // Where a result has both, `error` repeats the first of `errors`.
    if (has_key(result, "errors")) {
        const json_t *error;
        EACH (error, json_object_get(result, "errors"))
            print_error(&arena, error);
    } else if (has_key(result, "error")) {
        print_error(&arena, json_object_get(result, "error"));
    }
    arena_clear(&arena);
}

enum akin_status print_failure(const char *code, const char *message, bool as_json)
{
    struct arena arena = {0};
    json_t *result = json_pack("{s{ss ss sn}}", "error", "code", code, "message",
                               text_as_utf8(&arena, message), "subject");
    print_problems(result);
    if (as_json) {
        json_dumpf(result, stdout, 0);
        putchar('\n');
    }
    json_decref(result);
    arena_clear(&arena);
    return text_equal(code, "usage") ? AKIN_USAGE : AKIN_FAILED;
}
