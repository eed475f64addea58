#include "client/http/request.h"

#include "client/http/admission.h"
#include "client/http/routes.h"
#include "common/base/file.h"
#include "common/base/memory.h"
#include "common/blobs/disk.h"

#include <assert.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Bytes in a body that is no upload. It is held in memory, and has only an operation's arguments.
enum { LARGEST_JSON_BODY = 4 << 20 };

// A body that is too large is still read to its end, since the client can't be told why before
// that. But at this many times its limit the connection is closed without an answer.
enum { OVERSIZE_FACTOR = 2 };

const char *http_request_header(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *http_request_parameter(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

struct link *http_request_link(struct http_request *request)
{
    struct route route = request->site->broker_route;
    if (request->caller.identity != IDENTITY_UNCHECKED) {
        request->claim = claim_of(&request->caller);
        route.claim = &request->claim;
    }
    return link_new(&route);
}

static bool is_upload(const struct http_request *request)
{
    return text_equal(request->path, PATH_UPLOADS) && text_equal(request->method, "POST");
}

static uint64_t body_limit(const struct http_request *request)
{
    return is_upload(request) ? request->site->settings->limits.max_file_size : LARGEST_JSON_BODY;
}

static enum status check_body_size(const struct http_request *request, uint64_t size,
                                   struct error *error)
{
    uint64_t limit = body_limit(request);
    if (size <= limit)
        return STATUS_OK;
    const char *limit_name = is_upload(request) ? "max-file-size" : "the limit on a request";
    return FAIL(error, STATUS_LIMIT, "the body is over %s (%" PRIu64 ")", limit_name, limit);
}

// Whether so much has come that the rest is not worth reading. Under a very low limit on uploads, a
// body that is small in itself is still read, and gets its answer.
static bool is_far_over_limit(const struct http_request *request)
{
    return request->bytes_received / OVERSIZE_FACTOR > body_limit(request) &&
           request->bytes_received >= LARGEST_JSON_BODY;
}

static enum status open_upload_file(struct http_request *request, struct error *error)
{
    const char *folder;
    TRY(folder_make_temporary(&request->arena, NULL, &folder, error));
    request->upload_path = arena_format(&request->arena, "%s/upload", folder);
    request->upload_file =
        open(request->upload_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (request->upload_file < 0)
        return FAIL(error, STATUS_IO, "the upload can't be kept");
    return STATUS_OK;
}

// Refuses all that can be refused before the body is read, and makes ready for the body.
static enum status accept_headers(struct http_request *request, struct error *error)
{
    // A string ends at a NUL, so "a.step%00.bak" would be taken for "a.step".
    if (request->has_nul)
        return FAIL(error, STATUS_USAGE, "no name or value can hold a NUL (%%00)");
    TRY(http_admit(request, error));

    const char *content_length = http_request_header(request, "Content-Length");
    uint64_t size;
    if (content_length && text_to_whole(content_length, &size))
        TRY(check_body_size(request, size, error));

    if (!is_upload(request))
        return STATUS_OK;
    TRY(file_name_check(http_request_parameter(request, "name"), error));
    return open_upload_file(request, error);
}

static enum status store_chunk(struct http_request *request, struct bytes chunk,
                               struct error *error)
{
    // A chunked body declares no length, so the limit is checked as it comes.
    TRY(check_body_size(request, request->bytes_received, error));

    if (!request->upload_path) {
        buffer_append(&request->body, chunk.data, chunk.size);
        return STATUS_OK;
    }
    assert(request->upload_file >= 0);
    TRY(disk_check_room(request->upload_path, request->site->settings->min_free_space, chunk.size,
                        error));
    if (!file_write_all(request->upload_file, chunk))
        return FAIL(error, STATUS_IO, "the upload can't be kept");
    return STATUS_OK;
}

static bool is_refused(const struct http_request *request)
{
    return request->refusal.code != STATUS_OK;
}

static enum MHD_Result respond(struct http_request *request)
{
    bool has_room = http_connections_begin_answer(request->site->connections, request->connection);
    if (!has_room && text_starts_with(request->path, PATH_API) && !is_refused(request))
        error_set(&request->refusal, STATUS_BUSY, "the server is busy; try again in a moment");

    struct http_response response;
    if (is_refused(request))
        response = http_response_of_error(&request->arena, &request->refusal);
    else
        response = http_route(request);
    return http_response_send(&request->arena, request->connection, &response);
}

static enum MHD_Result on_headers(struct http_request *request)
{
    struct error error;
    if (accept_headers(request, &error) == STATUS_OK)
        return MHD_YES;
    request->refusal = error;
    return respond(request);
}

// Once the request is refused, further chunks are only counted.
static enum MHD_Result on_chunk(struct http_request *request, struct bytes chunk)
{
    request->bytes_received += chunk.size;
    struct error error;
    if (!is_refused(request) && store_chunk(request, chunk, &error) != STATUS_OK)
        request->refusal = error;
    return is_far_over_limit(request) ? MHD_NO : MHD_YES;
}

void *http_request_begin(void *site, const char *target, struct MHD_Connection *connection)
{
    struct http_request *request = NEW(struct http_request);
    *request = (struct http_request){.site = site,
                                     .connection = connection,
                                     .has_nul = strstr(target, "%00") != NULL,
                                     .upload_file = -1};
    request->akin = (struct akin){.settings = *request->site->settings, .remote = true};
    return request;
}

enum MHD_Result http_request_receive(void *unused, struct MHD_Connection *connection,
                                     const char *path, const char *method, const char *version,
                                     const char *chunk, size_t *chunk_size, void **state)
{
    (void)unused;
    (void)version;
    struct http_request *request = *state;
    http_connections_note_activity(request->site->connections, connection);
    if (!request->method) {
        request->method = method;
        request->path = path;
        return on_headers(request);
    }
    if (*chunk_size == 0)
        return respond(request);

    struct bytes bytes = {.data = (const uint8_t *)chunk, .size = *chunk_size};
    *chunk_size = 0; // this tells libmicrohttpd that all of it was taken
    return on_chunk(request, bytes);
}

void http_request_finish(void *unused, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode reason)
{
    (void)unused;
    (void)reason;
    struct http_request *request = *state;
    if (!request)
        return;

    user_load_end(request->site->user_load, &request->counted);
    http_connections_end_answer(request->site->connections, connection);
    if (request->upload_file >= 0)
        close(request->upload_file);
    if (request->upload_path)
        folder_remove(path_parent(&request->arena, request->upload_path));
    link_destroy(request->akin.link);
    buffer_clear(&request->body);
    arena_clear(&request->arena);
    free(request);
    *state = NULL;
}
