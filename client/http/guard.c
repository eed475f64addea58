// Who may use the API. Without tokens that is anyone on this machine, but no page of another site:
// a browser would lend it the user's place on loopback.
#include "client/http/exchange.h"

#include "common/access/address.h"
#include "common/base/file.h"

#include <sodium.h>
#include <string.h>

enum { SHORTEST_TOKEN = 16 };

// Lines of "reader TOKEN" or "writer TOKEN", read each time so that they can change. `role` becomes
// 0 or 1 for the one that is given.
static enum status find_role(struct arena *arena, const char *path, const char *given, int *role,
                             struct error *error)
{
    static const char *const roles[] = {"reader", "writer", NULL};
    struct digest offered = digest_of(bytes_of_text(given));
    struct bytes text;
    const char **lines, **words;
    TRY(file_read(arena, path, &text, error));
    const char *start = (const char *)text.data +
                        (text_starts_with((const char *)text.data, "\xef\xbb\xbf") ? 3 : 0);
    for (size_t i = 0, count = text_split(arena, start, "\r\n", &lines); i < count; i++) {
        size_t length = text_split(arena, lines[i], " \t", &words);
        if (!length || words[0][0] == '#')
            continue;
        if (length < 2 || text_choice(words[0], roles) < 0 || strlen(words[1]) < SHORTEST_TOKEN)
            return FAIL(
                error, STATUS_USAGE,
                "%s: each line is reader or writer, and then a token of %d or more characters",
                path, SHORTEST_TOKEN);
        if (sodium_memcmp(digest_of(bytes_of_text(words[1])).bytes, offered.bytes,
                          sizeof offered.bytes) == 0)
            *role = text_choice(words[0], roles);
    }
    return STATUS_OK;
}

enum status guard_check_tokens(const char *path, struct error *error)
{
    struct arena arena = {0};
    enum status status = find_role(&arena, path, "", &(int){-1}, error);
    arena_clear(&arena);
    return status;
}

static enum status check_site(struct exchange *exchange, struct error *error)
{
    const char *host = exchange_header(exchange, "Host"),
               *origin = exchange_header(exchange, "Origin"),
               *site = exchange_header(exchange, "Sec-Fetch-Site");
    const char *colon = host ? strrchr(host, ':') : NULL,
               *name = !host ? ""
                       : colon && !strchr(colon, ']')
                           ? arena_slice(&exchange->arena, host, (size_t)(colon - host))
                           : host;
    // Another site's name can be made to resolve to loopback.
    if (exchange->server->local && !text_equal(name, "localhost") &&
        !address_is_local(arena_format(&exchange->arena, "%s:0", name)))
        return FAIL(error, STATUS_DENIED, "without --tokens, akin answers only as localhost");
    const char *own = origin && strstr(origin, "://") ? strstr(origin, "://") + 3 : origin;
    if (text_starts_with(exchange->path, API) &&
        ((origin && !text_equal(own, host)) ||
         (site && !text_equal(site, "same-origin") && !text_equal(site, "none"))))
        return FAIL(error, STATUS_DENIED, "without --tokens, akin answers no page but its own");
    return STATUS_OK;
}

enum status guard_admit(struct exchange *exchange, struct error *error)
{
    const struct settings *settings = exchange->server->settings;
    const char *authorization = exchange_header(exchange, "Authorization");
    bool is_api =
        text_starts_with(exchange->path, API) && !text_equal(exchange->path, API "openapi.json");
    int role = -1;
    if (!settings->tokens && settings->allow && is_api)
        return FAIL(error, STATUS_DENIED, "this broker admits by keys, so its API needs --tokens");
    if (!settings->tokens)
        return check_site(exchange, error);
    if (!is_api && !text_equal(exchange->path, "/metrics"))
        return STATUS_OK;
    if (find_role(&exchange->arena, settings->tokens,
                  authorization && text_starts_with(authorization, "Bearer ")
                      ? authorization + strlen("Bearer ")
                      : "",
                  &role, error) != STATUS_OK)
        return FAIL(error, STATUS_INTERNAL, "the server can't read its tokens");
    exchange->akin.read_only = role < 1;
    if (role >= 0)
        return STATUS_OK;
    error_set(error, STATUS_DENIED, "send a token as 'Authorization: Bearer TOKEN'");
    snprintf(error->subject, sizeof error->subject, "token");
    return STATUS_DENIED;
}
