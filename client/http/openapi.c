// Describes the API as an OpenAPI 3.0 document. It is made from the definitions of the operations
// and from the schemas of their results, the same tables that run the API, so it follows them.
//
// Each function here takes over the JSON that it is given, and returns new JSON.
#include "client/http/routes.h"

#include "client/lib/upload.h"

#include <assert.h>

// OpenAPI's schemas of values.

static json_t *type_named(const char *type)
{
    return json_pack("{ss}", "type", type);
}

static json_t *array_of(json_t *item)
{
    return json_pack("{ss so}", "type", "array", "items", item);
}

static json_t *object_with(json_t *properties)
{
    return json_pack("{ss so}", "type", "object", "properties", properties);
}

static json_t *map_of(json_t *value)
{
    return json_pack("{ss so}", "type", "object", "additionalProperties", value);
}

// A value that fits one of two schemas. Where the first is such a choice already, it grows.
static json_t *either(json_t *first, json_t *second)
{
    if (!json_object_get(first, "anyOf"))
        first = json_pack("{s[o]}", "anyOf", first);
    json_array_append_new(json_object_get(first, "anyOf"), second);
    return first;
}

static json_t *with_description(json_t *described, const char *description)
{
    json_object_set_new(described, "description", json_string(description));
    return described;
}

static json_t *describe_struct(const struct schema *schema);

// An enum's names are listed in its description.
static json_t *describe_enum(const char *const *choices)
{
    struct buffer description = {0};
    buffer_format(&description, "One of:");
    for (size_t i = 0; choices[i]; i++)
        buffer_format(&description, " %s", choices[i]);

    json_t *described = with_description(type_named("string"), buffer_text(&description));
    buffer_clear(&description);
    return described;
}

// A field's value, or each item of it where it has several.
static json_t *describe_item(const struct field *field)
{
    static const char *const plain_types[] = {
        [TYPE_BOOL] = "boolean",  [TYPE_U8] = "integer",  [TYPE_U32] = "integer",
        [TYPE_I32] = "integer",   [TYPE_U64] = "integer", [TYPE_FLOAT] = "number",
        [TYPE_DOUBLE] = "number", [TYPE_TEXT] = "string", [TYPE_BYTES] = "string",
        [TYPE_DIGEST] = "string"};
    if (field->schema)
        return describe_struct(field->schema);
    if (field->choices)
        return describe_enum(field->choices);
    assert(field->type < COUNT_OF(plain_types) && plain_types[field->type]);
    return type_named(plain_types[field->type]);
}

static json_t *describe_value(const struct field *field)
{
    // A list of pairs is one object, with any keys.
    if (field->type == TYPE_PAIR)
        return map_of(type_named("string"));
    if (field->shape == SHAPE_LIST || field->shape == SHAPE_ARRAY)
        return array_of(describe_item(field));
    return describe_item(field);
}

// This follows what json_of does with a field that is empty.
static bool may_be_null(const struct field *field)
{
    if (field->flags & FIELD_OPTIONAL)
        return false;
    bool is_one_text = field->type == TYPE_TEXT && field->shape == SHAPE_ONE;
    return is_one_text || field->shape == SHAPE_POINTER || (field->flags & FIELD_NULLABLE);
}

// Inline structs that exclude each other may use one key for different things. The `faces` of a hit
// are pairs in a feature search, and numbers in a sub-part search.
static void add_property(json_t *properties, const char *key, json_t *schema)
{
    json_t *earlier = json_object_get(properties, key);
    if (earlier && !json_equal(earlier, schema))
        schema = either(json_incref(earlier), schema);
    json_object_set_new(properties, key, schema);
}

// Adds the keys of a struct to those of an object. `required` is the list of the keys that are
// always there, or NULL where the struct itself may be absent.
static void add_fields(const struct schema *schema, json_t *properties, json_t *required)
{
    EACH_IN (field, schema->fields, schema->field_count) {
        if ((field->flags & FIELD_INTERNAL) || field->type == TYPE_BYTES)
            continue;
        bool is_required = required && !(field->flags & FIELD_OPTIONAL);
        if (field->flags & FIELD_INLINE) {
            add_fields(field->schema, properties, is_required ? required : NULL);
            continue;
        }

        json_t *described = describe_value(field);
        if (may_be_null(field))
            json_object_set_new(described, "nullable", json_true());
        add_property(properties, field_key(field), described);
        if (is_required)
            json_array_append_new(required, json_string(field_key(field)));
    }
}

