// An operation's words come from the query string, or from a JSON object; its result is the body.
#include "client/http/exchange.h"

#include "client/lib/files.h"
#include "common/protocol/transfer.h"

#include <stdlib.h>
#include <string.h>

const char *media_type(const char *name)
{
    static const struct pair types[] = {{".html", "text/html; charset=utf-8"},
                                        {".js", "text/javascript; charset=utf-8"},
                                        {".css", "text/css; charset=utf-8"},
                                        {".svg", "image/svg+xml"},
                                        {".json", "application/json"},
                                        {".csv", "text/csv; charset=utf-8"},
                                        {".png", "image/png"},
                                        {".glb", "model/gltf-binary"},
                                        {".step", "model/step"},
                                        {".dot", "text/vnd.graphviz; charset=utf-8"},
                                        {".rdf", "application/rdf+xml"},
                                        {".ttl", "text/turtle; charset=utf-8"}};
    EACH_IN (type, types, COUNT_OF(types))
        if (text_ends_with(name, type->key))
            return type->value;
    return "application/octet-stream";
}

static unsigned code_for(const json_t *failure)
{
    static const unsigned codes[] = {
        [STATUS_USAGE] = 400,       [STATUS_NOT_FOUND] = 404,   [STATUS_INVALID] = 422,
        [STATUS_UNSUPPORTED] = 422, [STATUS_LIMIT] = 413,       [STATUS_TIMEOUT] = 504,
        [STATUS_CRASHED] = 422,     [STATUS_CONFLICT] = 409,    [STATUS_DENIED] = 403,
        [STATUS_BUSY] = 503,        [STATUS_UNAVAILABLE] = 503, [STATUS_IO] = 500,
        [STATUS_INTERNAL] = 500};
    if (!failure)
        return MHD_HTTP_OK;
    unsigned code =
        codes[text_choice(json_string_value(json_object_get(failure, "code")), status_names)];
    return code == MHD_HTTP_FORBIDDEN &&
                   text_equal(json_string_value(json_object_get(failure, "subject")), "token")
               ? MHD_HTTP_UNAUTHORIZED
               : code;
}

struct answer answer_json(struct arena *arena, unsigned code, const char *operation, json_t *owned)
{
    char *text = result_text(operation, owned);
    struct answer answer = {code, "application/json",
                            bytes_of_text(arena_format(arena, "%s\n", text)), NULL};
    free(text);
    json_decref(owned);
    return answer;
}

struct answer answer_failure(struct arena *arena, const struct error *error)
{
    struct failure failure = failure_of(arena, error);
    json_t *described = json_of(&failure_schema, &failure);
    return answer_json(arena, code_for(described), NULL, json_pack("{so}", "error", described));
}

bool operation_writes(const struct operation *operation)
{
    return operation == &operation_add || operation == &operation_remove ||
           operation == &operation_reindex || operation == &operation_collect;
}

struct words {
    struct arena *arena;
    struct pair *items;
    size_t count;
};

static enum MHD_Result take_parameter(void *context, enum MHD_ValueKind kind, const char *key,
                                      const char *value)
{
    struct words *words = context;
    (void)kind;
    *ARENA_PUSH(words->arena, words->items, words->count) =
        (struct pair){key, value ? value : "true"};
    return MHD_YES;
}

// A list repeats its key, but for one of faces or features; an object's members are KEY=VALUE.
static enum status take_member(struct words *words, const char *key, json_t *value,
                               struct error *error)
{
    bool repeats = json_is_array(value) &&
                   text_choice(key, (const char *const[]){"faces", "feature", "weights", NULL}) < 0;
    const char *name, *word = json_as_word(words->arena, value);
    json_t *member;
    for (size_t i = 0; repeats && i < json_array_size(value); i++)
        TRY(take_member(words, key, json_array_get(value, i), error));
    json_object_foreach (value, name, member) {
        if (!json_as_word(words->arena, member))
            return FAIL(error, STATUS_USAGE, "%s takes text or numbers", key);
        take_parameter(
            words, MHD_POSTDATA_KIND, key,
            arena_format(words->arena, "%s=%s", name, json_as_word(words->arena, member)));
    }
    if (word && !repeats)
        take_parameter(words, MHD_POSTDATA_KIND, key, word);
    return STATUS_OK;
}

