// An HTTP response: how one is made from JSON or from an error, and how it is sent.
#pragma once

#include "client/lib/operation.h"

#include <microhttpd.h>

// A denial with this subject is for want of a valid token. It gets the code 401, which asks the
// client for one, and any other denial 403.
#define SUBJECT_TOKEN "token"

struct http_response {
    unsigned code;
    const char *media_type;
    struct bytes body;         // it has to last until the request has ended
    const char *download_name; // the name to save the body under, or NULL to show it
};

// The media type for a file's suffix.
const char *http_media_type(const char *file_name);

// These two take over the JSON.
struct http_response http_response_of_json(struct arena *arena, unsigned code, json_t *json);
// An operation's result. Its code is 200, or else the one that fits its `error`.
struct http_response http_response_of_result(struct arena *arena, const struct operation *operation,
                                             json_t *result);

// The same JSON as that of an operation that failed.
struct http_response http_response_of_error(struct arena *arena, const struct error *error);

// Hands the response to libmicrohttpd, with the headers that all responses have.
enum MHD_Result http_response_send(struct arena *arena, struct MHD_Connection *connection,
                                   const struct http_response *response);
