#include "client/lib/operation.h"

#include "common/base/file.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>

struct akin_result {
    enum akin_status status;
    char *json;
};

const struct operation *const operations[] = {
    &operation_add,     &operation_search,     &operation_inspect,  &operation_list,
    &operation_compare, &operation_duplicates, &operation_families, &operation_map,
    &operation_aliases, &operation_export,     &operation_remove,   &operation_serve,
    &operation_status,  &operation_watch,      &operation_reindex,  &operation_collect,
    &operation_backup,  &operation_restore,    &operation_keygen,   NULL};

const struct operation *operation_find(const char *name)
{
    const struct operation *const *operation = operations;
    while (*operation && !text_equal(name, (*operation)->name))
        operation++;
    return *operation;
}

const char *akin_version(void)
{
    return AKIN_VERSION;
}

static size_t pairs_of(struct arena *arena, const char *const *words, struct pair **pairs)
{
    size_t count = 0;
    for (*pairs = NULL; words && *words; words++) {
        size_t length = strcspn(*words, "=");
        *ARENA_PUSH(arena, *pairs, count) = (struct pair){
            arena_slice(arena, *words, length), (*words)[length] ? *words + length + 1 : "true"};
    }
    return count;
}

struct akin *akin_open(const char *const *settings)
{
    struct akin *akin = NEW(struct akin);
    struct pair *flags;
    size_t count = pairs_of(&akin->arena, settings, &flags);
    settings_load(&akin->arena, PROGRAM_CLIENT, flags, count, &akin->settings,
                  &akin->setting_error);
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

static void describe(struct run *run)
{
    for (size_t i = 0; operations[i]; i++) {
        json_t *options = json_array();
        for (const struct option *option = operations[i]->options; option->name; option++)
            json_array_append_new(options, json_pack("{ss ss? ss}", "name", option->name, "value",
                                                     option->value, "help", option->help));
        run_append(run, "operations",
                   json_pack("{ss ss ss ss so}", "name", operations[i]->name, "arguments",
                             operations[i]->arguments, "summary", operations[i]->summary,
                             "examples", operations[i]->examples, "options", options));
    }
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (setting->programs & PROGRAM_CLIENT)
            run_append(run, "settings",
                       json_pack("{ss ss? ss ss?}", "name", setting->name, "value", setting->value,
                                 "help", setting->help, "default", setting->preset));
}

static enum status check_usage(const struct operation *operation, const struct run *run,
                               struct error *error)
{
    if (run->argument_count < operation->least || run->argument_count > operation->most)
        return FAIL(error, STATUS_USAGE, "usage: akin %s %s", operation->name,
                    operation->arguments);
    for (size_t i = 0; i < run->option_count; i++) {
        if (run->akin->remote && text_equal(run->options[i].key, "with"))
            continue;
        const struct option *option = operation->options;
        while (option->name && !text_equal(option->name, run->options[i].key))
            option++;
        if (!option->name)
            return FAIL(error, STATUS_USAGE, "%s has no option --%s", operation->name,
                        run->options[i].key);
        if (!option->value && !text_equal(run->options[i].value, "true"))
            return FAIL(error, STATUS_USAGE, "--%s takes no value", option->name);
    }
    return STATUS_OK;
}

static enum status perform(const char *name, struct run *run, struct error *error)
{
    if (text_equal(name, "help")) {
        describe(run);
        return STATUS_OK;
    }
    *error = run->akin->setting_error;
    TRY(error->code);
    const struct operation *operation = operation_find(name);
    if (!operation)
        return FAIL(error, STATUS_USAGE, "there is no command '%s'; `akin --help` lists them",
                    name ? name : "");
    TRY(check_usage(operation, run, error));
    TRY(session_connect(run->akin, operation->needs, error));
    return operation->run(run, error);
}

enum akin_status operation_perform(const char *name, struct run *run)
{
    struct error error;
    enum status status = perform(name, run, &error);
    json_t *first = json_array_get(json_object_get(run->result, "errors"), 0);
    if (run->uploads)
        folder_remove(run->uploads);
    if (status != STATUS_OK) {
        struct failure failure = failure_of(run->arena, &error);
        failure.code = status;
        json_object_clear(run->result);
        json_object_set_new(run->result, "error", json_of(&failure_schema, &failure));
        return status == STATUS_USAGE ? AKIN_USAGE : AKIN_FAILED;
    }
    if (first && !run->successes)
        json_object_set(run->result, "error", first);
    return !first ? AKIN_DONE : run->successes ? AKIN_PARTLY_DONE : AKIN_FAILED;
}

// Scores have six decimals, which fifteen digits print as they are; measures need all seventeen.
char *result_text(const char *operation, const json_t *result)
{
    return json_dumps(result, text_equal(operation, "inspect") || text_equal(operation, "list")
                                  ? 0
                                  : JSON_REAL_PRECISION(15));
}

struct akin_result *akin_run(struct akin *akin, const char *operation, const char *const *arguments,
                             const char *const *options)
{
    struct arena arena = {0};
    struct run run = {
        .akin = akin, .arena = &arena, .arguments = arguments, .result = json_object()};
    struct akin_result *result = NEW(struct akin_result);
    while (arguments && arguments[run.argument_count])
        run.argument_count++;
    run.option_count = pairs_of(&arena, options, &run.options);
    result->status = operation_perform(operation, &run);
    result->json = result_text(operation, run.result);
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
    if (result)
        free(result->json);
    free(result);
}