static enum status read_words(struct exchange *exchange, struct words *words, struct error *error)
{
    json_t *body, *value;
    const char *key;
    MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, take_parameter, words);
    if (!exchange->body.size)
        return STATUS_OK;
    if (json_parse(buffer_bytes(&exchange->body), &body, error) != STATUS_OK) {
        error->code = STATUS_USAGE;
        error_wrap(error, "the body is not JSON");
        return STATUS_USAGE;
    }
    enum status status = json_is_object(body)
                             ? STATUS_OK
                             : FAIL(error, STATUS_USAGE, "the body is not a JSON object");
    json_object_foreach (body, key, value)
        status = status == STATUS_OK
                     ? take_member(words, arena_text(words->arena, key), value, error)
                     : status;
    json_decref(body);
    return status;
}

static enum status sort_words(const struct operation *operation, const struct words *words,
                              struct run *run, struct error *error)
{
    const char **keys, **arguments = ARENA_ARRAY(run->arena, const char *, words->count + 1);
    size_t key_count = text_split(run->arena, operation->keys, " ", &keys);
    bool *is_argument = ARENA_ARRAY(run->arena, bool, words->count);
    for (size_t k = 0; k < key_count; k++) {
        for (size_t i = 0; i < words->count; i++)
            if (text_equal(words->items[i].key, keys[k])) {
                if (run->argument_count < k || (run->argument_count > k && k + 1 < key_count))
                    return FAIL(error, STATUS_USAGE, "%s takes one of each of: %s", operation->name,
                                operation->keys);
                is_argument[i] = true;
                arguments[run->argument_count++] = words->items[i].value;
            }
        if (run->argument_count <= k && k < operation->least)
            return FAIL(error, STATUS_USAGE, "%s needs '%s'", operation->name, keys[k]);
    }
    run->arguments = arguments;
    for (size_t i = 0; i < words->count; i++)
        if (!is_argument[i])
            *ARENA_PUSH(run->arena, run->options, run->option_count) = words->items[i];
    return STATUS_OK;
}

static enum status prepare(struct exchange *exchange, const struct operation *operation,
                           struct run *run, struct error *error)
{
    struct words words = {.arena = run->arena};
    bool posted = text_equal(exchange->method, "POST");
    if (!operation || !operation->keys)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no such route; " API "openapi.json lists them");
    if (!posted && (operation_writes(operation) ||
                    !(text_equal(exchange->method, "GET") || text_equal(exchange->method, "HEAD"))))
        return FAIL(error, STATUS_USAGE, "%s takes %sPOST", operation->name,
                    operation_writes(operation) ? "" : "GET or ");
    if (operation_writes(operation) && exchange->akin.read_only)
        return FAIL(error, STATUS_DENIED, "a reader's token may not %s", operation->name);
    // A GET changes nothing, not even what `map` has learnt.
    exchange->akin.read_only |= !posted;
    TRY(read_words(exchange, &words, error));
    return sort_words(operation, &words, run, error);
}

struct answer answer_operation(struct exchange *exchange)
{
    const struct operation *operation = operation_find(exchange->path + strlen(API));
    struct run run = {.akin = &exchange->akin, .arena = &exchange->arena};
    struct error error;
    if (prepare(exchange, operation, &run, &error) != STATUS_OK)
        return answer_failure(run.arena, &error);
    run.result = json_object();
    if (operation_perform(operation->name, &run) != AKIN_DONE || !run.download.name)
        return answer_json(run.arena, code_for(json_object_get(run.result, "error")),
                           operation->name, run.result);
    json_decref(run.result);
    return (struct answer){MHD_HTTP_OK, media_type(run.download.name), run.download.content,
                           run.download.name};
}

struct answer answer_upload(struct exchange *exchange)
{
    const char *name =
        MHD_lookup_connection_value(exchange->connection, MHD_GET_ARGUMENT_KIND, "name");
    struct digest content;
    struct error error;
    uint64_t size;
    if (digest_of_file(exchange->upload, &content, &size, &error) != STATUS_OK ||
        transfer_put_file(exchange->akin.link, exchange->upload, content, size, &error) !=
            STATUS_OK)
        return answer_failure(&exchange->arena, &error);
    return answer_json(&exchange->arena, MHD_HTTP_CREATED, NULL,
                       json_pack("{so sI}", "upload",
                                 json_of_text(upload_reference(&exchange->arena, content, name)),
                                 "size", (json_int_t)size));
}