static json_t *describe_struct(const struct schema *schema)
{
    json_t *properties = json_object();
    json_t *required = json_array();
    add_fields(schema, properties, required);

    // OpenAPI 3.0 allows no empty list here.
    json_t *described = object_with(properties);
    if (json_array_size(required) > 0)
        json_object_set(described, "required", required);
    json_decref(required);
    return described;
}

// Bodies and responses.

static json_t *json_content(json_t *schema)
{
    return json_pack("{s{so}}", "application/json", "schema", schema);
}

static json_t *file_content(const char *media_type)
{
    json_t *schema = json_pack("{ss ss}", "type", "string", "format", "binary");
    return json_pack("{s{so}}", media_type, "schema", schema);
}

static json_t *describe_response(const char *description, json_t *content)
{
    return json_pack("{ss so}", "description", description, "content", content);
}

// The responses of a route: the one for success, under its code, and the failure that all share.
static json_t *responses_with(const char *code, json_t *success)
{
    return json_pack("{so s{ss}}", code, success, "default", "$ref",
                     "#/components/responses/failure");
}

static json_t *describe_query_parameter(const char *name, bool required, json_t *schema)
{
    return json_pack("{ss ss sb so}", "name", name, "in", "query", "required", required, "schema",
                     schema);
}

// Operations.

// What any result may have beside its own keys.
static json_t *describe_problems(void)
{
    return json_pack("{so so}", "warnings", array_of(type_named("string")), "errors",
                     array_of(describe_struct(&failure_schema)));
}

static json_t *describe_result(const struct http_interface *http)
{
    json_t *described;
    if (!http->result_schema) {
        described = object_with(json_object());
    } else if (http->result_list) {
        json_t *list = array_of(describe_struct(http->result_schema));
        described = object_with(json_pack("{so}", http->result_list, list));
    } else {
        described = describe_struct(http->result_schema);
    }
    json_object_update_missing_new(json_object_get(described, "properties"), describe_problems());
    return described;
}

static bool may_return_file(const struct operation *operation)
{
    static const char *const file_options[] = {"csv", "html", "output", NULL};
    for (const struct option *option = operation->options; option->name; option++)
        if (text_choice(option->name, file_options) >= 0)
            return true;
    return false;
}

// A file's media type follows from its name, so any is possible.
static json_t *result_content(const struct operation *operation)
{
    if (operation->http.returns_file)
        return file_content("*/*");

    json_t *content = json_content(describe_result(&operation->http));
    if (may_return_file(operation))
        json_object_update_new(content, file_content("*/*"));
    return content;
}

static json_t *operation_responses(const struct operation *operation)
{
    const char *description = "What `--json` prints, or the file that was asked for";
    return responses_with("200", describe_response(description, result_content(operation)));
}

// A query string has only text. A JSON body also has the forms that parameters.c turns into text.
enum parameter_place { IN_QUERY, IN_BODY };

static json_t *text_or_number(void)
{
    return either(type_named("string"), type_named("number"));
}

static json_t *describe_option(const struct option *option, enum parameter_place place)
{
    if (!option->value)
        return type_named("boolean");
    if (place == IN_QUERY)
        return type_named("string");

    // An array is a list with commas, or the option given once for each item.
    json_t *schema = either(text_or_number(), array_of(text_or_number()));
    if (text_equal(option->value, "KEY=VALUE"))
        schema = either(schema, map_of(text_or_number()));
    return schema;
}

static json_t *describe_repeatable(enum parameter_place place)
{
    json_t *several = array_of(type_named("string"));
    return place == IN_QUERY ? several : either(several, type_named("string"));
}

// An object with the schema of each parameter: first the arguments, and then the options.
static json_t *describe_parameters(struct arena *arena, const struct operation *operation,
                                   enum parameter_place place)
{
    json_t *parameters = json_object();
    const char **keys;
    size_t key_count = text_split(arena, operation->http.argument_keys, " ", &keys);
    for (size_t i = 0; i < key_count; i++) {
        bool may_repeat = i + 1 == key_count && operation->max_arguments > key_count;
        json_object_set_new(parameters, keys[i],
                            may_repeat ? describe_repeatable(place) : type_named("string"));
    }

