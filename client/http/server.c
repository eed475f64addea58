#include "client/http/exchange.h"

#include "common/access/address.h"
#include "common/base/file.h"
#include "common/base/memory.h"

#include <fcntl.h>
#include <inttypes.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_JSON = 4 << 20, MOST_CONNECTIONS = 256, IDLE_SECONDS = 60 };

const char *exchange_header(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static bool is_upload(const struct exchange *exchange)
{
    return text_equal(exchange->path, API "uploads") && text_equal(exchange->method, "POST");
}

static enum status check_size(const struct exchange *exchange, uint64_t size, struct error *error)
{
    uint64_t limit =
        is_upload(exchange) ? exchange->server->settings->limits.max_file_size : LARGEST_JSON;
    return size <= limit
               ? STATUS_OK
               : FAIL(error, STATUS_LIMIT, "the body is over %s (%" PRIu64 ")",
                      is_upload(exchange) ? "max-file-size" : "the limit on a request", limit);
}

// All that can be refused before the body is read.
static enum status open_exchange(struct exchange *exchange, struct error *error)
{
    const char *length = exchange_header(exchange, "Content-Length"), *folder;
    uint64_t size;
    TRY(guard_admit(exchange, error));
    if (length && text_to_whole(length, &size))
        TRY(check_size(exchange, size, error));
    if (!is_upload(exchange))
        return STATUS_OK;
    TRY(name_check(MHD_lookup_connection_value(exchange->connection, MHD_GET_ARGUMENT_KIND, "name"),
                   error));
    TRY(folder_make_temporary(&exchange->arena, NULL, &folder, error));
    exchange->upload = arena_format(&exchange->arena, "%s/upload", folder);
    exchange->file = open(exchange->upload, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return exchange->file < 0 ? FAIL(error, STATUS_IO, "the upload can't be kept") : STATUS_OK;
}

static enum status take_chunk(struct exchange *exchange, struct bytes chunk, struct error *error)
{
    TRY(check_size(exchange, exchange->received, error));
    if (!exchange->upload)
        buffer_append(&exchange->body, chunk.data, chunk.size);
    return !exchange->upload || file_write_all(exchange->file, chunk)
               ? STATUS_OK
               : FAIL(error, STATUS_IO, "the upload can't be kept");
}

// The page is four files, and no other path reaches the disk.
static struct answer answer_page(struct exchange *exchange)
{
    static const char *const files[] = {"index.html", "akin.js", "akin.css", "icon.svg", NULL};
    const char *name =
        text_equal(exchange->path, "/") ? files[0] : exchange->path + (exchange->path[0] != '\0');
    struct answer answer = {.code = MHD_HTTP_OK, .type = media_type(name)};
    struct error error;
    if (text_choice(name, files) < 0)
        error_set(&error, STATUS_NOT_FOUND,
                  "there is no such route; " API "openapi.json lists them");
    else if (!exchange->server->page ||
             file_read(&exchange->arena,
                       arena_format(&exchange->arena, "%s/%s", exchange->server->page, name),
                       &answer.content, &error) != STATUS_OK)
        error_set(&error, STATUS_NOT_FOUND,
                  "this akin was built without its page, which needs npm; the API is at " API);
    else
        return answer;
    return answer_failure(&exchange->arena, &error);
}

static struct answer route(struct exchange *exchange)
{
    if (exchange->refusal.code)
        return answer_failure(&exchange->arena, &exchange->refusal);
    if (text_equal(exchange->path, API "openapi.json"))
        return answer_json(&exchange->arena, MHD_HTTP_OK, NULL, openapi_document(&exchange->arena));
    bool monitors =
        text_equal(exchange->path, "/metrics") || text_equal(exchange->path, "/healthz");
    if (!monitors && !text_starts_with(exchange->path, API))
        return answer_page(exchange);
    exchange->akin.link = link_new(&exchange->server->route);
    return monitors           ? answer_metrics(exchange)
           : exchange->upload ? answer_upload(exchange)
                              : answer_operation(exchange);
}

// RFC 8187, so that no byte of a user's name is a header's syntax.
static const char *disposition(struct arena *arena, const char *name)
{
    return arena_format(arena, "attachment; filename*=UTF-8''%s",
                        text_with_percent(arena, text_as_utf8(arena, name), "._-"));
}

static enum MHD_Result respond(struct exchange *exchange)
{
    struct answer answer = route(exchange);
    const struct pair headers[] = {
        {"Content-Type", answer.type},
        {"X-Content-Type-Options", "nosniff"},
        {"Cache-Control", "no-store"},
        {"Referrer-Policy", "no-referrer"},
        {"Content-Security-Policy", "default-src 'self'; img-src 'self' blob:; frame-ancestors "
                                    "'none'; base-uri 'none'; form-action 'none'"},
        {"Content-Disposition",
         answer.file_name ? disposition(&exchange->arena, answer.file_name) : NULL},
        {"WWW-Authenticate", answer.code == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL}};
    struct MHD_Response *response = MHD_create_response_from_buffer(
        answer.content.size, (void *)answer.content.data, MHD_RESPMEM_PERSISTENT);
    EACH_IN (header, headers, COUNT_OF(headers))
        if (header->value)
            MHD_add_response_header(response, header->key, header->value);
    enum MHD_Result result = MHD_queue_response(exchange->connection, answer.code, response);
    MHD_destroy_response(response);
    return result;
}

// Called for the headers, for each piece of the body, and at its end.
static enum MHD_Result advance(void *context, struct MHD_Connection *connection, const char *path,
                               const char *method, const char *version, const char *chunk,
                               size_t *size, void **state)
{
    struct server *server = context;
    struct exchange *exchange = *state;
    struct error error;
    (void)version;
    if (!exchange) {
        exchange = *state = NEW(struct exchange);
        *exchange = (struct exchange){.server = server,
                                      .connection = connection,
                                      .method = method,
                                      .path = path,
                                      .file = -1,
                                      .akin = {.settings = *server->settings, .remote = true}};
        if (open_exchange(exchange, &error) == STATUS_OK)
            return MHD_YES;
        exchange->refusal = error;
        return respond(exchange);
    }
    if (!*size)
        return respond(exchange);
    exchange->received += *size;
    if (!exchange->refusal.code &&
        take_chunk(exchange, (struct bytes){(const uint8_t *)chunk, *size}, &error) != STATUS_OK)
        exchange->refusal = error;
    *size = 0;
    // An answer has to wait for the end of the body, but not for ever.
    return check_size(exchange, exchange->received / 2, &error) == STATUS_OK ||
                   exchange->received < LARGEST_JSON
               ? MHD_YES
               : MHD_NO;
}

// However it ended, nothing of an upload stays.
static void close_exchange(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode how)
{
    struct exchange *exchange = *state;
    (void)context, (void)connection, (void)how;
    if (!exchange)
        return;
    if (exchange->file >= 0)
        close(exchange->file);
    if (exchange->upload)
        folder_remove(path_parent(&exchange->arena, exchange->upload));
    link_destroy(exchange->akin.link);
    buffer_clear(&exchange->body);
    arena_clear(&exchange->arena);
    free(exchange);
    *state = NULL;
}

static enum status listen_at(struct server *server, const char *address, struct error *error)
{
    const char *colon = strrchr(address, ':'),
               *given = arena_slice(&server->arena, address, colon ? (size_t)(colon - address) : 0);
    const char *host = given[0] && !text_equal(given, "localhost") ? given : "127.0.0.1";
    struct addrinfo *found;
    server->local = address_is_local(arena_format(&server->arena, "%s:0", host));
    if (!server->local && !server->settings->tokens && !server->settings->insecure)
        return FAIL(error, STATUS_USAGE,
                    "--http %s is beyond loopback: give --tokens, or --insecure", address);
    if (getaddrinfo(host[0] == '[' && host[1]
                        ? arena_slice(&server->arena, host + 1, strlen(host) - 2)
                        : host,
                    colon ? colon + 1 : address, &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                    &found) != 0)
        return FAIL(error, STATUS_USAGE, "--http takes HOST:PORT, not '%s'", address);
    server->daemon =
        MHD_start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD |
                             MHD_USE_ITC | (found->ai_family == AF_INET6 ? MHD_USE_IPv6 : 0),
                         0, NULL, NULL, advance, server, MHD_OPTION_SOCK_ADDR, found->ai_addr,
                         MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
                         MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS,
                         MHD_OPTION_NOTIFY_COMPLETED, close_exchange, NULL, MHD_OPTION_END);
    freeaddrinfo(found);
    if (!server->daemon)
        return FAIL(error, STATUS_IO, "can't listen at %s; is the port in use?", address);
    server->url =
        arena_format(&server->arena, "http://%s:%u/", host,
                     MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    return STATUS_OK;
}

enum status server_start(const struct settings *settings, const char *address,
                         const struct route *route, struct server **made, struct error *error)
{
    if (settings->tokens)
        TRY(guard_check_tokens(settings->tokens, error));
    struct server *server = NEW(struct server);
    server->settings = settings;
    server->route = *route;
    server->route.cancelled = &server->closing;
    server->page = path_installed(&server->arena, "share/akin/web");
    enum status status = listen_at(server, address, error);
    if (status != STATUS_OK)
        server_stop(server);
    *made = status == STATUS_OK ? server : NULL;
    return status;
}

void server_stop(struct server *server)
{
    if (!server)
        return;
    server->closing = true;
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    arena_clear(&server->arena);
    free(server);
}

const char *server_url(const struct server *server)
{
    return server->url;
}
