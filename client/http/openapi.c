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

static json_t *describe_field(const struct field *field)
{
    // A list of pairs is one object, with any keys.
    if (field->type == TYPE_PAIR)
        return json_pack("{ss so}", "type", "object", "additionalProperties", type_named("string"));

    json_t *item = describe_item(field);
    if (field->type == TYPE_TEXT || (field->flags & FIELD_NULLABLE))
        json_object_set_new(item, "nullable", json_true());
    if (field->shape == SHAPE_LIST || field->shape == SHAPE_ARRAY)
        return array_of(item);
    return item;
}

static json_t *describe_struct(const struct schema *schema)
{
    json_t *properties = json_object();
    EACH_IN (field, schema->fields, schema->field_count) {
        json_t *described = describe_field(field);
        if (field->flags & FIELD_INLINE)
            json_object_update_missing(properties, json_object_get(described, "properties"));
        else if (!(field->flags & FIELD_INTERNAL))
            json_object_set(properties, field_key(field), described);
        json_decref(described);
    }
    return object_with(properties);
}

// Bodies and responses.

static json_t *json_content(json_t *schema)
{
    return json_pack("{s{so}}", "application/json", "schema", schema);
}

static json_t *file_content(void)
{
    json_t *schema = json_pack("{ss ss}", "type", "string", "format", "binary");
    return json_pack("{s{so}}", "application/octet-stream", "schema", schema);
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

static json_t *result_content(const struct http_interface *http)
{
    if (http->returns_file)
        return file_content();
    if (!http->result_schema)
        return json_content(type_named("object"));

    json_t *described = describe_struct(http->result_schema);
    if (http->result_list)
        described = object_with(json_pack("{so}", http->result_list, array_of(described)));
    return json_content(described);
}

static json_t *operation_responses(const struct operation *operation)
{
    return responses_with("200",
                          describe_response("What `--json` prints, or the file that was asked for",
                                            result_content(&operation->http)));
}

// An object with the schema of each parameter: first the arguments, and then the options.
static json_t *describe_parameters(struct arena *arena, const struct operation *operation)
{
    json_t *parameters = json_object();
    const char **keys;
    size_t key_count = text_split(arena, operation->http.argument_keys, " ", &keys);
    EACH_IN (key, keys, key_count) {
        json_t *schema = type_named("string");
        if (operation->max_arguments == SIZE_MAX)
            schema = array_of(schema);
        json_object_set_new(parameters, *key, schema);
    }

    for (const struct option *option = operation->options; option->name; option++) {
        json_t *schema = type_named(option->value ? "string" : "boolean");
        json_object_set_new(parameters, option->name, with_description(schema, option->help));
    }

    if (operation->http.takes_uploads) {
        const char *help =
            "Uploads that lie beside the file: its sidecars, and an assembly's parts";
        json_object_set_new(parameters, UPLOAD_WITH_OPTION,
                            with_description(array_of(type_named("string")), help));
    }
    return parameters;
}

// A POST has the parameters in its body.
static json_t *describe_post(struct arena *arena, const struct operation *operation)
{
    json_t *body = json_content(object_with(describe_parameters(arena, operation)));
    return json_pack("{ss ss s{so} so}", "operationId", operation->name, "summary",
                     operation->summary, "requestBody", "content", body, "responses",
                     operation_responses(operation));
}

// A GET has them in its query string.
static json_t *describe_get(struct arena *arena, const struct operation *operation)
{
    json_t *schemas = describe_parameters(arena, operation);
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
    json_t *upload = object_with(
        json_pack("{so so}", "upload", type_named("string"), "size", type_named("integer")));
    json_t *responses =
        responses_with("201", describe_response("The upload", json_content(upload)));

    const char *summary = "Send a file, and get the word that stands for it as a part or a file";
    json_t *post = json_pack("{ss ss s[o] s{so} so}", "operationId", "upload", "summary", summary,
                             "parameters", name, "requestBody", "content", file_content(),
                             "responses", responses);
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
    json_t *error = object_with(json_pack("{so}", "error", describe_struct(&failure_schema)));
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