    for (const struct option *option = operation->options; option->name; option++)
        json_object_set_new(parameters, option->name,
                            with_description(describe_option(option, place), option->help));

    if (operation->http.takes_uploads) {
        const char *help =
            "Uploads that lie beside the file: its sidecars, and an assembly's parts";
        json_object_set_new(parameters, UPLOAD_WITH_OPTION,
                            with_description(describe_repeatable(place), help));
    }
    return parameters;
}

// A POST has the parameters in its body.
static json_t *describe_post(struct arena *arena, const struct operation *operation)
{
    json_t *body = json_content(object_with(describe_parameters(arena, operation, IN_BODY)));
    return json_pack("{ss ss s{so} so}", "operationId", operation->name, "summary",
                     operation->summary, "requestBody", "content", body, "responses",
                     operation_responses(operation));
}

// A GET has them in its query string.
static json_t *describe_get(struct arena *arena, const struct operation *operation)
{
    json_t *schemas = describe_parameters(arena, operation, IN_QUERY);
    json_t *parameters = json_array();
    const char *name;
    json_t *schema;
    json_object_foreach (schemas, name, schema) {
        bool required = json_array_size(parameters) < operation->min_arguments;
        json_array_append_new(parameters,
                              describe_query_parameter(name, required, json_incref(schema)));
    }
    json_decref(schemas);

    const char *id = arena_format(arena, "get_%s", operation->name);
    return json_pack("{ss ss so so}", "operationId", id, "summary", operation->summary,
                     "parameters", parameters, "responses", operation_responses(operation));
}

static json_t *describe_operation_path(struct arena *arena, const struct operation *operation)
{
    json_t *methods = json_pack("{so}", "post", describe_post(arena, operation));
    if (!operation->writes)
        json_object_set_new(methods, "get", describe_get(arena, operation));
    return methods;
}

// The document.

static json_t *describe_uploads_path(void)
{
    json_t *name = describe_query_parameter("name", true, type_named("string"));
    json_t *describe = describe_query_parameter("describe", false, type_named("boolean"));
    json_t *upload = object_with(json_pack("{so so so so}", "upload", type_named("string"), "size",
                                           type_named("integer"), "kind", type_named("string"),
                                           "refers_to", array_of(type_named("string"))));
    json_t *responses =
        responses_with("201", describe_response("The upload", json_content(upload)));

    const char *summary = "Send a file, and get the word that stands for it as a part or a file";
    json_t *post = json_pack("{ss ss s[oo] s{so} so}", "operationId", "upload", "summary", summary,
                             "parameters", name, describe, "requestBody", "content",
                             file_content("application/octet-stream"), "responses", responses);
    return json_pack("{so}", "post", post);
}

static json_t *describe_paths(struct arena *arena)
{
    json_t *paths = json_pack("{so}", PATH_UPLOADS, describe_uploads_path());
    for (size_t i = 0; operations[i]; i++) {
        const struct operation *operation = operations[i];
        if (!operation->http.argument_keys)
            continue;
        const char *path = arena_format(arena, PATH_API "%s", operation->name);
        json_object_set_new(paths, path, describe_operation_path(arena, operation));
    }
    return paths;
}

// What the rest of the document refers to by name: the token, and the failure.
static json_t *describe_components(void)
{
    json_t *token = json_pack("{ss ss}", "type", "http", "scheme", "bearer");
    json_t *properties = describe_problems();
    json_object_set_new(properties, "error", describe_struct(&failure_schema));
    json_t *error = object_with(properties);
    json_object_set_new(error, "required", json_pack("[s]", "error"));
    json_t *failure = describe_response("A failure", json_content(error));
    return json_pack("{s{so} s{so}}", "securitySchemes", "token", token, "responses", "failure",
                     failure);
}

struct http_response http_answer_openapi(struct http_request *request)
{
    json_t *info = json_pack("{ss ss}", "title", "akin", "version", AKIN_VERSION);
    // Depending on the server, a request needs either nothing or a token.
    json_t *security = json_pack("[{} {s[]}]", "token");
    json_t *document =
        json_pack("{ss so so so so}", "openapi", "3.0.3", "info", info, "security", security,
                  "paths", describe_paths(&request->arena), "components", describe_components());
    return http_response_of_json(&request->arena, MHD_HTTP_OK, document);
}
