#include "client/lib/operation.h"

#include "common/base/clock.h"
#include "common/base/file.h"

#include <stdlib.h>

const char *run_option(const struct run *run, const char *name)
{
    for (size_t i = run->option_count; i-- > 0;)
        if (text_equal(run->options[i].key, name))
            return run->options[i].value;
    return NULL;
}

enum status run_whole(const struct run *run, const char *name, uint32_t *value, struct error *error)
{
    const char *given = run_option(run, name);
    uint64_t number = *value;
    if (given && (!text_to_whole(given, &number) || number > UINT32_MAX))
        return FAIL(error, STATUS_USAGE, "--%s takes a whole number, not '%s'", name, given);
    *value = (uint32_t)number;
    return STATUS_OK;
}

enum status run_share(const struct run *run, const char *name, double *value, struct error *error)
{
    const char *given = run_option(run, name);
    if (given && (!text_to_number(given, value) || *value < 0 || *value > 1))
        return FAIL(error, STATUS_USAGE, "--%s takes a number from 0 to 1, not '%s'", name, given);
    return STATUS_OK;
}

enum status run_choice(const struct run *run, const char *name, const char *const *choices,
                       int *value, struct error *error)
{
    const char *given = run_option(run, name);
    if (given && (*value = text_choice(given, choices)) < 0)
        return FAIL(error, STATUS_USAGE, "--%s is %s, not '%s'", name,
                    text_choices(run->arena, choices), given);
    return STATUS_OK;
}

enum status run_call(struct run *run, enum message_type type, const void *request, void *reply,
                     struct error *error)
{
    return link_call(run->akin->link, run->arena, type, request, reply, error);
}

void run_append(struct run *run, const char *list, json_t *item)
{
    if (!json_object_get(run->result, list))
        json_object_set_new(run->result, list, json_array());
    json_array_append_new(json_object_get(run->result, list), item);
}

enum status run_note_failure(struct run *run, const char *subject, struct error *error)
{
    if (error->code == STATUS_UNAVAILABLE || error->code == STATUS_DENIED || run->akin->interrupted)
        return error->code;
    error_blame(error, subject);
    run_append(
        run, "errors",
        json_of(&failure_schema, &(struct failure){error->code, error->message, error->subject}));
    return STATUS_OK;
}

void run_announce(struct run *run, json_t *event)
{
    char *text = run->akin->listener ? json_dumps(event, 0) : NULL;
    if (text)
        run->akin->listener(run->akin->listener_context, text);
    free(text);
    json_decref(event);
}

enum status run_pause(struct run *run, double seconds, struct error *error)
{
    clock_sleep(seconds);
    return run->akin->interrupted ? FAIL(error, STATUS_TIMEOUT, "interrupted") : STATUS_OK;
}

enum status run_deliver(struct run *run, const char *output, const char *name, struct bytes content,
                        struct error *error)
{
    if (run->akin->remote) {
        run->download = (struct download){content, name};
        return STATUS_OK;
    }
    output = folder_exists(output) ? arena_format(run->arena, "%s/%s", output, name) : output;
    TRY(file_write(output, content, error));
    run_append(run, "written", json_of_text(output));
    return STATUS_OK;
}

enum status run_visit_page(struct run *run, struct page_request *request, file_visitor *visit,
                           void *context, struct error *error)
{
    struct arena arena = {0};
    struct file_page page = {0};
    enum status status = link_call(run->akin->link, &arena, MESSAGE_LIST, request, &page, error);
    for (size_t i = 0; status == STATUS_OK && i < page.file_count; i++)
        status = visit(run, &arena, &page.files[i], context, error);
    request->from = page.next ? arena_text(run->arena, page.next) : NULL;
    arena_clear(&arena);
    return status;
}

enum status run_visit_files(struct run *run, const char *prefix, file_visitor *visit, void *context,
                            struct error *error)
{
    struct page_request request = {.prefix = prefix};
    do
        TRY(run_visit_page(run, &request, visit, context, error));
    while (request.from);
    return STATUS_OK;
}
