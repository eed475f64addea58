#include "client/lib/run.h"

#include "common/base/clock.h"
#include "common/base/file.h"

#include <assert.h>
#include <stdlib.h>

const char *run_optional_argument(const struct run *run)
{
    return run->argument_count ? run->arguments[0] : NULL;
}

const char *run_option(const struct run *run, const char *name)
{
    const char *value = NULL;
    EACH_IN (option, run->options, run->option_count)
        if (text_equal(option->key, name))
            value = option->value;
    return value;
}

bool run_has_option(const struct run *run, const char *name)
{
    return run_option(run, name) != NULL;
}

enum status run_option_whole(const struct run *run, const char *name, uint32_t *value,
                             struct error *error)
{
    const char *given = run_option(run, name);
    if (!given)
        return STATUS_OK;

    uint64_t number;
    if (!text_to_whole(given, &number) || number > UINT32_MAX)
        return FAIL(error, STATUS_USAGE, "--%s takes a whole number, not '%s'", name, given);
    *value = (uint32_t)number;
    return STATUS_OK;
}

enum status run_option_fraction(const struct run *run, const char *name, double *value,
                                struct error *error)
{
    const char *given = run_option(run, name);
    if (!given)
        return STATUS_OK;

    if (!text_to_number(given, value) || *value < 0 || *value > 1)
        return FAIL(error, STATUS_USAGE, "--%s takes a number from 0 to 1, not '%s'", name, given);
    return STATUS_OK;
}

enum status run_option_choice(const struct run *run, const char *name, const char *const *choices,
                              int *value, struct error *error)
{
    const char *given = run_option(run, name);
    if (!given)
        return STATUS_OK;

    *value = text_choice(given, choices);
    if (*value < 0)
        return FAIL(error, STATUS_USAGE, "--%s is %s, not '%s'", name,
                    text_choices(run->arena, choices), given);
    return STATUS_OK;
}

enum status run_call(struct run *run, enum message_type type, const void *request, void *reply,
                     struct error *error)
{
    assert(run->akin->link); // the operation says NEEDS_LIBRARY
    return link_call(run->akin->link, run->arena, type, request, reply, error);
}

enum status run_sleep(struct run *run, double seconds, struct error *error)
{
    clock_sleep(seconds);
    if (run->akin->interrupted)
        return FAIL(error, STATUS_TIMEOUT, "interrupted");
    return STATUS_OK;
}

void run_set(struct run *run, const char *key, json_t *value)
{
    json_object_set_new(run->result, key, value);
}

void run_set_count(struct run *run, const char *key, uint64_t count)
{
    run_set(run, key, json_integer((json_int_t)count));
}

void run_set_fields(struct run *run, const struct schema *schema, const void *object)
{
    json_object_update_new(run->result, json_of(schema, object));
}

void run_append(struct run *run, const char *list, json_t *item)
{
    if (!json_object_get(run->result, list))
        run_set(run, list, json_array());
    json_array_append_new(json_object_get(run->result, list), item);
}

void run_warn(struct run *run, const char *warning)
{
    run_append(run, "warnings", json_of_text(warning));
}

enum status run_note_failure(struct run *run, const char *subject, struct error *error)
{
    if (error->code == STATUS_UNAVAILABLE || error->code == STATUS_DENIED || run->akin->interrupted)
        return error->code;

    error_blame(error, subject);
    struct failure failure = {
        .code = error->code, .message = error->message, .subject = error->subject};
    run_append(run, "errors", json_of(&failure_schema, &failure));
    return STATUS_OK;
}

void run_emit_event(struct run *run, json_t *event)
{
    if (run->akin->listener) {
        char *text = json_dumps(event, 0);
        if (text)
            run->akin->listener(run->akin->listener_context, text);
        free(text);
    }
    json_decref(event);
}

enum status run_write_file(struct run *run, const char *output, const char *name,
                           struct bytes content, struct error *error)
{
    if (run->akin->remote) {
        run->download = (struct download){.content = content, .name = name};
        return STATUS_OK;
    }

    const char *path = output;
    if (folder_exists(output))
        path = arena_format(run->arena, "%s/%s", output, name);
    TRY(file_write(path, content, error));
    run_append(run, "written", json_of_text(path));
    return STATUS_OK;
}
