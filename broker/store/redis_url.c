#include "broker/store/redis_url.h"

#include "common/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_REDIS_PORT = 6379, DEFAULT_SENTINEL_PORT = 26379 };

// Decodes the text from `start` up to `end`. A password may be any bytes, so the result is not made
// into UTF-8, as text_without_percent would make it.
static const char *percent_decoded(struct arena *arena, const char *start, const char *end)
{
    char *text = arena_slice(arena, start, (size_t)(end - start));
    const char *from = text;
    char *to = text;
    while (*from) {
        if (*from == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2])) {
            const char digits[] = {from[1], from[2], '\0'};
            *to++ = (char)strtol(digits, NULL, 16);
            from += strlen("%XX");
        } else {
            *to++ = *from++;
        }
    }
    *to = '\0';
    return text;
}

// Reads "USER:PASSWORD@", ":PASSWORD@" or "PASSWORD@" if it is there, and gives what follows.
static const char *parse_credentials(struct arena *arena, const char *text, struct redis_url *url)
{
    const char *at = strrchr(text, '@');
    if (!at)
        return text;

    const char *colon = memchr(text, ':', (size_t)(at - text));
    if (colon && colon > text)
        url->user = percent_decoded(arena, text, colon);
    url->password = percent_decoded(arena, colon ? colon + 1 : text, at);
    return at + 1;
}

// Reads HOST or [HOST], perhaps with :PORT after it.
static bool parse_address(struct arena *arena, const char *text, int default_port,
                          struct redis_address *address)
{
    bool in_brackets = text[0] == '[';
    const char *host = in_brackets ? text + 1 : text;
    size_t host_length = strcspn(host, in_brackets ? "]" : ":");
    if (host_length == 0)
        return false;
    address->host = arena_slice(arena, host, host_length);

    const char *rest = host + host_length;
    if (in_brackets && *rest == ']')
        rest++;
    if (*rest == '\0') {
        address->port = default_port;
        return true;
    }

    uint64_t port;
    if (*rest != ':' || !text_to_whole(rest + 1, &port) || port > UINT16_MAX)
        return false;
    address->port = (int)port;
    return true;
}

static bool parse_addresses(struct arena *arena, const char *list, int default_port,
                            struct redis_url *url)
{
    const char **items;
    url->address_count = text_split(arena, list, ",", &items);
    url->addresses = ARENA_ARRAY(arena, struct redis_address, url->address_count);
    for (size_t i = 0; i < url->address_count; i++)
        if (!parse_address(arena, items[i], default_port, &url->addresses[i]))
            return false;
    return url->address_count > 0;
}

bool redis_url_parse(struct arena *arena, const char *text, struct redis_url *url)
{
    *url = (struct redis_url){0};
    bool uses_sentinel = text_starts_with(text, "redis+sentinel://");
    if (!uses_sentinel && !text_starts_with(text, "redis://"))
        return false;

    const char *after_scheme = strstr(text, "://") + strlen("://");
    const char *location = parse_credentials(arena, after_scheme, url);
    url->label = arena_format(arena, "Redis at %s", location);

    // Slashes part the hosts, the primary's name if there are Sentinels, and the optional database.
    const char **segments;
    size_t segment_count = text_split(arena, location, "/", &segments);
    size_t required = uses_sentinel ? 2 : 1;
    if (segment_count == required + 1)
        url->database = segments[required];
    else if (segment_count != required)
        return false;

    if (uses_sentinel) {
        url->primary_name = segments[1];
        return parse_addresses(arena, segments[0], DEFAULT_SENTINEL_PORT, url);
    }
    return parse_addresses(arena, segments[0], DEFAULT_REDIS_PORT, url) && url->address_count == 1;
}
