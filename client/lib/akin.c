// The functions of akin.h. They turn the caller's lists of words into a run of an operation, and
// its result into text.
#include "client/lib/operation.h"

#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

struct akin_result {
    enum akin_status status;
    char *json;
};

// The length of a list that ends with NULL, and may be NULL itself.
static size_t count_words(const char *const *words)
{
    size_t count = 0;
    while (words && words[count])
        count++;
    return count;
}

// Splits each "name=value" into a pair, and returns their number. A bare "name" is a switch, and
// gets the value "true".
static size_t split_into_pairs(struct arena *arena, const char *const *words, struct pair **pairs)
{
    size_t count = count_words(words);
    *pairs = ARENA_ARRAY(arena, struct pair, count);
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i];
        size_t name_length = strcspn(word, "=");
        bool has_value = word[name_length] == '=';
        (*pairs)[i] = (struct pair){.key = arena_slice(arena, word, name_length),
                                    .value = has_value ? word + name_length + 1 : "true"};
    }
    return count;
}

const char *akin_version(void)
{
    return AKIN_VERSION;
}

struct akin *akin_open(const char *const *settings)
{
    struct akin *akin = NEW(struct akin);
    struct pair *flags;
    size_t flag_count = split_into_pairs(&akin->arena, settings, &flags);
    settings_load(&akin->arena, PROGRAM_CLIENT, flags, flag_count, &akin->settings,
                  &akin->settings_error);
    return akin;
}

void akin_close(struct akin *akin)
{
    if (!akin)
        return;
    session_disconnect(akin);
    arena_clear(&akin->arena);
    free(akin);
}

void akin_listen(struct akin *akin, akin_listener *listener, void *context)
{
    akin->listener = listener;
    akin->listener_context = context;
}

void akin_interrupt(struct akin *akin)
{
    akin->interrupted = true;
}

struct akin_result *akin_run(struct akin *akin, const char *operation, const char *const *arguments,
                             const char *const *options)
{
    struct arena arena = {0};
    struct run run = {.akin = akin,
                      .arena = &arena,
                      .arguments = arguments,
                      .argument_count = count_words(arguments),
                      .result = json_object()};
    run.option_count = split_into_pairs(&arena, options, &run.options);

    struct akin_result *result = NEW(struct akin_result);
    result->status = operation_perform(operation, &run);
    result->json = operation_result_text(operation_by_name(operation), run.result);

    json_decref(run.result);
    arena_clear(&arena);
    return result;
}

enum akin_status akin_result_status(const struct akin_result *result)
{
    return result->status;
}

const char *akin_result_json(const struct akin_result *result)
{
    return result->json;
}

void akin_result_free(struct akin_result *result)
{
    if (!result)
        return;
    free(result->json);
    free(result);
}
