#include "client/http/routes.h"

#include <assert.h>

static bool needs_broker(const char *path)
{
    if (text_starts_with(path, PATH_API))
        return !text_equal(path, PATH_OPENAPI);
    return text_equal(path, PATH_METRICS) || text_equal(path, PATH_HEALTH);
}

struct http_response http_route(struct http_request *request)
{
    const char *path = request->path;
    assert(!request->akin.link);
    if (needs_broker(path))
        request->akin.link = http_request_link(request);

    if (request->upload_path)
        return http_answer_upload(request);
    if (text_equal(path, PATH_OPENAPI))
        return http_answer_openapi(request);
    if (text_starts_with(path, PATH_API))
        return http_answer_operation(request);
    if (text_equal(path, PATH_METRICS))
        return http_answer_metrics(request);
    if (text_equal(path, PATH_HEALTH))
        return http_answer_health(request);
    return http_answer_page(request);
}

struct http_response http_answer_no_route(struct http_request *request)
{
    struct error error;
    error_set(&error, STATUS_NOT_FOUND, "there is no such route; " PATH_OPENAPI " lists them");
    return http_response_of_error(&request->arena, &error);
}
