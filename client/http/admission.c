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
        return FAIL(error, STATUS_DENIED, "this broker admits by keys, so its API needs --tokens");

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

static enum status admit_by_token(struct http_request *request, struct error *error)
{
    // What is wrong with the file, and where that lies, is not told to a client.
    const char *tokens_path = request->site->settings->tokens;
    enum role role;
    if (role_list_find(ROLE_LIST_OF_TOKENS, tokens_path, bearer_token(request), &role, error) !=
        STATUS_OK)
        return FAIL(error, STATUS_INTERNAL, "the server can't read its tokens");

    request->akin.read_only = role != ROLE_WRITER;
    if (role == ROLE_NONE) {
        error_set(error, STATUS_DENIED, "send a token as 'Authorization: Bearer TOKEN'");
        snprintf(error->subject, sizeof error->subject, "%s", SUBJECT_TOKEN);
        return STATUS_DENIED;
    }
    return STATUS_OK;
}

enum status http_admit(struct http_request *request, struct error *error)
{
    if (!request->site->settings->tokens)
        return admit_without_tokens(request, error);
    if (reaches_library(request->path) || text_equal(request->path, PATH_METRICS))
        return admit_by_token(request, error);
    return STATUS_OK;
}
