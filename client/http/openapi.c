// The API's description, from the same tables that run it.
#include "client/http/exchange.h"

#include "common/formats/design/mapping.h"
#include "common/shape/alignment.h"

static json_t *describe_struct(const struct schema *schema);

static json_t *describe_field(const struct field *field)
{
    static const char *const types[] = {
        [TYPE_BOOL] = "boolean",  [TYPE_U8] = "integer",  [TYPE_U32] = "integer",
        [TYPE_I32] = "integer",   [TYPE_U64] = "integer", [TYPE_FLOAT] = "number",
        [TYPE_DOUBLE] = "number", [TYPE_TEXT] = "string", [TYPE_BYTES] = "string",
        [TYPE_DIGEST] = "string"};
    if (field->type == TYPE_PAIR)
        return json_pack("{ss s{ss}}", "type", "object", "additionalProperties", "type", "string");
    json_t *item = field->schema
                       ? describe_struct(field->schema)
                       : json_pack("{ss}", "type", field->choices ? "string" : types[field->type]);
    if (field->choices)
        json_object_set_new(item, "description", json_string("One of:"));
    for (const char *const *choice = field->choices; choice && *choice; choice++)
        json_object_set_new(item, "description",
                            json_sprintf("%s %s",
                                         json_string_value(json_object_get(item, "description")),
                                         *choice));
    if (field->type == TYPE_TEXT || (field->flags & FIELD_NULLABLE))
        json_object_set_new(item, "nullable", json_true());
    return field->shape == SHAPE_LIST || field->shape == SHAPE_ARRAY
               ? json_pack("{ss so}", "type", "array", "items", item)
               : item;
}

static json_t *describe_struct(const struct schema *schema)
{
    json_t *properties = json_object();
    EACH_IN (field, schema->fields, schema->field_count) {
        json_t *described = describe_field(field),
               *inner = json_object_get(described, "properties");
        if (field->flags & FIELD_INLINE)
            json_object_update_missing(properties, inner);
        else if (!(field->flags & FIELD_INTERNAL))
            json_object_set(properties, field_key(field), described);
        json_decref(described);
    }
    return json_pack("{ss so}", "type", "object", "properties", properties);
}

static json_t *describe_result(const struct operation *operation)
{
    static const struct {
        const struct operation *operation;
        const char *list; // that holds the items, or NULL where the result is one
        const struct schema *schema;
    } results[] = {{&operation_search, NULL, &search_reply_schema},
                   {&operation_status, NULL, &library_status_schema},
                   {&operation_compare, NULL, &comparison_schema},
                   {&operation_aliases, NULL, &alias_list_schema},
                   {&operation_inspect, "parts", &part_schema},
                   {&operation_list, "parts", &part_entry_schema},
                   {&operation_add, "files", &outcome_schema},
                   {&operation_map, "mappings", &mapping_schema}};
    EACH_IN (result, results, COUNT_OF(results))
        if (result->operation == operation)
            return result->list
                       ? json_pack("{ss s{s{ss so}}}", "type", "object", "properties", result->list,
                                   "type", "array", "items", describe_struct(result->schema))
                       : describe_struct(result->schema);
    return json_pack("{ss}", "type", "object");
}

static json_t *responses(const char *code, const char *description, json_t *content)
{
    return json_pack("{s{ss so} s{ss}}", code, "description", description, "content", content,
                     "default", "$ref", "#/components/responses/failure");
}

static json_t *json_content(json_t *schema)
{
    return json_pack("{s{so}}", "application/json", "schema", schema);
}
static json_t *file_content(void)
{
    return json_pack("{s{s{ss ss}}}", "application/octet-stream", "schema", "type", "string",
                     "format", "binary");
}

static json_t *describe_words(struct arena *arena, const struct operation *operation)
{
    json_t *words = json_object();
    const char **keys;
    for (size_t i = 0, count = text_split(arena, operation->keys, " ", &keys); i < count; i++)
        json_object_set_new(words, keys[i],
                            operation->most == SIZE_MAX ? json_pack("{ss s{ss}}", "type", "array",
                                                                    "items", "type", "string")
                                                        : json_pack("{ss}", "type", "string"));
    for (const struct option *option = operation->options; option->name; option++)
        json_object_set_new(words, option->name,
                            json_pack("{ss ss}", "type", option->value ? "string" : "boolean",
                                      "description", option->help));
    if (operation->least && operation != &operation_remove)
        json_object_set_new(
            words, "with",
            json_pack("{ss s{ss} ss}", "type", "array", "items", "type", "string", "description",
                      "Uploads that lie beside the file: its sidecars, and an assembly's parts"));
    return words;
}

static json_t *describe_path(struct arena *arena, const struct operation *operation)
{
    json_t *words = describe_words(arena, operation), *parameters = json_array(), *word;
    json_t *answers = responses(
        "200", "What `--json` prints, or the file that was asked for",
        operation == &operation_export ? file_content() : json_content(describe_result(operation)));
    const char *key;
    json_object_foreach (words, key, word)
        json_array_append_new(
            parameters, json_pack("{ss ss sb sO}", "name", key, "in", "query", "required",
                                  json_array_size(parameters) < operation->least, "schema", word));
    json_t *path =
        json_pack("{s{ss ss s{so} sO}}", "post", "operationId", operation->name, "summary",
                  operation->summary, "requestBody", "content",
                  json_content(json_pack("{ss so}", "type", "object", "properties", words)),
                  "responses", answers);
    if (!operation_writes(operation))
        json_object_set_new(path, "get",
                            json_pack("{ss+ ss sO sO}", "operationId", "get_", operation->name,
                                      "summary", operation->summary, "parameters", parameters,
                                      "responses", answers));
    json_decref(parameters);
    json_decref(answers);
    return path;
}

json_t *openapi_document(struct arena *arena)
{
    json_t *paths = json_pack(
        "{s{s{ss ss s[{ss ss sb s{ss}}] s{so} so}}}", API "uploads", "post", "operationId",
        "upload", "summary", "Send a file, and get the word that stands for it as a part or a file",
        "parameters", "name", "name", "in", "query", "required", 1, "schema", "type", "string",
        "requestBody", "content", file_content(), "responses",
        responses("201", "The upload",
                  json_content(json_pack("{ss s{s{ss} s{ss}}}", "type", "object", "properties",
                                         "upload", "type", "string", "size", "type", "integer"))));
    for (const struct operation *const *operation = operations; *operation; operation++)
        if ((*operation)->keys)
            json_object_set_new(paths, arena_format(arena, API "%s", (*operation)->name),
                                describe_path(arena, *operation));
    return json_pack("{ss s{ss ss} s[{}{s[]}] so s{s{s{ss ss}} s{s{ss so}}}}", "openapi", "3.0.3",
                     "info", "title", "akin", "version", AKIN_VERSION, "security", "token", "paths",
                     paths, "components", "securitySchemes", "token", "type", "http", "scheme",
                     "bearer", "responses", "failure", "description", "A failure", "content",
                     json_content(json_pack("{ss s{so}}", "type", "object", "properties", "error",
                                            describe_struct(&failure_schema))));
}
