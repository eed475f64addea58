#include "client/lib/copy_replies.h"

#include "client/lib/part_list.h"

enum status copy_request_send(struct run *run, struct arena *arena, enum message_type type,
                              const void *request, void *reply, struct error *error)
{
    enum status status = link_call(run->akin->link, arena, type, request, reply, error);
    if (status == STATUS_UNSUPPORTED)
        error_wrap(error, "duplicates and families need a broker and workers of this release");
    return status;
}

const char *copy_request_filter(struct run *run)
{
    const char *where = run_option(run, "where");
    return where ? text_as_utf8(run->arena, where) : NULL;
}

static void append_once(struct run *run, const char *list, json_t *item)
{
    const json_t *items = json_object_get(run->result, list);
    for (size_t i = 0; i < json_array_size(items); i++) {
        if (json_equal(json_array_get(items, i), item)) {
            json_decref(item);
            return;
        }
    }
    run_append(run, list, item);
}

void copy_reply_show_coverage(struct run *run, const struct reply_coverage *coverage)
{
    // A reply that lacks some shards has `errors`. With this success the run is then partly done.
    run->success_count++;
    bool was_complete = !json_is_false(json_object_get(run->result, "complete"));
    run_set(run, "complete", json_boolean(was_complete && coverage->complete));
    run_set_count(run, "searched", coverage->searched);
    EACH_IN (warning, coverage->warnings, coverage->warning_count)
        append_once(run, "warnings", json_of_text(*warning));
    EACH_IN (failure, coverage->errors, coverage->error_count)
        append_once(run, "errors", json_of(&failure_schema, failure));
}

json_t *named_copy_json(const struct named_copy *copy)
{
    json_t *object = named_part_json(&copy->part);
    if (copy->body)
        json_object_set_new(object, "body", json_of_text(copy->body));
    return object;
}
