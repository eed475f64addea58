#include "client/http/response.h"

#include <assert.h>
#include <stdlib.h>

static const struct {
    const char *suffix;
    const char *type;
} media_types[] = {
    {.suffix = ".html", .type = "text/html; charset=utf-8"},
    {.suffix = ".js", .type = "text/javascript; charset=utf-8"},
    {.suffix = ".css", .type = "text/css; charset=utf-8"},
    {.suffix = ".svg", .type = "image/svg+xml"},
    {.suffix = ".json", .type = "application/json"},
    {.suffix = ".csv", .type = "text/csv; charset=utf-8"},
    {.suffix = ".png", .type = "image/png"},
    {.suffix = ".glb", .type = "model/gltf-binary"},
    {.suffix = ".step", .type = "model/step"},
    {.suffix = ".dot", .type = "text/vnd.graphviz; charset=utf-8"},
    {.suffix = ".rdf", .type = "application/rdf+xml"},
    {.suffix = ".ttl", .type = "text/turtle; charset=utf-8"},
};

static const unsigned codes_by_status[] = {
    [STATUS_USAGE] = MHD_HTTP_BAD_REQUEST,
    [STATUS_NOT_FOUND] = MHD_HTTP_NOT_FOUND,
    [STATUS_INVALID] = MHD_HTTP_UNPROCESSABLE_CONTENT,
    [STATUS_UNSUPPORTED] = MHD_HTTP_UNPROCESSABLE_CONTENT,
    [STATUS_LIMIT] = MHD_HTTP_CONTENT_TOO_LARGE,
    [STATUS_TIMEOUT] = MHD_HTTP_GATEWAY_TIMEOUT,
    [STATUS_CRASHED] = MHD_HTTP_UNPROCESSABLE_CONTENT,
    [STATUS_CONFLICT] = MHD_HTTP_CONFLICT,
    [STATUS_DENIED] = MHD_HTTP_FORBIDDEN,
    [STATUS_BUSY] = MHD_HTTP_SERVICE_UNAVAILABLE,
    [STATUS_UNAVAILABLE] = MHD_HTTP_SERVICE_UNAVAILABLE,
    [STATUS_IO] = MHD_HTTP_INTERNAL_SERVER_ERROR,
    [STATUS_INTERNAL] = MHD_HTTP_INTERNAL_SERVER_ERROR,
};

// Responses hold users' names and files. With these a browser takes each for the type that it is
// said to be, keeps none, and lets the page load only its own files and be framed by no other.
static const struct pair security_headers[] = {
    {.key = "X-Content-Type-Options", .value = "nosniff"},
    {.key = "Cache-Control", .value = "no-store"},
    {.key = "Referrer-Policy", .value = "no-referrer"},
    {.key = "Content-Security-Policy",
     .value = "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'; "
              "form-action 'none'"},
};

const char *http_media_type(const char *file_name)
{
    EACH_IN (known, media_types, COUNT_OF(media_types))
        if (text_ends_with(file_name, known->suffix))
            return known->type;
    return "application/octet-stream";
}

// The HTTP code for a struct failure in JSON.
static unsigned code_for_failure(const json_t *failure)
{
    int status = text_choice(json_string_value(json_object_get(failure, "code")), status_names);
    assert(status >= 0 && (size_t)status < COUNT_OF(codes_by_status));

    const char *subject = json_string_value(json_object_get(failure, "subject"));
    if (status == STATUS_DENIED && text_equal(subject, SUBJECT_TOKEN))
        return MHD_HTTP_UNAUTHORIZED;
    return codes_by_status[status];
}

// Prints the JSON as the operation's results are printed, and frees it. The operation may be NULL.
static struct http_response json_response(struct arena *arena, unsigned code,
                                          const struct operation *operation, json_t *json)
{
    char *text = operation_result_text(operation, json);
    struct bytes body = bytes_of_text(arena_format(arena, "%s\n", text));
    free(text);
    json_decref(json);
    return (struct http_response){.code = code, .media_type = "application/json", .body = body};
}

struct http_response http_response_of_json(struct arena *arena, unsigned code, json_t *json)
{
    return json_response(arena, code, NULL, json);
}

struct http_response http_response_of_result(struct arena *arena, const struct operation *operation,
                                             json_t *result)
{
    const json_t *failure = json_object_get(result, "error");
    unsigned code = failure ? code_for_failure(failure) : MHD_HTTP_OK;
    return json_response(arena, code, operation, result);
}

struct http_response http_response_of_error(struct arena *arena, const struct error *error)
{
    struct failure failure = failure_of(arena, error);
    json_t *result = json_pack("{so}", "error", json_of(&failure_schema, &failure));
    return http_response_of_result(arena, NULL, result);
}

// The name is encoded as RFC 8187 says, so that no byte of it can be taken for a header's syntax.
static const char *content_disposition(struct arena *arena, const char *name)
{
    const char *encoded = text_with_percent(arena, text_as_utf8(arena, name), "._-");
    return arena_format(arena, "attachment; filename*=UTF-8''%s", encoded);
}

// A response that sends the bytes from where they are, without a copy.
static struct MHD_Response *wrap_body(struct bytes body)
{
    // libmicrohttpd takes a pointer that is not const, but only reads a persistent buffer.
    union {
        const void *ours;
        void *theirs;
    } data = {.ours = body.data};
    return MHD_create_response_from_buffer(body.size, data.theirs, MHD_RESPMEM_PERSISTENT);
}

enum MHD_Result http_response_send(struct arena *arena, struct MHD_Connection *connection,
                                   const struct http_response *response)
{
    assert(response->media_type);
    struct MHD_Response *outgoing = wrap_body(response->body);
    MHD_add_response_header(outgoing, "Content-Type", response->media_type);
    EACH_IN (header, security_headers, COUNT_OF(security_headers))
        MHD_add_response_header(outgoing, header->key, header->value);
    if (response->download_name)
        MHD_add_response_header(outgoing, "Content-Disposition",
                                content_disposition(arena, response->download_name));
    if (response->code == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(outgoing, "WWW-Authenticate", "Bearer");

    enum MHD_Result result = MHD_queue_response(connection, response->code, outgoing);
    MHD_destroy_response(outgoing);
    return result;
}
