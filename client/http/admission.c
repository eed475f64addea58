#include "client/http/admission.h"

#include "client/http/routes.h"
#include "common/access/address.h"
#include "common/access/role_list.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

// Whether the path is one that reads or changes the library.
static bool reaches_library(const char *path)
{
    return text_starts_with(path, PATH_API) && !text_equal(path, PATH_OPENAPI);
}

// "localhost" for "localhost:7471". The colons inside an IPv6 address's brackets start no port.
static const char *without_port(struct arena *arena, const char *host)
{
    const char *colon = strrchr(host, ':');
    if (!colon || strchr(colon, ']'))
        return host;
    return arena_slice(arena, host, (size_t)(colon - host));
}

// Whether the client called the server by a name that can only be this machine's. Another site can
// make its own name resolve to loopback, and the browser then takes akin for part of that site
// (DNS rebinding). The Host header still has that site's name.
static bool is_addressed_to_localhost(struct http_request *request)
{
    const char *host = http_request_header(request, "Host");
    const char *name = without_port(&request->arena, host ? host : "");
    return strcasecmp(name, "localhost") == 0 ||
           address_is_local(arena_format(&request->arena, "%s:0", name));
}

// "localhost:7471" for "http://localhost:7471".
static const char *without_scheme(const char *origin)
{
    const char *separator = strstr(origin, "://");
    return separator ? separator + strlen("://") : origin;
}

// Whether a browser says that another site's page made the request. Other programs send neither of
// these headers.
static bool is_cross_site(const struct http_request *request)
{
    const char *origin = http_request_header(request, "Origin");
    const char *host = http_request_header(request, "Host");
    if (origin && (!host || strcasecmp(without_scheme(origin), host) != 0))
        return true;

    // "none" is for an address that the user typed or bookmarked.
    const char *site = http_request_header(request, "Sec-Fetch-Site");
    return site && !text_equal(site, "same-origin") && !text_equal(site, "none");
}

static enum status admit_without_tokens(struct http_request *request, struct error *error)
{
    // An open API would be a way around the broker's list of keys.
    if (request->site->settings->allow && reaches_library(request->path))
        return FAIL(error, STATUS_DENIED,
                    "this broker admits by keys, so its API needs --tokens or --users");

    if (request->site->on_loopback && !is_addressed_to_localhost(request))
        return FAIL(error, STATUS_DENIED, "without --tokens, akin answers only as localhost");
    if (text_starts_with(request->path, PATH_API) && is_cross_site(request))
        return FAIL(error, STATUS_DENIED, "without --tokens, akin answers no page but its own");
    return STATUS_OK;
}

// The token that the request brings, or "". The scheme's name has any case, and any number of
// spaces may follow it (RFC 9110, section 11).
static const char *bearer_token(struct http_request *request)
{
    const char *authorization = http_request_header(request, "Authorization");
    if (!authorization)
        return "";

    const char **words;
    size_t word_count = text_split(&request->arena, authorization, " \t", &words);
    if (word_count != 2 || strcasecmp(words[0], "Bearer") != 0)
        return "";
    return words[1];
}

static const struct sockaddr *peer_address(const struct http_request *request)
{
    return MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
        ->client_addr;
}

// Tells the audit log of a caller who is not admitted. The user may be NULL.
static void report_refusal(struct http_request *request, const char *user, const char *cause)
{
    struct arena *arena = &request->arena;
    const char *address = network_address_text(arena, peer_address(request));
    struct refusal refusal = {
        .user = user,
        .operation = "connect",
        .detail = arena_format(arena, "%s, from %s", cause, address),
    };
    struct link *link = link_new(&request->site->broker_route);
    struct error ignored;
    link_call(link, arena, MESSAGE_REFUSAL, &refusal, NULL, &ignored);
    link_destroy(link);
}

// A token of the users' file is never looked up among the others, even if its user is shut out.
static enum status find_by_token(struct http_request *request, const char *token,
                                 struct caller *caller, struct error *error)
{
    if (user_directory_find(request->site->users, &request->arena, CREDENTIAL_TOKEN, token, caller))
        return STATUS_OK;

