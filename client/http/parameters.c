#include "client/http/parameters.h"

#include <assert.h>
#include <string.h>

// The options whose one value is a list with commas. For any other key, a JSON array stands for
// giving the key once for each item.
static const char *const list_options[] = {"faces", "feature", "pattern", "weights", NULL};

// All the parameters as text, in the order in which they came. A key may repeat.
struct parameters {
    struct arena *arena;
    struct pair *items;
    size_t count;
};

static void add_parameter(struct parameters *parameters, const char *key, const char *value)
{
    *ARENA_PUSH(parameters->arena, parameters->items, parameters->count) =
        (struct pair){.key = key, .value = value};
}

// libmicrohttpd calls this for each parameter of the query string. One with no value is a switch.
static enum MHD_Result on_query_parameter(void *parameters, enum MHD_ValueKind kind,
                                          const char *key, const char *value)
{
    (void)kind;
    add_parameter(parameters, key, value ? value : "true");
    return MHD_YES;
}

// "set": {"cost": 12} stands for --set cost=12.
static enum status add_json_object(struct parameters *parameters, const char *key, json_t *object,
                                   struct error *error)
{
    const char *name;
    json_t *member;
    json_object_foreach (object, name, member) {
        const char *text = json_as_word(parameters->arena, member);
        if (!text)
            return FAIL(error, STATUS_USAGE, "%s takes text or numbers", key);
        if (strchr(name, '='))
            return FAIL(error, STATUS_USAGE, "%s takes no key with an =, such as '%s'", key, name);
        add_parameter(parameters, key, arena_format(parameters->arena, "%s=%s", name, text));
    }
    return STATUS_OK;
}

static enum status add_json_value(struct parameters *parameters, const char *key, json_t *value,
                                  struct error *error)
{
    if (json_is_object(value))
        return add_json_object(parameters, key, value, error);

    if (json_is_array(value) && text_choice(key, list_options) < 0) {
        for (size_t i = 0; i < json_array_size(value); i++)
            TRY(add_json_value(parameters, key, json_array_get(value, i), error));
        return STATUS_OK;
    }

    // False and null leave the option out.
    if (json_is_false(value) || json_is_null(value))
        return STATUS_OK;
    const char *text = json_as_word(parameters->arena, value);
    if (!text)
        return FAIL(error, STATUS_USAGE, "%s takes a list of text or numbers", key);
    add_parameter(parameters, key, text);
    return STATUS_OK;
}

static enum status add_json_members(struct parameters *parameters, json_t *body,
                                    struct error *error)
{
    if (!json_is_object(body))
        return FAIL(error, STATUS_USAGE, "the body is not a JSON object");

    const char *key;
    json_t *value;
    json_object_foreach (body, key, value)
        TRY(add_json_value(parameters, arena_text(parameters->arena, key), value, error));
    return STATUS_OK;
}

static enum status add_body(struct parameters *parameters, struct bytes text, struct error *error)
{
    json_t *body;
    if (json_parse(text, &body, error) != STATUS_OK) {
        error->code = STATUS_USAGE;
        error_wrap(error, "the body is not JSON");
        return STATUS_USAGE;
    }
    enum status status = add_json_members(parameters, body, error);
    json_decref(body);
    return status;
}

// Puts the arguments in the order of their keys. An argument is known to the operation only by its
// place, so none may be skipped, and only the last key may repeat.
static enum status take_arguments(const struct operation *operation, const char *const *keys,
                                  size_t key_count, const struct parameters *parameters,
                                  struct run *run, struct error *error)
{
    const char **arguments = ARENA_ARRAY(run->arena, const char *, parameters->count);
    size_t count = 0;
    for (size_t place = 0; place < key_count; place++) {
        bool may_repeat = place + 1 == key_count;
        EACH_IN (parameter, parameters->items, parameters->count) {
            if (!text_equal(parameter->key, keys[place]))
                continue;
            bool skips_one = count < place;
            bool repeats = count > place;
            if (skips_one || (repeats && !may_repeat))
                return FAIL(error, STATUS_USAGE, "%s takes one of each of: %s", operation->name,
                            operation->http.argument_keys);
            arguments[count++] = parameter->value;
        }

        bool was_given = count > place;
        if (!was_given && place < operation->min_arguments)
            return FAIL(error, STATUS_USAGE, "%s needs '%s'", operation->name, keys[place]);
    }

    run->arguments = arguments;
    run->argument_count = count;
    return STATUS_OK;
}

static bool is_among(const char *key, const char *const *keys, size_t key_count)
{
    for (size_t i = 0; i < key_count; i++)
        if (text_equal(key, keys[i]))
            return true;
    return false;
}

enum status http_read_parameters(const struct http_request *request,
                                 const struct operation *operation, struct run *run,
                                 struct error *error)
{
    assert(operation->http.argument_keys);
    struct parameters parameters = {.arena = run->arena};
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, on_query_parameter,
                              &parameters);
    if (request->body.size)
        TRY(add_body(&parameters, buffer_bytes(&request->body), error));

    const char **keys;
    size_t key_count = text_split(run->arena, operation->http.argument_keys, " ", &keys);
    TRY(take_arguments(operation, keys, key_count, &parameters, run, error));
    EACH_IN (parameter, parameters.items, parameters.count)
        if (!is_among(parameter->key, keys, key_count))
            *ARENA_PUSH(run->arena, run->options, run->option_count) = *parameter;
    return STATUS_OK;
}
