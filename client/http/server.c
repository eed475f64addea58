// Starts and stops libmicrohttpd.
#include "client/http/server.h"

#include "client/http/admission.h"
#include "client/http/request.h"
#include "common/access/address.h"
#include "common/access/role_list.h"
#include "common/base/file.h"
#include "common/base/memory.h"

#include <netdb.h>
#include <stdlib.h>
#include <string.h>

// A connection that is silent for this long is closed, even where there is room for it.
static const unsigned idle_timeout_seconds = 60;

struct server {
    struct arena arena;
    struct http_site site;
    struct MHD_Daemon *daemon;
    const char *url;
    atomic_bool stopping; // it cancels the requests' calls to the broker
};

struct listen_address {
    const char *host; // as in a URL, so with brackets around an IPv6 address
    const char *port;
};

static struct listen_address split_address(struct arena *arena, const char *address)
{
    struct listen_address split = {.host = "", .port = address};
    const char *colon = strrchr(address, ':');
    if (colon) {
        split.host = arena_slice(arena, address, (size_t)(colon - address));
        split.port = colon + 1;
    }
    if (text_equal(split.host, "") || text_equal(split.host, "localhost"))
        split.host = "127.0.0.1";
    return split;
}

// "::1" for "[::1]".
static const char *without_brackets(struct arena *arena, const char *host)
{
    size_t length = strlen(host);
    if (host[0] != '[' || length < strlen("[]"))
        return host;
    return arena_slice(arena, host + 1, length - strlen("[]"));
}

// NULL if it can't listen there.
static struct MHD_Daemon *start_daemon(struct http_site *site, const struct addrinfo *address)
{
    // ITC is a channel between its threads, by which it can wake them to stop at once.
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    if (address->ai_family == AF_INET6)
        flags |= MHD_USE_IPv6;

    unsigned most_connections = http_connections_hard_limit(site->connections);

    // clang-format off
    return MHD_start_daemon(flags, 0, NULL, NULL, http_request_receive, NULL,
                            MHD_OPTION_SOCK_ADDR, address->ai_addr,
                            MHD_OPTION_CONNECTION_TIMEOUT, idle_timeout_seconds,
                            MHD_OPTION_CONNECTION_LIMIT, most_connections,
                            MHD_OPTION_NOTIFY_CONNECTION, http_connections_notify, site->connections,
                            MHD_OPTION_URI_LOG_CALLBACK, http_request_begin, site,
                            MHD_OPTION_NOTIFY_COMPLETED, http_request_finish, NULL,
                            MHD_OPTION_END);
    // clang-format on
}

static enum status listen_at(struct server *server, const char *address, struct error *error)
{
    struct arena *arena = &server->arena;
    struct http_site *site = &server->site;
    struct listen_address split = split_address(arena, address);
    site->on_loopback = address_is_local(arena_format(arena, "%s:0", split.host));
    if (!site->on_loopback && !http_checks_callers(site->settings) && !site->settings->insecure)
        return FAIL(error, STATUS_USAGE,
                    "--http %s is beyond loopback: give --users or --tokens, or --insecure",
                    address);

    struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    struct addrinfo *resolved;
    if (getaddrinfo(without_brackets(arena, split.host), split.port, &hints, &resolved) != 0)
        return FAIL(error, STATUS_USAGE, "--http takes HOST:PORT, not '%s'", address);
    server->daemon = start_daemon(site, resolved);
    freeaddrinfo(resolved);
    if (!server->daemon)
        return FAIL(error, STATUS_IO, "can't listen at %s; is the port in use?", address);

    unsigned port = MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_BIND_PORT)->port;
    server->url = arena_format(arena, "http://%s:%u/", split.host, port);
    return STATUS_OK;
}

// A fault in a file is reported now, to the person who can mend it.
static enum status prepare_admission(struct server *server, struct error *error)
{
    struct http_site *site = &server->site;
    const struct settings *settings = site->settings;
    if (settings->tokens)
        TRY(role_list_check(ROLE_LIST_OF_TOKENS, settings->tokens, error));
    if (settings->users)
        TRY(user_directory_new(settings->users, &site->users, error));
    if (!settings->trusted_header && !settings->trusted_proxy)
        return STATUS_OK;

    if (!settings->trusted_header || !settings->trusted_proxy || !settings->users)
        return FAIL(error, STATUS_USAGE,
                    "--trusted-header, --trusted-proxy and --users go together");
    enum status status =
        networks_parse(&server->arena, settings->trusted_proxy, &site->trusted_proxies, error);
    if (status != STATUS_OK)
        error_wrap(error, "--trusted-proxy");
    return status;
}

enum status server_start(const struct settings *settings, const char *address,
                         const struct route *route, struct server **made, struct error *error)
{
    *made = NULL;
    struct server *server = NEW(struct server);
    server->site =
        (struct http_site){.settings = settings,
                           .broker_route = *route,
                           .connections = http_connections_new(),
                           .user_load = user_load_new(),
                           .page_folder = path_installed(&server->arena, "share/akin/web")};
    server->site.broker_route.cancelled = &server->stopping;
    server->site.broker_route.claim = NULL; // Its callers are not the user who runs it.

    enum status status = prepare_admission(server, error);
    if (status == STATUS_OK)
        status = listen_at(server, address, error);
    if (status != STATUS_OK) {
        server_stop(server);
        return status;
    }
    *made = server;
    return STATUS_OK;
}

void server_stop(struct server *server)
{
    if (!server)
        return;
    server->stopping = true;
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    http_connections_destroy(server->site.connections);
    user_load_destroy(server->site.user_load);
    user_directory_destroy(server->site.users);
    arena_clear(&server->arena);
    free(server);
}

const char *server_url(const struct server *server)
{
    return server->url;
}