    // What is wrong with the file, and where that lies, is not told to a client.
    const char *path = request->site->settings->tokens;
    *caller = (struct caller){.identity = IDENTITY_LISTED};
    if (path && role_list_find(ROLE_LIST_OF_TOKENS, path, token, &caller->role, error) != STATUS_OK)
        return FAIL(error, STATUS_INTERNAL, "the server can't read its tokens");
    if (caller->role != ROLE_NONE)
        caller->name = caller_name_of_token(&request->arena, token);
    return STATUS_OK;
}

static enum status admit_by_token(struct http_request *request, struct caller *caller,
                                  struct error *error)
{
    const char *token = bearer_token(request);
    TRY(find_by_token(request, token, caller, error));
    if (caller->role != ROLE_NONE)
        return STATUS_OK;

    // The page's first request has no token at all, and that is how it learns that it needs one.
    if (token[0])
        report_refusal(request, caller->name, "a token that admits nobody");
    error_set(error, STATUS_DENIED, "send a token as 'Authorization: Bearer TOKEN'");
    snprintf(error->subject, sizeof error->subject, "%s", SUBJECT_TOKEN);
    return STATUS_DENIED;
}

struct header_count {
    const char *name;
    size_t count;
};

static enum MHD_Result count_header(void *context, enum MHD_ValueKind kind, const char *name,
                                    const char *value)
{
    (void)kind;
    (void)value;
    struct header_count *counted = context;
    if (strcasecmp(name, counted->name) == 0)
        counted->count++;
    return MHD_YES;
}

// A proxy need not pass the Host header on, so what a browser says itself counts first.
static bool is_cross_site_behind_proxy(const struct http_request *request)
{
    const char *site = http_request_header(request, "Sec-Fetch-Site");
    return !text_equal(site, "same-origin") && is_cross_site(request);
}

// Gives what is wrong with a sign-on, or NULL.
static const char *check_sign_on(struct http_request *request, const char *name,
                                 struct caller *caller)
{
    // A proxy that adds its header to the client's own leaves it open which is whose.
    struct header_count headers = {.name = request->site->settings->trusted_header};
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, count_header, &headers);
    if (headers.count > 1)
        return "the request names its user more than once";
    if (is_cross_site_behind_proxy(request))
        return "akin answers no page but its own";
    if (!user_directory_find(request->site->users, &request->arena, CREDENTIAL_NAME, name,
                             caller) ||
        caller->role == ROLE_NONE)
        return "you are signed on, but have no access to this library";
    return NULL;
}

// From any other address the header is only the client's own word, and is ignored.
static enum status identify(struct http_request *request, struct caller *caller,
                            struct error *error)
{
    const struct http_site *site = request->site;
    const char *header = site->settings->trusted_header;
    const char *name = header ? http_request_header(request, header) : NULL;
    if (!name || !name[0] || !networks_hold(&site->trusted_proxies, peer_address(request)))
        return admit_by_token(request, caller, error);

    const char *problem = check_sign_on(request, name, caller);
    if (!problem)
        return STATUS_OK;
    report_refusal(request, name, problem);
    return FAIL(error, STATUS_DENIED, "%s", problem);
}

bool http_checks_callers(const struct settings *settings)
{
    return settings->tokens || settings->users;
}

enum status http_admit(struct http_request *request, struct error *error)
{
    const struct http_site *site = request->site;
    if (!http_checks_callers(site->settings)) {
        request->caller.role = ROLE_ANY;
        return admit_without_tokens(request, error);
    }
    if (!reaches_library(request->path) && !text_equal(request->path, PATH_METRICS))
        return STATUS_OK;

    struct caller caller;
    TRY(identify(request, &caller, error));
    if (caller.identity == IDENTITY_USER &&
        !user_load_begin(site->user_load, &request->counted, caller.name,
                         site->settings->max_user_requests))
        return FAIL(error, STATUS_BUSY,
                    "you have max-user-requests in hand already; try again in a moment");
    request->caller = caller;
    request->akin.read_only = !caller_may(&caller, RIGHT_MAINTAIN);
    return STATUS_OK;
}
