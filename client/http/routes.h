// The server's paths, and the functions that answer them.
#pragma once

#include "client/http/request.h"
#include "client/http/response.h"

#define PATH_API "/api/v1/" // followed by an operation's name
#define PATH_UPLOADS PATH_API "uploads"
#define PATH_OPENAPI PATH_API "openapi.json"
#define PATH_METRICS "/metrics"
#define PATH_HEALTH "/healthz"

// Answers a request that was admitted, and whose body has all come.
struct http_response http_route(struct http_request *request);

// The answer to a path that leads nowhere.
struct http_response http_answer_no_route(struct http_request *request);

// api.c. Runs the operation that the path names; and stores an upload as a blob.
struct http_response http_answer_operation(struct http_request *request);
struct http_response http_answer_upload(struct http_request *request);

// openapi.c. Describes the API.
struct http_response http_answer_openapi(struct http_request *request);

// metrics.c. Gives the library's state to a monitor.
struct http_response http_answer_metrics(struct http_request *request);
struct http_response http_answer_health(struct http_request *request);

// page.c. Gives a file of the page.
struct http_response http_answer_page(struct http_request *request);
